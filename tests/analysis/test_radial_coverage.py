"""The estimators of radial growth and of KPZ's amplitudes, against known answers."""

import functools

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
from tests.analysis.made_up import assert_covers, family_estimates, without_corrections


def of_the_oval(quantity):
    return truth.oval_study, lambda result: result[quantity]


def of_the_flat_case(quantity):
    return truth.disc_study, lambda results: results[0][quantity]


def of_all_the_discs(name):
    return truth.disc_study, lambda results: family_estimates(results)[name]


def gamma(results):
    (process,) = process_amplitudes(results)
    return process.gamma


@functools.cache
def studies_of_noise(study):
    with without_corrections():
        return [study.__wrapped__(seed) for seed in range(8)]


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
    "crossing_var_corrected": (of_the_oval(geodesics.CROSSING_VAR_CORRECTED), 0.7),
    "radial_beta": (of_the_oval(radial.RADIAL_BETA_CORRECTED), 1 / 3),
    "skewness": (of_the_oval(heights.SKEWNESS), 0.4),
    "radial_gamma": (of_the_oval(amplitudes.GAMMA_FROM_VARIANCE), 1),
    "a": (of_the_flat_case(amplitudes.A), truth.A),
    "gamma": ((truth.disc_study, gamma), truth.GAMMA),
    "gamma_from_variance": (of_the_flat_case(amplitudes.GAMMA_FROM_VARIANCE), truth.GAMMA),
    "mean_amplitude": (
        of_the_flat_case(amplitudes.MEAN_AMPLITUDE),
        GOE.mean * np.cbrt(truth.GAMMA),
    ),
    "gamma_from_mean": (of_the_flat_case(amplitudes.GAMMA_FROM_MEAN), truth.GAMMA),
    "chi_mean": (of_all_the_discs("chi_mean"), GOE.mean),
    "chi_var": (of_all_the_discs("chi_var"), GOE.variance),
    "covariance_ratio": (of_all_the_discs("covariance_ratio"), 1),
    "a_from_width": (of_all_the_discs("kpz_a_from_width"), truth.A),
    "strip_loss": (of_all_the_discs("strip_loss"), truth.A * truth.SPEED / 2),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_one_study_finds_the_truth(name):
    (study, estimate_of), answer = ANSWERS[name]
    estimate = estimate_of(study(0))
    assert estimate.value == pytest.approx(answer, abs=4 * estimate.error)
    assert estimate.error < 0.3 * abs(answer)


@pytest.mark.verify
@pytest.mark.parametrize("name", ANSWERS)
def test_error_bars_cover_the_truth(name):
    (study, estimate_of), answer = ANSWERS[name]
    quiet = studies_of_noise(study)
    with without_corrections():
        noise = [estimate_of(each).error for each in quiet]
    assert_covers([estimate_of(study(seed)) for seed in range(80)], answer, noise)


@pytest.mark.verify
def test_the_limit_shape_is_covered_in_every_direction():
    bands = [truth.oval_study(seed).curves[SPEED_BY_RAY] for seed in range(80)]
    misses = np.array([each.value - truth.oval_speed(truth.ANGLES) for each in bands])
    assert np.mean(np.abs(misses) < 1.96 * np.array([each.error for each in bands])) > 0.93
    noise = [each.curves[SPEED_BY_RAY].error for each in studies_of_noise(truth.oval_study)]
    assert 0.93 < np.mean(np.abs(misses - misses.mean(axis=0)) < 1.96 * np.mean(noise, 0)) < 0.97
