import numpy as np
import pytest

from slfvrun.analysis.study import fit_families
from slfvrun.analysis.topics.continuum import CONTINUUM_SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from tests.analysis.made_up import assert_fits_cover, family_fits, with_speeds


def test_the_continuum_speed_is_covered():
    def speed(case):
        return 3 * (1 + case.swept["domain.step"] / 0.4) ** 3

    rng = np.random.default_rng(0)
    actual = [family_fits(with_speeds("kpz_step", speed, rng, SPEED_LIMIT)) for _ in range(60)]
    assert_fits_cover([each["continuum_speed"] for each in actual], 3)
    fits = fit_families(with_speeds("kpz_step", speed, None, SPEED_LIMIT))
    exact = [each for each in fits if each.quantity is CONTINUUM_SPEED]
    assert {each.family.label for each in exact} == {"squares", "n=3"}
    assert exact[0].estimate.value == pytest.approx(3, rel=1e-4)
