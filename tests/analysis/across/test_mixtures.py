import pytest

from slfvrun.analysis.across.mixtures import mixture_tests
from slfvrun.analysis.topics.hitting_times import SPEED
from tests.analysis.made_up import with_speeds


def test_a_speed_that_is_linear_in_the_law_shows_no_excess():
    def linear(case):
        return case.simulation.model.gamma_lb_sto

    results = [
        each for name in ("setting1", "setting2", "setting3") for each in with_speeds(name, linear)
    ]
    excesses = [test.excess.value for test in mixture_tests(results)]
    assert excesses == pytest.approx([0] * 5, abs=1e-12)
    results[-1].estimates[SPEED].draws[:] *= 1.1
    assert mixture_tests(results)[-1].excess.value == pytest.approx(0.1)
    assert not mixture_tests(results[1:])
