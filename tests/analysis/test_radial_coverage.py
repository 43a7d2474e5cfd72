"""The estimators of radial growth and of KPZ's amplitudes, against known answers."""

import numpy as np
import pytest

from slfvrun.analysis.theory.tracy_widom import GOE
from slfvrun.analysis.topics import (
    amplitudes,
    geodesics,
    heights,
    limit_shape,
    radial,
    speed,
)
from slfvrun.analysis.topics.limit_shape import SPEED_BY_RAY
from slfvrun.analysis.topics.predictions import process_amplitudes
from tests.analysis import made_up_kpz as truth
from tests.analysis.made_up import assert_covers, family_estimates


def of_the_oval(quantity):
    return lambda seed: truth.oval_study(seed)[quantity]


def of_the_flat_case(quantity):
    return lambda seed: truth.disc_study(seed)[0][quantity]


def of_all_the_discs(name):
    return lambda seed: family_estimates(truth.disc_study(seed))[name]


def gamma(seed):
    (process,) = process_amplitudes(truth.disc_study(seed))
    return process.gamma


ANSWERS = {
    "axis_speed": (of_the_oval(limit_shape.AXIS_SPEED), truth.SPEED_X),
    "diagonal": (
        of_the_oval(limit_shape.DIAGONAL_RATIO),
        truth.oval_speed(np.pi / 4) / truth.SPEED_X,
    ),
    "lambda": (of_the_oval(limit_shape.LAMBDA), truth.CURVATURE),
    "speed_limit": (of_the_oval(speed.SPEED_LIMIT), truth.SPEED_X),
    "wandering": (of_the_oval(geodesics.WANDERING_EXPONENT), 0.6),
    "wandering_median": (of_the_oval(geodesics.MEDIAN_WANDERING_EXPONENT), 0.6),
    "crossing_var": (of_the_oval(geodesics.CROSSING_VAR_EXPONENT), 0.7),
    "radial_beta": (of_the_oval(radial.RADIAL_BETA_CORRECTED), 1 / 3),
    "skewness": (of_the_oval(heights.SKEWNESS), 0.4),
    "radial_gamma": (of_the_oval(amplitudes.GAMMA_FROM_VARIANCE), 1),
    "a": (of_the_flat_case(amplitudes.A), truth.A),
    "gamma": (gamma, truth.GAMMA),
    "gamma_from_variance": (of_the_flat_case(amplitudes.GAMMA_FROM_VARIANCE), truth.GAMMA),
    "gamma_from_mean": (of_the_flat_case(amplitudes.GAMMA_FROM_MEAN), truth.GAMMA),
    "chi_mean": (of_all_the_discs("chi_mean"), GOE.mean),
    "chi_var": (of_all_the_discs("chi_var"), GOE.variance),
    "covariance_ratio": (of_all_the_discs("covariance_ratio"), 1),
    "a_from_width": (of_all_the_discs("kpz_a_from_width"), truth.A),
    "strip_loss": (of_all_the_discs("strip_loss"), truth.A * truth.SPEED / 2),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_one_study_finds_the_truth(name):
    estimate_of, answer = ANSWERS[name]
    estimate = estimate_of(0)
    assert estimate.value == pytest.approx(answer, abs=4 * estimate.error)
    assert estimate.error < 0.3 * abs(answer)


@pytest.mark.verify
@pytest.mark.parametrize("name", ANSWERS)
def test_error_bars_cover_the_truth(name):
    estimate_of, answer = ANSWERS[name]
    assert_covers([estimate_of(seed) for seed in range(80)], answer)


@pytest.mark.verify
def test_the_limit_shape_is_covered_in_every_direction():
    bands = [truth.oval_study(seed).curves[SPEED_BY_RAY] for seed in range(80)]
    scores = np.array(
        [(each.value - truth.oval_speed(truth.ANGLES)) / each.error for each in bands]
    )
    assert 0.93 < np.mean(np.abs(scores) < 1.96) < 0.97
