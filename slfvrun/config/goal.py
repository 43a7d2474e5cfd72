"""The precision that a run is asked to reach, as `--precision` and `--max-replicates` give it."""

from dataclasses import dataclass

from slfvrun.errors import InputError, option_name
from slfvrun.keys import limits
from slfvrun.keys.tree import Node
from slfvrun.keys.values import number, whole_number

_LOOSEST = 0.1  # a looser precision is more likely a percentage without its sign


@dataclass(frozen=True)
class Goal:
    """The relative error that is wanted, and the most replicates of a case to spend on it."""

    precision: float
    ceiling: int = 20_000


def read_goal(precision: object, max_replicates: object) -> Goal | None:
    """Return the goal that two options give, such as "0.4%" or 0.004 and a count, if any."""
    name, ceiling_name = option_name("precision"), option_name("max_replicates")
    if precision is None:
        if max_replicates is not None:
            raise InputError(f"{ceiling_name} limits the work for a precision; give {name} too")
        return None
    text = str(precision).strip()
    value = float(number(Node(text.removesuffix("%").strip(), name)))
    value /= 100 if text.endswith("%") else 1
    if not 0 < value <= _LOOSEST:
        raise InputError(
            f"{name} is a relative error above 0 and up to {_LOOSEST:.0%}, not {text}; "
            "write it as 0.4% or as 0.004"
        )
    if max_replicates is None:
        return Goal(value)
    return Goal(value, whole_number(Node(str(max_replicates), ceiling_name), 2, limits.REPLICATES))
