"""The law that KPZ predicts for the heights of a flat front."""

import functools

import numpy as np
from scipy.special import airy

GOE_SKEWNESS = 0.29346
GOE_KURTOSIS = 0.16524


@functools.cache
def goe_density() -> tuple[np.ndarray, np.ndarray]:
    """The GOE Tracy–Widom density, standardised, from F(s) = det(1 − Ai(s + x + y)) on x, y > 0."""
    unit_nodes, unit_weights = np.polynomial.legendre.leggauss(32)
    nodes = 7 * (unit_nodes + 1)
    roots = np.sqrt(7 * unit_weights)
    edges = np.linspace(-8, 9, 341)
    kernels = roots[:, None] * airy(edges[:, None, None] + nodes[:, None] + nodes)[0] * roots
    mass = np.diff(np.linalg.det(np.eye(len(nodes)) - kernels))
    s = (edges[1:] + edges[:-1]) / 2
    mean = mass @ s
    deviation = np.sqrt(mass @ (s - mean) ** 2)
    return (s - mean) / deviation, mass / np.diff(edges) * deviation
