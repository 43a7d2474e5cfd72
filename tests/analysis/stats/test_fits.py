import numpy as np
import pytest

from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import Curve
from tests.analysis.made_up import T


def test_nonlinear_fits_and_local_slopes_are_exact_on_exact_data():
    fit = fits.power_plus_constant(Curve(T, np.array([7 + 2 * T**0.61] * 3)), (0, np.inf))
    actual = fit.estimate.value, fit.constant.value, np.exp(fit.intercept.value)
    assert actual == pytest.approx((0.61, 7, 2), rel=1e-4)
    assert fits.local_slopes(Curve(T, np.array([T**0.4] * 3))).value == pytest.approx(0.4)
