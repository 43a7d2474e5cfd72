import numpy as np
import pytest

from slfvrun.analysis.study import fit_families
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from tests.analysis.made_up import assert_covers, family_estimates, with_speeds


def test_the_continuum_speed_is_covered():
    def speed(case):
        return 3 * (1 + case.swept["domain.step"] / 0.4) ** 3

    rng = np.random.default_rng(0)
    actual = [family_estimates(with_speeds("kpz_step", speed, rng, SPEED_LIMIT)) for _ in range(60)]
    assert_covers([each["continuum_speed"] for each in actual], 3)
    exact = fit_families(with_speeds("kpz_step", speed, None, SPEED_LIMIT))
    assert {each.family.label for each in exact} == {"squares", "n=3"}
    assert exact[0].fit.estimate.value == pytest.approx(3, rel=1e-4)
