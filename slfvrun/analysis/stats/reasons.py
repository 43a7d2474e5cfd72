"""The reasons for which an estimate can be missing."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Reason:
    """Why a quantity has no estimate, and what the user can do about it."""

    cause: str
    remedy: str = ""
    # Whether the user is advised of it. It is False if the case was not designed to give the
    # quantity. Then only the report's details of that case give the reason.
    needs_advice: bool = True
    # Whether the one-line advice gives this remedy, in place of the usual one of a larger run.
    replaces_usual_advice: bool = False
    is_narrow_window: bool = False  # whether the fit's window held too few points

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


NOTHING_REACHED = Reason(
    "no probe or sample was reached by every replicate", "run longer, or record more"
)
NO_EXTENT = Reason("in one dimension the front is a point, and leaves no holes", needs_advice=False)
