"""The rules by which an event fires."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved
from slfvrun.keys.values import Section, keyword
from slfvrun.model.laws.law import ShapeLaw
from slfvrun.model.part import IdentityShare, Part
from slfvrun.model.spaces.space import Space
from slfvrun.model.starts.start import Start


class Rule(Part):
    """What an event must do to join the occupied set."""

    keys = (Key("rule"),)

    name: ClassVar[str]
    wording: ClassVar[str]  # as in "each event … the occupied region joins it"
    tests_centre: ClassVar[bool]  # for the kernels: whether they test the centre, or all the event
    # The factor by which to scale the events to get much the same growth by contact.
    contact_scale: ClassVar[float]

    @abstractmethod
    def initial_wait(self, rate_in_start: float) -> float:
        """Return the mean wait for growth to begin, given the rate of centres in the start."""

    @abstractmethod
    def keeps_bounds(self, law: ShapeLaw, dimension: int) -> bool:
        """Return whether the paper's lower bounds on the speed apply, after `contact_scale`."""

    @abstractmethod
    def advice_on_the_start(self, event_side: float) -> str:
        """Return the words that tell of the radial start that a front forgets soonest."""


@dataclass(frozen=True)
class Contact(Rule):
    """An event fires if it meets the occupied set."""

    name = "contact"
    wording = "that touches"
    tests_centre = False
    contact_scale = 1

    def identity_share(self) -> IdentityShare:
        return {}

    def initial_wait(self, rate_in_start: float) -> float:
        return 0.0

    def keeps_bounds(self, law: ShapeLaw, dimension: int) -> bool:
        return True

    def advice_on_the_start(self, event_side: float) -> str:
        return "use `start: point`"


@dataclass(frozen=True)
class Centre(Rule):
    """An event fires if its centre is occupied.

    Events of one size fire just where half as large ones would by contact. In one dimension, the
    two fronts have the same law even if the sizes vary.
    """

    name = "centre"
    wording = "whose centre is in"
    tests_centre = True
    contact_scale = 1 / 2

    def identity_share(self) -> IdentityShare:
        return {"rule": ("rule", self.name)}

    def initial_wait(self, rate_in_start: float) -> float:
        return 1 / rate_in_start

    def keeps_bounds(self, law: ShapeLaw, dimension: int) -> bool:
        first, *others = law.size_classes().members
        is_single = (first.least_width, first.least_height) == (first.width, first.height)
        return dimension == 1 or (is_single and not others)

    def advice_on_the_start(self, event_side: float) -> str:
        return f"set start.disc to {event_side / 2:.2g}"


def read_rule(config: Section, space: Space, start: Start) -> Resolved:
    """Return a case's resolved `rule`, which is left out if it is contact."""
    node = config.get("rule")
    if node is None or keyword(node, ("contact", "centre", "center")) == "contact":
        return {}
    if space.step:
        raise node.error("the centre rule is offered only in the continuum; set domain.step to 0")
    if not start.volume(space.dimension):
        raise node.error(
            "no event is ever centred on a point, so a point never grows by this rule; "
            "give `start: {disc: R}` with R above 0"
        )
    return {"rule": "centre"}


def build_rule(config: Resolved) -> Rule:
    """Return the rule of a resolved config."""
    return {rule.name: rule for rule in (Contact(), Centre())}[config.get("rule", "contact")]
