"""The habitat, which says how often events fall."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved, exact
from slfvrun.keys.values import Section, positive
from slfvrun.model.part import IdentityShare, Part
from slfvrun.model.spaces.space import Space


@dataclass(frozen=True)
class Habitat(Part):
    """Events that fall uniformly."""

    keys = (Key("theta", replaces=("intensity",)), Key("intensity", replaces=("theta",)))

    intensity: Fraction  # C: events per unit of time and of length, area or volume
    space: Space

    @staticmethod
    def read(config: Section, space: Space) -> Resolved:
        """Return a case's resolved rate: either `theta` or `intensity`."""
        config.refuse_both("theta", "intensity")
        if not space.volume and (node := config.get("theta")):
            raise node.error("an unbounded plane has no total rate; give `intensity` instead")
        if config.get("intensity") or not space.volume:
            return {"intensity": positive(config.require("intensity", example=1))}
        node = config.require("theta", example=3600, alternative="`intensity: 1`")
        return {"theta": positive(node)}

    @classmethod
    def build(cls, config: Resolved, space: Space) -> Self:
        """Return the habitat of a resolved config."""
        if "theta" in config and space.volume:
            return cls(exact(config["theta"]) / space.volume, space)
        return cls(exact(config["intensity"]), space)

    @property
    def theta(self) -> Fraction | None:
        """θ: the events per unit time in the whole space, if they are finitely many."""
        return self.space.volume and self.intensity * self.space.volume

    def identity_share(self) -> IdentityShare:
        return {"rate": (self.theta or self.intensity,)}
