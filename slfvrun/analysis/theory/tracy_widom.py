"""The Tracy–Widom laws of the rescaled height χ of a one-dimensional front in the KPZ class.

The front is at vt + (Γt)^(1/3) χ plus a constant. χ follows GOE if it is flat, and GUE if radial.
"""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.special import airy

EDGES = np.linspace(-8, 9, 341)  # the values of s at which the distributions are computed


@functools.cache
def _eigenvalues() -> np.ndarray:
    """Return the eigenvalues of the kernel K = Ai(s + x + y) on x, y > 0, for each s in `EDGES`."""
    # Gauss–Legendre quadrature on 0 < x < 14, with the weights split to keep the matrix symmetric.
    unit_nodes, unit_weights = np.polynomial.legendre.leggauss(32)
    nodes = 7 * (unit_nodes + 1)
    roots = np.sqrt(7 * unit_weights)
    kernels = roots[:, None] * airy(EDGES[:, None, None] + nodes[:, None] + nodes)[0] * roots
    return np.linalg.eigvalsh(kernels)


@dataclass(frozen=True, kw_only=True)
class HeightLaw:
    """The limit law of a front's rescaled height χ."""

    name: str
    family: str = "Tracy–Widom"
    mean: float
    variance: float
    skewness: float
    kurtosis: float  # the excess kurtosis
    kernel_power: int  # the distribution function is det(1 − K^kernel_power)

    def distribution(self) -> np.ndarray:
        """Return the distribution function at `EDGES`. For GOE, it is that of 2^(2/3) χ."""
        return np.prod(1 - _eigenvalues() ** self.kernel_power, axis=1)

    def density(self) -> tuple[np.ndarray, np.ndarray]:
        """Return some values of χ and the density there, scaled to mean 0 and variance 1."""
        mass = np.diff(self.distribution())
        s = (EDGES[1:] + EDGES[:-1]) / 2
        mean = mass @ s
        deviation = np.sqrt(mass @ (s - mean) ** 2)
        return (s - mean) / deviation, mass / np.diff(EDGES) * deviation


GOE = HeightLaw(
    name="GOE",
    mean=-1.2065336 * 2 ** (-2 / 3),
    variance=1.6077810 * 2 ** (-4 / 3),
    skewness=0.2934645,
    kurtosis=0.1652429,
    kernel_power=1,
)
GUE = HeightLaw(
    name="GUE",
    mean=-1.7710868,
    variance=0.8131948,
    skewness=0.2240842,
    kurtosis=0.0934481,
    kernel_power=2,
)
