"""A long curve, which makes its draws a block at a time, acts as a plain one."""

import numpy as np
import pytest

from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.corrections import Corrections, power_series
from slfvrun.analysis.stats.curves import Curve, curve_of_any_length
from tests.analysis.made_up import walk

ORIGIN = 5
X = ORIGIN + np.arange(1.0, 10_001)
DRAWS = (X - ORIGIN) ** 0.4 * (1 + 0.01 * walk(np.log(X), np.random.default_rng(0), rows=21))
PLAIN = Curve(X, DRAWS, ORIGIN)
TO_THE_LIMIT = Corrections(lambda x: power_series(x ** (-1 / 3), (1, 1)), seed=0).exponent


@pytest.fixture
def long():
    def draws_at(points):
        assert len(points) < len(X) / 2  # or it would save no memory
        return DRAWS[:, points]

    return curve_of_any_length(X, draws_at, ORIGIN)


def assert_same(band, expected):
    for name in ("x", "value", "error"):
        np.testing.assert_allclose(getattr(band, name), getattr(expected, name), rtol=1e-8)


@pytest.mark.parametrize(
    "points", [slice(None), slice(7, None, 2), slice(20), slice(0), X % 3 > 0, np.array([9, 9000])]
)
def test_any_part_has_the_same_band(long, points):
    assert_same(long[points].band(), PLAIN[points].band())
    assert_same(long[points][1:].band(), PLAIN[points][1:].band())
    assert long[points].origin == ORIGIN


@pytest.mark.parametrize("fitter", [fits.line, fits.power, fits.mean_value, TO_THE_LIMIT])
def test_each_fit_is_the_same(long, fitter):
    actual, expected = (fitter(curve, (100, 9500)) for curve in (long, PLAIN))
    np.testing.assert_allclose(actual.estimate.draws, expected.estimate.draws, rtol=1e-10)
    assert_same(actual.band, expected.band)


def test_each_draw_is_fitted_in_its_own_window_across_the_blocks(long):
    starts = np.linspace(100, 6000, len(DRAWS))
    expected = [
        np.polyfit(np.log(X[start <= X] - ORIGIN), np.log(draw[start <= X]), 1)[0]
        for start, draw in zip(starts, DRAWS, strict=True)
    ]
    assert fits.power(long, (starts, np.inf)).estimate.draws == pytest.approx(expected)
    assert fits.mean_value(long, (0, np.inf)).estimate.draws == pytest.approx(DRAWS.mean(axis=1))


def test_the_local_slopes_are_the_same(long):
    assert_same(fits.local_slopes(long), fits.local_slopes(PLAIN))
