"""The covariances g₁ and g₂ of the Airy₁ and Airy₂ processes, from Fredholm determinants.

P(A(0) ≤ r, A(u) ≤ s) is the determinant of a 2 × 2 matrix of kernels, taken by Bornemann's method
of Gauss quadrature. The covariance is the integral over r and s of that probability minus
P(A(0) ≤ r) P(A(u) ≤ s). χ is a front's rescaled height: h = vt + (Γt)^(1/3) χ.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import airy

from slfvrun.analysis.theory.tracy_widom import GOE, GUE

GREATEST_U = 2.0  # beyond it the kernels lose digits, and the covariances are small

IntegralKernel = Callable[[float, np.ndarray], np.ndarray]  # from a time lag and nodes, to a matrix

_NODES_IN_A_PANEL = 4
_TABULATED = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.6, GREATEST_U])  # the spline's knots


def airy1_covariance(u: float) -> float:
    """Return g₁(u), for u from 0.05 to 1.3."""
    return _covariance(_airy1_kernel, u, thresholds=np.linspace(-4, 5, 28))


def airy2_covariance(u: float) -> float:
    """Return g₂(u), for u from 0.1 to 2."""
    return _covariance(_airy2_kernel, u, thresholds=np.linspace(-6, 5, 23))


@dataclass(frozen=True)
class AiryProcess:
    """The limit of a front's heights along its length, in the KPZ class."""

    name: str
    variance: float
    covariance: Callable[[float], float]
    scale: float = 1  # of both u and the covariance, from the process's own units to those of χ

    def scaled_covariance(self, u: np.ndarray) -> np.ndarray:
        """Return Cov(h(0), h(ℓ)) / (Γt)^(2/3), at u = (Aℓ/2)(Γt)^(−2/3).

        Here A is the amplitude in E(h(ℓ) − h(0))² = Aℓ. The result is NaN beyond `GREATEST_U`.
        """
        return self._spline(u)

    @functools.cached_property
    def _spline(self) -> Callable[[np.ndarray], np.ndarray]:
        from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

        values = [self.scale * self.covariance(u / self.scale) for u in _TABULATED]
        brownian_start = (1, -1.0)  # the first derivative is −1, since E(h(ℓ) − h(0))² = Aℓ
        return CubicSpline(
            [0, *_TABULATED],
            [self.variance, *values],
            bc_type=(brownian_start, "not-a-knot"),
            extrapolate=False,
        )


AIRY1 = AiryProcess("Airy₁", GOE.variance, airy1_covariance, scale=2 ** (2 / 3))
AIRY2 = AiryProcess("Airy₂", GUE.variance, airy2_covariance)


def _heat_kernel(lag: float, x: np.ndarray) -> np.ndarray:
    return np.exp(-((x[:, None] - x) ** 2) / (4 * lag)) / np.sqrt(4 * np.pi * lag)


def _airy1_kernel(lag: float, x: np.ndarray) -> np.ndarray:
    sums = x[:, None] + x
    kernel = airy(sums + lag**2)[0] * np.exp(lag * sums + 2 * lag**3 / 3)
    return kernel - _heat_kernel(lag, x) if lag > 0 else kernel


def _airy2_kernel(lag: float, x: np.ndarray) -> np.ndarray:
    shifts, weights = _gauss_nodes(np.arange(0, 20.1, 0.5))
    functions = airy(x[:, None] + shifts)[0]
    kernel = (functions * weights * np.exp(lag * shifts)) @ functions.T
    if lag > 0:
        return kernel - _heat_kernel(lag, x) * np.exp(lag**3 / 12 - lag * (x[:, None] + x) / 2)
    return kernel


def _gauss_nodes(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes and weights of Gauss quadrature on the panels between some edges."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES_IN_A_PANEL)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


def _covariance(kernel: IntegralKernel, u: float, thresholds: np.ndarray) -> float:
    """Return a process's covariance at distance u, integrated over a grid of thresholds.

    The quadrature's panels end at the thresholds, so every determinant is a minor of one matrix.
    """
    x, weights = _gauss_nodes(thresholds)
    same = kernel(0, x)
    blocks = np.block([[same, kernel(u, x)], [kernel(-u, x), same]])
    matrix = np.eye(2 * len(x)) - blocks * np.tile(weights, 2)

    def probability(nodes: np.ndarray) -> float:
        return np.linalg.det(matrix[np.ix_(nodes, nodes)])

    # By threshold: the indices of the nodes above it, and then P(A(0) ≤ that threshold).
    above = [np.arange(first, len(x)) for first in range(0, len(x), _NODES_IN_A_PANEL)]
    single = [probability(nodes) for nodes in above]
    total = 0.0
    for r in range(len(above)):
        for s in range(r + 1):
            excess = probability(np.append(above[r], len(x) + above[s])) - single[r] * single[s]
            total += excess if r == s else 2 * excess
    return total * (thresholds[1] - thresholds[0]) ** 2
