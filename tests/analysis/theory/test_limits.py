import numpy as np
import pytest

from slfvrun.analysis.stats.resampling import Curve
from slfvrun.analysis.theory import limits
from slfvrun.analysis.theory.tracy_widom import GOE
from slfvrun.analysis.theory.universality import KPZ

SPEED = 1.6
SCALE = 0.7
EVERYTHING = (0, np.inf)


def time_to_reach(distance, chi):
    return distance / SPEED - SCALE * chi * np.cbrt(distance)


def test_the_speed_from_times_is_exact_on_their_law():
    distances = np.geomspace(3, 100, 30)
    times = time_to_reach(distances, GOE.mean) + 0.4
    fit = limits.speed_from_times(Curve(times, np.array([distances / times] * 3)), (8, 50), KPZ)
    assert fit.estimate.value == pytest.approx(SPEED)
    assert (fit.low, fit.high) == (times[times >= 8][0], times[times <= 50][-1])
    assert fit.band.value == pytest.approx(np.interp(fit.band.x, times, distances / times))


@pytest.mark.parametrize("shape", ["flat", "radial"])
def test_the_last_term_removes_the_bias_of_positions_that_solve_the_law_of_times(shape):
    law = KPZ.height_laws[shape]
    t = np.geomspace(20, 500, 30)
    distances = np.geomspace(1, 2000, 200_000)
    chis = law.mean + np.array([-1, 1]) * np.sqrt(law.variance)
    positions = [np.interp(t, time_to_reach(distances, chi), distances) for chi in chis]
    speeds = Curve(t, np.array([np.mean(positions, axis=0) / t] * 3))
    bias_without_it = limits.limit_of_slowness(speeds, EVERYTHING, KPZ).estimate.value - SPEED
    fit = limits.speed_from_positions(speeds, EVERYTHING, KPZ, shape)
    assert abs(fit.estimate.value - SPEED) < 0.1 * bias_without_it
    assert fit.band.value == pytest.approx(speeds.draws[0], rel=1e-4)


def test_a_front_that_slows_down_still_has_a_limit():
    t = np.geomspace(5, 100, 30)
    speeds = Curve(t, np.array([SPEED + 9 * t ** (-2 / 3)] * 3))
    fit = limits.speed_from_positions(speeds, EVERYTHING, KPZ, "flat")
    assert fit.estimate.value == pytest.approx(SPEED)
