"""The Tracy–Widom laws, which are those of χ in the KPZ class of a one-dimensional front.

That front is at vt + (Γt)^(1/3) χ plus a constant.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import airy

_EDGES = np.linspace(-8, 9, 341)  # the values of s at which the distributions are computed


def _hankel_kernels() -> np.ndarray:
    """Return Ai(s + x + y) on x, y > 0, as a matrix for each s among the edges."""
    unit_nodes, unit_weights = np.polynomial.legendre.leggauss(32)
    nodes = 7 * (unit_nodes + 1)
    roots = np.sqrt(7 * unit_weights)
    return roots[:, None] * airy(_EDGES[:, None, None] + nodes[:, None] + nodes)[0] * roots


@functools.cache
def distributions() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return some s, GOE's F(s) = det(1 − K) and GUE's det(1 − K²), for the Hankel kernel K."""
    eigenvalues = np.linalg.eigvalsh(_hankel_kernels())
    return _EDGES, np.prod(1 - eigenvalues, axis=1), np.prod(1 - eigenvalues**2, axis=1)


def _standard_density(edges: np.ndarray, distribution: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mass = np.diff(distribution)
    s = (edges[1:] + edges[:-1]) / 2
    mean = mass @ s
    deviation = np.sqrt(mass @ (s - mean) ** 2)
    return (s - mean) / deviation, mass / np.diff(edges) * deviation


def _goe_density() -> tuple[np.ndarray, np.ndarray]:
    edges, goe, _ = distributions()
    return _standard_density(edges, goe)


def _gue_density() -> tuple[np.ndarray, np.ndarray]:
    edges, _, gue = distributions()
    return _standard_density(edges, gue)


@dataclass(frozen=True, kw_only=True)
class HeightLaw:
    """The limit law of a front's rescaled height χ."""

    name: str
    family: str
    mean: float
    variance: float
    skewness: float
    kurtosis: float  # the excess kurtosis
    density: Callable[[], tuple[np.ndarray, np.ndarray]]  # gives s, and the density, standardised


GOE = HeightLaw(
    name="GOE",
    family="Tracy–Widom",
    mean=-1.2065336 * 2 ** (-2 / 3),
    variance=1.6077810 * 2 ** (-4 / 3),
    skewness=0.2934645,
    kurtosis=0.1652429,
    density=_goe_density,
)
GUE = HeightLaw(
    name="GUE",
    family="Tracy–Widom",
    mean=-1.7710868,
    variance=0.8131948,
    skewness=0.2240842,
    kurtosis=0.0934481,
    density=_gue_density,
)
