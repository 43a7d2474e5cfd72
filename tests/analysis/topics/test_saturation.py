import numpy as np
import pytest

from slfvrun.analysis.topics.growth import BETA, BETA_CORRECTED
from slfvrun.analysis.topics.saturation import SATURATED_WIDTH, STRIP_SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from tests.analysis.made_up import (
    analyse_replicates,
    assert_covers,
    assert_fits_cover,
    box_case,
    family_fits,
    made_up,
    natural_case,
    silent_reason,
)


def family_vicsek(height, rng, alpha=0.45, z=1.6):
    t = np.geomspace(0.1, 20 * height**z, 60)
    squares = 1 + height ** (2 * alpha) * -np.expm1(-((t / height**z) ** (2 * alpha / z)) * 3)
    drift = np.sqrt(squares * t / height**z)
    noisy = (np.sqrt(squares * (1 + 0.1 * rng.standard_normal(len(t)))) for _ in range(30))
    replicates = [
        made_up(t=t, front_position=t + drift * rng.normal(), front_width=each, detach_time=0.2)
        for each in noisy
    ]
    return analyse_replicates(replicates, natural_case(height), rng.integers(2**32))


def scaling(rng, least=4):
    return family_fits([family_vicsek(least * 2**k, rng) for k in range(5)])


def test_finite_size_scaling_finds_an_alpha_and_a_z_that_are_not_those_of_kpz():
    actual = scaling(np.random.default_rng(0), least=256)
    assert actual["alpha"].estimate.value == pytest.approx(0.45, abs=0.02)
    assert actual["alpha_corrected"].estimate is actual["alpha"].estimate
    assert actual["z"].estimate.value == pytest.approx(1.6, abs=0.05)


@pytest.mark.verify
def test_finite_size_scaling_covers_alpha_and_z():
    rng = np.random.default_rng(0)
    actual = [scaling(rng) for _ in range(40)]
    assert_fits_cover([each["alpha_corrected"] for each in actual], 0.45)
    assert_fits_cover([each["z"] for each in actual], 1.6)


@pytest.mark.verify
def test_the_saturated_width_is_covered():
    rng = np.random.default_rng(0)
    actual = [family_vicsek(16, rng)[SATURATED_WIDTH] for _ in range(100)]
    assert_covers(actual, np.sqrt(1 + 16**0.9))


def test_a_front_that_saturates_has_no_slope_but_keeps_the_limits_of_its_early_part():
    growing = analyse_replicates([made_up()] * 2, box_case(8, "periodic"))
    assert "too short" in silent_reason(growing, SATURATED_WIDTH)
    assert growing[BETA].value == pytest.approx(0.5)
    saturated = family_vicsek(256, np.random.default_rng(0))
    assert "saturation" in silent_reason(saturated, BETA)
    assert saturated[STRIP_SPEED].value == pytest.approx(1, abs=0.001)
    for limit in (SPEED_LIMIT, BETA_CORRECTED):
        assert saturated.fits[limit].high < 256**1.6 / 10
