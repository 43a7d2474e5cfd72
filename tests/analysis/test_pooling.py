"""Cases that measure the same thing all count, by their precision."""

from dataclasses import replace

import numpy as np
import pytest

from slfvrun.analysis.across.mixtures import mixture_tests
from slfvrun.analysis.across.paper import compare_with_paper
from slfvrun.analysis.families import pool
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from tests.analysis.made_up import family_estimates, with_speeds
from tests.analysis.topics.test_continuum import results_for, swept

# Two patterns of resamples with no correlation, each with a standard deviation of 1.
FIRST, SECOND = np.array([[0, 1, 1, -1, -1], [0, 1, -1, 1, -1]]) * np.sqrt(3 / 4)
each_order = pytest.mark.parametrize("order", [1, -1])


def measured_twice(result, quantity):
    """A case whose value is right only if its two runs are weighted 4 to 1."""
    value = result[quantity].value
    return [
        replace(result, seed=1, estimates={quantity: Estimate(value * (1.01 + 0.01 * FIRST))}),
        replace(result, seed=2, estimates={quantity: Estimate(value * (0.96 + 0.02 * SECOND))}),
    ]


def speed_of(result):
    return result[SPEED]


def paper():
    names = ("setting1", "setting2", "setting3")
    return [
        each
        for name in names
        for each in with_speeds(name, lambda case: case.simulation.model.gamma_lb_sto)
    ]


def test_the_pooled_error_is_that_of_both_runs():
    (result,) = with_speeds("setting1", lambda _: 1)
    speed = pool(measured_twice(result, SPEED), speed_of)
    assert (speed.value, speed.error) == pytest.approx((1, (0.01**-2 + 0.02**-2) ** -0.5))


def test_replicates_that_two_experiments_share_count_once():
    first, second = measured_twice(*with_speeds("setting1", lambda _: 1), SPEED)
    part = replace(second, seed=first.seed, replicates=first.replicates - 1)
    assert pool([first, part], speed_of).draws == pytest.approx(first[SPEED].draws)
    assert pool([first, first], speed_of).error == pytest.approx(first[SPEED].error)


def test_a_lone_replicate_does_not_spoil_the_error():
    first, second = measured_twice(*with_speeds("setting1", lambda _: 1), SPEED)
    lone = replace(second, estimates={SPEED: Estimate(np.array([5, *[np.nan] * 4]))})
    assert pool([lone, first], speed_of).draws == pytest.approx(first[SPEED].draws)


@each_order
@pytest.mark.parametrize("twice", range(3))
def test_both_cases_at_one_step_count(twice, order):
    results = results_for(swept([0, 0.25, 0.5]))
    expected = family_estimates(
        [replace(each, estimates={SPEED_LIMIT: each[SPEED]}) for each in results]
    )
    results[twice : twice + 1] = measured_twice(results[twice], SPEED_LIMIT)[::order]
    actual = family_estimates(results)
    for name in ("continuum_speed", "exact_speed", "extrapolation_bias"):
        assert actual[name].value == pytest.approx(expected[name].value)


@each_order
def test_both_runs_of_a_mixtures_part_count(order):
    squares, *others = paper()
    tests = mixture_tests([*measured_twice(squares, SPEED)[::order], *others])
    assert [each.excess.value for each in tests] == pytest.approx([0] * 5, abs=1e-12)


@each_order
def test_both_runs_of_a_law_count_beside_the_paper(order):
    squares, *others = paper()
    (expected,) = compare_with_paper([squares, *others])
    (actual,) = compare_with_paper([*measured_twice(squares, SPEED)[::order], *others])
    assert actual.common_factor.value == pytest.approx(expected.common_factor.value)
    ours, _ = actual.relative_speeds(actual.matches[-1])
    assert ours.value == pytest.approx(expected.relative_speeds(expected.matches[-1])[0].value)
