"""Replicates with known answers, analysed as stored ones are."""

from dataclasses import replace
from unittest import mock

import numpy as np

from slfvrun.analysis.case import analyse_case
from slfvrun.analysis.observations import observe
from slfvrun.model.replicate import Replicate
from tests.support import case_of, sizes

X = np.arange(61.0)
T = np.arange(1.0, 201)
SPEED, LAG, DETACH = 0.05, 12.0, 40.0

BLANK = Replicate(
    x=X,
    probe_tau=X[None] / SPEED,
    probe_sigma=X[None] / SPEED + LAG,
    t=T,
    front_position=SPEED * T,
    front_width=np.sqrt(T),
    profile_t=np.empty(0),
    profiles=np.empty((0, 1), int),
    front_types=np.empty((0, 0), int),
    detach_time=DETACH,
    barrier_time=np.nan,
    end_time=T[-1],
)


def made_up(**arrays):
    return replace(BLANK, **arrays)


def a_case(height=4, boundary="open", analysis=None, **keys):
    analysis = {"probes": {"first": 1, "spacing": 1}, "resamples": 100, **(analysis or {})}
    return case_of(sizes((2, 1)), 60, height, 1, boundary, analysis=analysis, **keys)


def analysed(replicates, case=None, seed=0, free_until=np.inf):
    case = case or a_case()
    seen = observe(case, np.arange(len(replicates)), free_until, enumerate(replicates))
    # These two take most of the time, and have tests of their own.
    with mock.patch.multiple(
        "slfvrun.analysis.case", variations=lambda *_: (), local_slopes=lambda _: None
    ):
        return analyse_case("made up", case, seen, np.random.default_rng(seed))


def walk(variance, rng, rows=1):
    """Strongly correlated noise with a given rising variance."""
    steps = np.sqrt(np.diff(variance, prepend=0))
    return np.cumsum(steps * rng.standard_normal((rows, len(variance))), axis=1)


def assert_covers(estimates, truth):
    """Intervals of 1.96 errors hold the truth about 95% of the time, and are not too wide."""
    scores = np.array([(each.value - truth) / each.error for each in estimates])
    assert np.mean(np.abs(scores) < 1.96) > 0.95 - 3.5 * np.sqrt(0.05 / len(scores)), scores
    assert 0.75 < np.sqrt(np.mean(scores**2)) < 1.3, (scores.mean(), scores.std())
