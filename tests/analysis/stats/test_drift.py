"""Fits on other windows, and the test for drift."""

import numpy as np
import pytest

from slfvrun.analysis.stats import fits, known_powers
from slfvrun.analysis.stats.drift import vary_window
from slfvrun.analysis.stats.resampling import Curve, Estimate, Resampler, combine
from slfvrun.analysis.stats.windows import START_QUARTERED
from tests.analysis.made_up import T, walk


def varied(curve, window, fitter=fits.power, replicates=60, **options):
    return vary_window(
        fitter(curve, window), fitter, curve, window, replicates=replicates, **options
    )


def noisy(mean, rng, replicates=60, resamples=100):
    values = mean * (1 + 0.05 * walk(np.log(1 + T), rng, replicates))
    return Curve(T, Resampler(replicates, resamples, rng).mean(values))


def test_variations_refit_on_other_windows_and_time_steps():
    curve = Curve(T, np.array([np.where(T <= 20, T / 20, (T / 20) ** 0.25)] * 3))
    usual, others = varied(curve, (2, 200), coarser_steps=True)
    moved = {each.change: each for each in others}
    assert moved["first half"].estimate.value == pytest.approx(1)
    assert moved["second half"].shift.value == pytest.approx(0.25 - usual.estimate.value)
    coarse = np.polyfit(np.log(T[9::10]), np.log(curve.draws[0, 9::10]), 1)[0]
    assert moved["time step × 10"].estimate.value == pytest.approx(coarse)


def test_windows_change_in_proportion_to_their_distance_from_the_origin():
    curve = Curve(T + 40, np.array([T**0.5] * 3), origin=40)
    _, others = varied(curve, (44, 140))
    assert {each.change: (each.low, each.high) for each in others} == {
        "start halved": (42, 140),
        "start doubled": (48, 140),
        "end halved": (44, 90),
        "first half": (44, 60),
        "second half": (60, 140),
    }
    assert [each.estimate.value for each in others] == pytest.approx([0.5] * 5)


@pytest.mark.parametrize(("replicates", "resamples"), [(4, 100), (60, 20), (60, 100)])
def test_a_pure_power_is_marked_at_most_one_time_in_twenty(replicates, resamples):
    rng = np.random.default_rng(0)
    curves = (noisy(T**0.5, rng, replicates, resamples) for _ in range(300))
    tested = [
        varied(each, (20, 200), replicates=replicates, widening=START_QUARTERED)[0].estimate
        for each in curves
    ]
    assert np.mean([each.drifts for each in tested]) <= 0.05
    assert np.isfinite([each.drift_p_value for each in tested]).all()  # so the test was made


def test_a_bend_inside_the_window_is_marked():
    curve = noisy(T**0.5 + 0.02 * T, np.random.default_rng(0))
    assert varied(curve, (2, 200))[0].estimate.drifts


def test_a_bend_before_the_window_is_marked_only_by_widening():
    curve = noisy(np.maximum(T, 20) ** 0.5, np.random.default_rng(0))
    assert not varied(curve, (20, 200))[0].estimate.drifts
    assert varied(curve, (20, 200), widening=START_QUARTERED)[0].estimate.drifts


def test_any_narrower_window_that_moves_it_by_over_three_errors_marks_it():
    rng = np.random.default_rng(0)
    moved = []
    for _ in range(100):
        fit, others = varied(noisy(T**0.5 + 0.004 * T, rng, resamples=300), (1, 200))
        if max(abs(each.shift.value / each.shift.error) for each in others) > 3.1:
            moved.append(fit.estimate.drifts)
    assert 10 < len(moved) < 100
    assert all(moved)


def test_rounding_is_no_drift():
    curve = Curve(T, np.linspace(1, 2, 30)[:, None] * T**0.37)
    assert not varied(curve, (2, 200))[0].estimate.drifts


def test_halves_that_must_take_a_simpler_form_are_not_compared():
    steps = np.array([1.0, 2, 4, 8])
    noise = np.vstack([np.zeros(4), np.random.default_rng(0).normal(0, 1e-3, (100, 4))])
    curve = Curve(steps, 3 + steps**2 + noise)
    assert not varied(curve, (0, 8), known_powers.limit_at_zero)[0].estimate.drifts


def test_what_rests_on_many_estimates_is_not_marked_for_their_number():
    def mean_of(*p_values):
        sources = [Estimate(np.ones(3), each) for each in p_values]
        return combine(lambda *draws: np.mean(draws, axis=0), *sources)

    assert mean_of(0.02, np.nan).drifts
    assert not mean_of(0.02, *[0.5] * 9).drifts
    assert mean_of(0.001, *[0.5] * 9).drifts
