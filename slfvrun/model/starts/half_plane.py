"""The half-plane, from which a flat front grows."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from slfvrun.model.part import IdentityShare
from slfvrun.model.starts.start import Start


@dataclass(frozen=True)
class HalfPlane(Start):
    """The points with x ≤ 0."""

    name = spelling = "half_plane"
    front_shape = "flat"
    dimensions = (1, 2, 3)
    radius = Fraction(0)
    sides = (-math.inf, 0.0, -math.inf, math.inf)

    def identity_share(self) -> IdentityShare:
        return {}

    def name_in(self, dimension: int) -> str:
        return f"the {('half-line', 'half-plane', 'half-space')[dimension - 1]} x ≤ 0"

    def volume(self, dimension: int) -> float:
        return math.inf

    def chords(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.full(y.shape, -np.inf), np.zeros(y.shape)
