"""Fits on other windows, and the test for drift."""

import numpy as np
import pytest

from slfvrun.analysis.stats import drift, fits
from slfvrun.analysis.stats.corrections import Corrections, power_series
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.resampling import Estimate, Resampler, combine
from tests.analysis.made_up import T, walk

TO_THE_LIMIT = Corrections(lambda x: power_series(x ** (-1 / 3), (0.5, 1, 1)), seed=0).exponent


def varied(curve, window, fitter=fits.power, replicates=60, **options):
    usual = fitter(curve, window)
    variations = drift.vary_window(usual, fitter, curve, window, **options)
    return drift.tested_for_drift(usual, variations, replicates), variations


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
def test_a_pure_power_is_seldom_marked(replicates, resamples):
    rng = np.random.default_rng(0)
    curves = (noisy(T**0.5, rng, replicates, resamples) for _ in range(300))
    tested = [varied(each, (20, 200), replicates=replicates)[0].estimate for each in curves]
    assert sum(each.drifts for each in tested) <= 3  # 0.6 are expected at most
    assert np.mean([each.drift_p_value < 0.05 for each in tested]) <= 0.06
    assert np.isfinite([each.drift_p_value for each in tested]).all()  # so the test was made


def test_a_bend_inside_the_window_is_marked():
    curve = noisy(T**0.5 + 0.02 * T, np.random.default_rng(0))
    assert varied(curve, (2, 200))[0].estimate.drifts


def test_a_bend_before_the_window_is_listed_but_not_marked():
    fit, others = varied(noisy(np.maximum(T, 20) ** 0.5, np.random.default_rng(0)), (20, 200))
    assert others[0].change == "start halved"
    assert others[0].shift.value < -10 * others[0].shift.error
    assert not fit.estimate.drifts


def test_a_limit_is_marked_for_a_kink_but_not_for_the_corrections_that_it_expects():
    rng = np.random.default_rng(0)
    corrected = noisy(T**0.5 * (1 + T ** (-2 / 3)), rng)
    assert varied(corrected, (4, 200))[0].estimate.drifts
    assert not varied(corrected, (4, 200), TO_THE_LIMIT)[0].estimate.drifts
    kinked = noisy(T**0.5 * np.maximum(T / 60, 1) ** 0.5, rng)
    assert varied(kinked, (4, 200), TO_THE_LIMIT)[0].estimate.drifts


def test_any_narrower_window_that_moves_it_by_over_four_errors_marks_it():
    rng = np.random.default_rng(0)
    moved = []
    for _ in range(100):
        fit, others = varied(noisy(T**0.5 + 0.0055 * T, rng, resamples=300), (1, 200))
        if max(abs(each.shift.value / each.shift.error) for each in others) > 4:
            moved.append(fit.estimate.drifts)
    assert 10 < len(moved) < 100
    assert all(moved)


def test_rounding_is_no_drift():
    curve = Curve(T, np.linspace(1, 2, 30)[:, None] * T**0.37)
    assert not varied(curve, (2, 200))[0].estimate.drifts


def test_what_rests_on_many_estimates_is_not_marked_for_their_number():
    def mean_of(*p_values):
        sources = [Estimate(np.ones(3), each) for each in p_values]
        return combine(lambda *draws: np.mean(draws, axis=0), *sources)

    assert mean_of(0.001, np.nan).drifts
    assert not mean_of(0.001, *[0.5] * 9).drifts
    assert mean_of(0.0001, *[0.5] * 9).drifts
