"""The reasons for which an estimate can be missing, and their remedies."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Raise:
    """The remedy of raising some config keys to given values."""

    values: Mapping[str, float]
    alternative: str = ""  # words for another remedy, which is offered first

    def __str__(self) -> str:
        changes = [f"{key} to {value:.10g}" for key, value in self.values.items()]
        listed = " and ".join(filter(None, [", ".join(changes[:-1]), changes[-1]]))
        return f"{self.alternative}, or raise {listed}" if self.alternative else f"raise {listed}"

    @classmethod
    def covering(cls, remedies: Sequence["Raise"]) -> "Raise":
        """Return the one remedy that does all that several do. They share an alternative."""
        values: dict[str, float] = {}
        for remedy in remedies:
            values |= {key: max(new, values.get(key, 0)) for key, new in remedy.values.items()}
        return cls(values, remedies[0].alternative)


def rounded_up(count: float) -> int:
    """Return the least whole number of one significant digit that is at least `count`."""
    decade = 10 ** max(math.floor(math.log10(count)), 0)
    return math.ceil(count / decade) * decade


def more_replicates(least: float) -> Raise:
    """Return the remedy of running at least so many replicates."""
    return Raise({"replicates": rounded_up(least)})


@dataclass(frozen=True)
class Reason:
    """Why a quantity has no estimate, and what the user can do about it."""

    cause: str
    remedy: Raise | str = ""  # if there is none, the advice is a larger run
    # Whether the user is advised of it. It is False if the case was not designed to give the
    # quantity. Then only the report's details of that case give the reason.
    needs_advice: bool = True
    is_narrow_window: bool = False  # whether the fit's window held too few points
    is_failed_premise: bool = False  # whether the estimate's theory fails, which the terminal says

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}" if self.remedy else self.cause

    def with_advice_if(self, needs_advice: bool) -> "Reason":
        """Return the same reason, of which the user is advised only if `needs_advice` is true."""
        return replace(self, needs_advice=needs_advice)


class NotEstimable(Exception):
    """Raised when the data cannot give an estimate."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


NOTHING_REACHED = Reason("no probe or sample was reached by every replicate")
NOT_UNIFORM = Reason("the habitat is not uniform", "run a case without it", is_failed_premise=True)
HARD_SELECTION = replace(NOT_UNIFORM, cause="hard selection makes the front's speed vary")
NOT_NEUTRAL = replace(NOT_UNIFORM, cause="selection acts on the lineages")
NO_EXTENT = Reason("in one dimension the front is a point, and leaves no holes", needs_advice=False)
