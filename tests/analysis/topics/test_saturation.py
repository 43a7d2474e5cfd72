import numpy as np
import pytest

from slfvrun.analysis.topics.growth import BETA
from slfvrun.analysis.topics.saturation import SATURATED_WIDTH
from tests.analysis.made_up import (
    analyse_replicates,
    assert_covers,
    box_case,
    family_estimates,
    made_up,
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
    return analyse_replicates(replicates, box_case(height, "periodic"), rng.integers(2**32))


def scaling(rng):
    return family_estimates([family_vicsek(height, rng) for height in (4, 8, 16, 32, 64)])


def test_finite_size_scaling_finds_alpha_and_z():
    actual = scaling(np.random.default_rng(0))
    assert actual["alpha_corrected"].value == pytest.approx(0.45, abs=0.02)
    assert actual["z"].value == pytest.approx(1.6, abs=0.05)


@pytest.mark.verify
def test_finite_size_scaling_covers_alpha_and_z():
    rng = np.random.default_rng(0)
    actual = [scaling(rng) for _ in range(40)]
    assert_covers([each["alpha_corrected"] for each in actual], 0.45)
    assert_covers([each["z"] for each in actual], 1.6)
    assert all(each["alpha"].value < 0.42 for each in actual)


@pytest.mark.verify
def test_the_saturated_width_is_covered():
    rng = np.random.default_rng(0)
    actual = [family_vicsek(16, rng)[SATURATED_WIDTH] for _ in range(100)]
    assert_covers(actual, np.sqrt(1 + 16**0.9))


def test_a_front_is_either_roughening_or_saturated():
    growing = analyse_replicates([made_up()] * 2, box_case(8, "periodic"))
    assert "too short" in silent_reason(growing, SATURATED_WIDTH)
    assert growing[BETA].value == pytest.approx(0.5)
    assert "saturation" in silent_reason(family_vicsek(4, np.random.default_rng(0)), BETA)
