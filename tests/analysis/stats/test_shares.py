"""Errors and intervals of chances and shares cover the truth, however rare the outcome is."""

import numpy as np
import pytest

from slfvrun.analysis.stats.shares import chance_of, interval_of_chance, mean_share


def test_the_interval_of_what_never_or_always_happened():
    low, high = interval_of_chance(np.tile([False, True], (100, 1)))
    assert [*low, *high] == pytest.approx([0, 0.025**0.01, 1 - 0.025**0.01, 1])


@pytest.mark.parametrize("chance", [0.002, 0.01, 0.03, 0.3, 0.99])
def test_coverage(chance):
    rng = np.random.default_rng(1)
    outcomes = rng.random((100, 4000)) < chance
    low, high = interval_of_chance(outcomes)
    assert np.mean((low <= chance) & (chance <= high)) > 0.945
    shares = outcomes * rng.random(outcomes.shape)
    for (value, error), truth in ((chance_of(outcomes), chance), (mean_share(shares), chance / 2)):
        assert np.mean(abs(value - truth) <= 2 * error) > 0.92
    plain = outcomes.std(axis=0, ddof=1) / 10
    assert chance == 0.3 or np.mean(abs(outcomes.mean(axis=0) - chance) <= 2 * plain) < 0.95


def test_a_share_that_is_never_0_or_1_has_the_plain_error():
    shares = np.random.default_rng(1).uniform(0.1, 0.2, (50, 1))
    assert mean_share(shares)[1] == pytest.approx(shares.std(ddof=1) / np.sqrt(50))
