import numpy as np
import pytest

from slfvrun.analysis import fits
from slfvrun.analysis.resampling import Curve
from slfvrun.analysis.windows import variations
from tests.analysis.made_up import T


def test_variations_refit_on_other_windows_and_time_steps():
    curve = Curve(T, np.array([np.where(T <= 20, T / 20, (T / 20) ** 0.25)] * 3))
    usual = fits.power(curve, (2, 200))
    moved = {
        each.change: each for each in variations(fits.power, curve, (2, 200), usual, coarser=True)
    }
    assert moved["first half"].estimate.value == pytest.approx(1)
    assert moved["second half"].shift.value == pytest.approx(0.25 - usual.estimate.value)
    coarse = np.polyfit(np.log(T[9::10]), np.log(curve.draws[0, 9::10]), 1)[0]
    assert moved["time step × 10"].estimate.value == pytest.approx(coarse)
