"""The estimators on last-passage percolation with exponential weights, whose limits are theorems.

It has corrections to scaling as the process does, and played no part in fixing their priors.
"""

import numpy as np
import pytest

from slfvrun.analysis.case import analyse_case
from slfvrun.analysis.theory.tracy_widom import GOE
from slfvrun.analysis.topics import crossings, geodesics, growth, heights, roughness, speed
from slfvrun.model.replicate import Replicate
from tests.support import case_of, radial_case, sizes

STEPS = 250
SITES = 256
SPACING = 2  # between sites, so that heights are correlated about as far as for unit squares
T = np.arange(1.0, STEPS + 1)
PROFILES = np.unique(np.geomspace(1, STEPS, 12).round().astype(int)) - 1
NO_PROBES = {"x": np.zeros(1), "probe_tau": np.zeros((1, 1)), "probe_sigma": np.zeros((1, 1))}
ENDS = {"detach_time": 1.0, "barrier_time": np.nan, "end_time": T[-1]}


def passage_times(start, rng):
    """The greatest weight of a path to each site, by step. A path goes on to either of two."""
    times = np.empty((STEPS + 1, len(start)))
    times[0] = start
    for step, weights in enumerate(rng.exponential(size=(STEPS, len(start)))):
        times[step + 1] = np.maximum(times[step], np.roll(times[step], 1)) + weights
    return times[1:]


def from_a_line(rng):
    fronts = passage_times(np.zeros(SITES), rng)
    return Replicate(
        t=T,
        front_position=fronts.mean(axis=1),
        front_width=fronts.std(axis=1),
        profile_t=T[PROFILES],
        profiles=fronts[PROFILES],
        front_types=np.empty((0, 0), int),
        **NO_PROBES,
        **ENDS,
    )


def from_a_point(rng):
    """The best path to each line stands for a geodesic. Four independent ones are the crossings."""
    start = np.where(np.arange(STEPS + 1) == 0, 0, -np.inf)
    fronts = np.array([passage_times(start, rng) for _ in range(4)])
    offsets = SPACING * (fronts.argmax(axis=2) - T / 2 + rng.uniform(-0.5, 0.5, (4, STEPS)))
    return Replicate(
        **NO_PROBES | {"x": np.append(0, T)},
        crossing_times=np.pad(fronts.max(axis=2), ((0, 0), (1, 0))),
        crossing_offsets=np.pad(offsets, ((0, 0), (1, 0))),
        **dict.fromkeys(("t", "front_position", "front_width", "profile_t"), np.empty(0)),
        profiles=np.empty((0, 0)),
        front_types=np.empty((0, 0), int),
        **ENDS,
    )


def analyse(case, make, count, topics=None):
    rng = np.random.default_rng(1)
    replicates = ((index, make(rng)) for index in range(count))
    return analyse_case("lpp", case, np.arange(count), replicates, T[-1], rng, topics)


@pytest.fixture(scope="module")
def results():
    record = {"profile_spacing": SPACING}
    box = case_of(sizes((1, 1)), 600, SITES * SPACING, 1, "periodic", 0, intensity=1, record=record)
    plane = radial_case(sizes((1, 1)), STEPS, intensity=1, record={"probe_spacing": 1})
    flat = analyse(box, from_a_line, 400)
    radial = analyse(plane, from_a_point, 200, [crossings.TOPIC, geodesics.TOPIC])
    return flat.estimates | radial.estimates


@pytest.mark.parametrize(
    ("quantity", "limit", "greatest_error"),
    [
        (speed.SPEED_LIMIT, 2, 0.004),
        (growth.BETA_CORRECTED, 1 / 3, 0.03),
        (roughness.ALPHA, 1 / 2, 0.06),
        (heights.SKEWNESS, GOE.skewness, 0.06),
        (heights.KURTOSIS, GOE.kurtosis, 0.1),
        (geodesics.WANDERING_EXPONENT, 2 / 3, 0.045),
        (geodesics.MEDIAN_WANDERING_EXPONENT, 2 / 3, 0.06),
        (geodesics.CROSSING_VAR_CORRECTED, 2 / 3, 0.15),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_proven_limit_is_found(results, quantity, limit, greatest_error):
    estimate = results[quantity]
    assert estimate.error < greatest_error
    assert estimate.value == pytest.approx(limit, abs=3 * estimate.error)
