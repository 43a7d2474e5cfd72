"""Radial, flat and saturated fronts in the continuum, with known shapes and amplitudes."""

import functools

import numpy as np

from slfvrun.analysis.theory.airy import AIRY1, GREATEST_U
from slfvrun.analysis.theory.tracy_widom import GUE
from tests.analysis.made_up import analyse_replicates, flat_position, made_up, walk
from tests.support import case_of, radial_case, sizes

DISCS = sizes((1, 1), kind="ellipses")
KEYS = {"intensity": 1, "analysis": {"resamples": 100, "probes": {"first": 10, "spacing": 10}}}
X = np.arange(0.0, 301, 10)
T = np.geomspace(10, 1000, 13)

# An elliptic limit shape.
RAYS = 72
ANGLES = np.linspace(-np.pi, np.pi, RAYS, endpoint=False)
SPEED_X = 2.0
SPEED_Y = 1.2
CURVATURE = SPEED_Y**2 / SPEED_X
OVAL = radial_case(sizes((2, 1)), 300, record={"rays": RAYS, "probe_spacing": 10}, **KEYS)

# A flat front of discs, whose λ is their speed.
ROWS = 2048
SPEED = 1.1
A = 1.5
GAMMA = A**2 * SPEED / 2


def oval_speed(angle):
    return 1 / np.hypot(np.cos(angle) / SPEED_X, np.sin(angle) / SPEED_Y)


def oval(rng):
    """Each direction has its own speed and scale, and neighbouring rays move together."""
    speed = oval_speed(ANGLES)[:, None]
    noise = walk(X ** (2 / 3), rng, RAYS // 2).repeat(2, axis=0)
    tau = (X + 0.5 * np.cbrt(X) + 1 + 0.2 * noise) / speed
    # Gamma(25) has skewness 0.4. Each value lasts for several times.
    chi = (rng.gamma(25, size=(RAYS // 2, 5)) - 25).repeat(2, axis=0).repeat(3, axis=1)[:, :13] / 5
    deviation = np.sqrt(2 + GUE.variance * T ** (2 / 3))
    radii = speed * (T + (GUE.mean * np.cbrt(T) + deviation * chi) / SPEED_X)
    along = np.array([[SPEED_X], [SPEED_Y]] * 2)
    exponents = [0.6, 0.9, 0.6, 0.9]  # those toward ±y must not be pooled
    return made_up(
        x=X,
        probe_tau=tau,
        probe_sigma=tau + 2,
        t=T,
        front_position=radii.mean(axis=0),
        front_width=radii.std(axis=0),
        profile_t=T,
        profiles=radii.T,
        detach_time=1.0,
        crossing_times=X / along + walk(X**0.7, rng, 4),
        crossing_offsets=np.vstack([walk(X ** (2 * each), rng) for each in exponents]),
    )


def periodic_case(height):
    record = {"profile_spacing": 1, "probe_spacing": 10}
    return case_of(DISCS, 300, height, 1, "periodic", step=0, record=record, **KEYS)


@functools.cache
def _airy_spectra():
    scale = (GAMMA * T[:, None]) ** (2 / 3)
    u = A * np.minimum(np.arange(ROWS), ROWS - np.arange(ROWS)) / 2 / scale
    covariance = scale * AIRY1.scaled_covariance(np.minimum(u, GREATEST_U))
    return np.sqrt(np.fft.rfft(covariance).real.clip(0) + 0.7)  # the constant is intrinsic noise


def airy_like(rng):
    """Gaussian, with the mean and the covariance that KPZ predicts."""
    white = (walk(T, rng, ROWS) / np.sqrt(T)).T  # it is remembered from one time to the next
    waves = np.fft.irfft(_airy_spectra() * np.fft.rfft(white))
    heights = flat_position(T, SPEED, GAMMA)[:, None] + waves
    return made_up(
        t=T,
        front_position=heights.mean(axis=1),
        front_width=heights.std(axis=1),
        profile_t=T,
        profiles=heights,
        detach_time=1.0,
    )


def strip(height, rng):
    t = np.linspace(1, 30 * height**1.5, 60)
    speed = SPEED - A * SPEED / 2 / height
    return made_up(
        t=t,
        front_position=speed * t + walk(t / np.sqrt(height), rng)[0],
        front_width=np.sqrt((1 + A * height / 12) * rng.gamma(4, 1 / 4, len(t))),
        detach_time=1.0,
    )


@functools.cache
def oval_study(seed):
    rng = np.random.default_rng(seed)
    return analyse_replicates([oval(rng) for _ in range(100)], OVAL, seed)


@functools.cache
def disc_study(seed):
    """A flat case and three strips."""
    rng = np.random.default_rng(seed)
    results = [analyse_replicates([airy_like(rng) for _ in range(120)], periodic_case(ROWS), seed)]
    for height in (16, 32, 64):
        replicates = [strip(height, rng) for _ in range(30)]
        results.append(analyse_replicates(replicates, periodic_case(height), rng.integers(2**32)))
    return results
