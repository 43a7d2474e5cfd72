import numpy as np
import pytest

from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.curves import Curve
from tests.analysis.made_up import T


def test_fits_and_local_slopes_are_exact_on_exact_data():
    fit = fits.power(Curve(T, np.array([2 * T**0.61] * 3)), (0, np.inf))
    assert (fit.estimate.value, np.exp(fit.intercept.value)) == pytest.approx((0.61, 2))
    fit = fits.line(Curve(T, np.array([7 + 2 * T] * 3)), (0, np.inf))
    assert (fit.estimate.value, fit.intercept.value, fit.r_squared) == pytest.approx((2, 7, 1))
    assert fits.local_slopes(Curve(T, np.array([T**0.4] * 3))).value == pytest.approx(0.4)
