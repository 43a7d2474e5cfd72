"""Fits of a limit, whose errors include the corrections to scaling."""

from dataclasses import replace

import numpy as np
import pytest

from slfvrun.analysis.families import weighted_mean
from slfvrun.analysis.stats.corrections import Corrections, power_series
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.reasons import NotEstimable
from slfvrun.analysis.stats.resampling import Resampler
from tests.analysis.made_up import assert_covers, assert_fits_cover, noise_of, walk

X = np.geomspace(4, 400, 24)
ALL = (0, np.inf)
WIDTHS = (0.5, 1, 1)


def terms(x):
    return power_series(x ** (-1 / 3), WIDTHS)


CORRECTIONS = Corrections(terms, seed=0)


def exact(values, origin=0.0):
    return Curve(X + origin, np.array([values] * 101), origin)


def noisy(mean, rng, replicates=60, noise=0.05):
    values = mean * (1 + noise * walk(np.log(X), rng, replicates))
    return Curve(X, Resampler(replicates, 100, rng).mean(values))


@pytest.mark.parametrize("power", [-0.9, 0.2, 1.7])
@pytest.mark.parametrize("origin", [0, 40])
def test_a_pure_power_is_found_exactly(power, origin):
    curve = exact(3 * X**power, origin)
    fit = CORRECTIONS.exponent(curve, ALL)
    assert fit.estimate.value == pytest.approx(power)
    assert fit.band.value == pytest.approx(3 * (fit.band.x - origin) ** power)
    corrected = exact(3 * X**power * np.exp(terms(X).sum(axis=0)), origin)
    assert CORRECTIONS.amplitude(corrected, ALL, power).estimate.value == pytest.approx(3, rel=1e-5)


def test_a_level_and_an_asymptote_are_found_exactly():
    level = CORRECTIONS.level(exact(terms(X).sum(axis=0) - 0.3), ALL)
    assert level.estimate.value == pytest.approx(-0.3, abs=1e-6)
    fit = CORRECTIONS.asymptote(exact(5 - 2 / X**2), ALL, power=-2)
    assert (fit.estimate.value, fit.slope.value) == pytest.approx((5, -2))
    expected = CORRECTIONS.asymptote(exact(5 + 5 / X**2), ALL, expected=lambda x: 1 + 1 / x**2)
    assert expected.estimate.value == pytest.approx(5)


def test_only_the_window_counts_and_it_must_hold_enough_points():
    curve = exact(np.minimum(X, 100) ** 0.4)
    assert CORRECTIONS.exponent(curve, (0, 100)).estimate.value == pytest.approx(0.4)
    with pytest.raises(NotEstimable, match="fewer than 3"):
        CORRECTIONS.exponent(curve, (X[3], X[4]))


# Each form, the truth, and the curve that has some corrections.
FORMS = {
    "exponent": (Corrections.exponent, 0.4, lambda c: X**0.4 * np.exp(c)),
    "amplitude": (lambda *args: Corrections.amplitude(*args, 0.4), 1, lambda c: X**0.4 * np.exp(c)),
    "level": (Corrections.level, 3, lambda c: 3 + c),
    "asymptote": (Corrections.asymptote, 3, lambda c: 3 * (1 + c)),
}


def fits_with_planted(name, size, count=150):
    """Each study has corrections of its own, `size` times as large as its fit expects."""
    form, _, mean_with = FORMS[name]
    rng = np.random.default_rng(0)
    small = Corrections(lambda x: terms(x) / 5, seed=0, replicates=60)
    means = (mean_with(size * rng.standard_normal(3) @ small.terms(X)) for _ in range(count))
    return [form(small, noisy(mean, rng), ALL) for mean in means]


@pytest.mark.parametrize("name", FORMS)
def test_the_error_covers_corrections_that_are_drawn_from_the_prior(name):
    assert_covers([fit.estimate for fit in fits_with_planted(name, size=1)], FORMS[name][1])


def test_it_does_not_cover_those_for_which_the_prior_is_too_narrow():
    with pytest.raises(AssertionError):
        assert_covers([fit.estimate for fit in fits_with_planted("exponent", size=6)], 0.4)


def test_with_no_corrections_the_scatter_is_the_statistical_part_of_the_error():
    assert_fits_cover(fits_with_planted("exponent", size=0), 0.4)


def from_two_points(corrections, rng):
    """Two points say nothing of the corrections, which then make most of the error."""
    return replace(corrections, least_points=2).exponent(noisy(X**0.4, rng)[[0, -1]], ALL)


def test_the_systematic_error_is_what_each_term_would_add_to_the_slope():
    fit = from_two_points(CORRECTIONS, np.random.default_rng(0))
    added = (terms(X)[:, -1] - terms(X)[:, 0]) / np.log(X[-1] / X[0])
    systematic = noise_of(fit) / np.sqrt(fit.systematic_share**-2 - 1)
    assert fit.systematic_share > 0.99
    assert systematic == pytest.approx(np.linalg.norm(added), rel=0.1)


def test_pooling_averages_the_corrections_away_only_if_their_seeds_differ():
    rng = np.random.default_rng(0)

    def pooled_error(seeds):
        fits = [from_two_points(replace(CORRECTIONS, seed=seed), rng) for seed in seeds]
        return weighted_mean([fit.estimate for fit in fits], None).error

    one = pooled_error([0])
    assert pooled_error([0] * 9) == pytest.approx(one, rel=0.02)
    assert pooled_error(range(9)) == pytest.approx(one / 3, rel=0.25)


def test_few_replicates_widen_the_noise_by_students_factor():
    curve = noisy(X**0.4, np.random.default_rng(0), replicates=5)
    none = Corrections(lambda x: power_series(x, ()), seed=0)
    few, many = (replace(none, replicates=n).exponent(curve, ALL).estimate for n in (5, np.inf))
    assert few.error / many.error == pytest.approx(1.1416, rel=1e-3)  # t₄ is within it 68% of times


def test_an_error_is_drawn_toward_a_trusted_model_of_the_noise_only_if_it_is_smaller():
    plain = Corrections(lambda x: power_series(x, ()), seed=0, replicates=5)
    rng = np.random.default_rng(0)
    factors = []
    for _ in range(40):
        curve = noisy(X**0.4, rng, replicates=5)
        fits = [each.exponent(curve, ALL) for each in (replace(plain, model_worth=20), plain)]
        factors.append(fits[0].estimate.error / fits[1].estimate.error)
    assert min(factors) == pytest.approx(1)
    assert max(factors) > 1.2
