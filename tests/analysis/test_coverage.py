"""Each estimator finds a known answer, and its error bar covers it at the stated rate."""

import numpy as np
import pytest

from slfvrun.analysis.topics import growth, heights, hitting_times, roughness, speed, types, width
from tests.analysis.made_up import (
    DETACH,
    KPZ_SPEED,
    TRUE_LAG,
    TRUE_SPEED,
    T,
    X,
    analyse_replicates,
    assert_covers,
    assert_results_cover,
    brownian,
    coarsening,
    kpz_like,
    made_up,
    natural_case,
    paper_like,
    studies,
)

ANSWERS = [
    (paper_like, hitting_times.SPEED, TRUE_SPEED),
    (paper_like, hitting_times.VAR_TAU_EXPONENT, 0.5),
    (paper_like, hitting_times.VAR_SIGMA_EXPONENT, 0.5),
    (paper_like, hitting_times.LAG, TRUE_LAG),
    (paper_like, width.DETACH_TIME, DETACH),
    (paper_like, width.BETA1, 0.6),
    (paper_like, width.BETA2, 0.3),
    (paper_like, growth.LAG_EXPONENT, 0),
    (kpz_like, speed.SPEED_LIMIT, KPZ_SPEED),
    (kpz_like, growth.BETA_CORRECTED, 1 / 3),
    (kpz_like, growth.VAR_TAU_CORRECTED, 0.7),
    (kpz_like, growth.VAR_SIGMA_CORRECTED, 0.6),
    (kpz_like, heights.SKEWNESS, 0.4),
    (kpz_like, heights.KURTOSIS, 0.24),
    (brownian, roughness.ALPHA, 0.5),
    (coarsening, types.SECTORS_DECAY, 2 / 3),
    (coarsening, types.SURVIVING_TYPES_DECAY, 2 / 3),
    (coarsening, types.LOCAL_HETEROZYGOSITY_DECAY, 2 / 3),
]
KNOWN_ANSWERS = pytest.mark.parametrize(
    ("maker", "quantity", "truth"), ANSWERS, ids=lambda value: getattr(value, "name", None)
)


@KNOWN_ANSWERS
def test_one_study_finds_the_truth(maker, quantity, truth):
    (result,) = studies(maker, count=1)
    assert result[quantity].value == pytest.approx(truth, abs=4 * result[quantity].error)


@pytest.mark.verify
@KNOWN_ANSWERS
def test_error_bars_cover_the_truth(maker, quantity, truth):
    assert_results_cover(studies(maker), quantity, truth)


@pytest.mark.parametrize(("beta", "alpha"), [(0.2, 0.3), (0.45, 0.42)])
def test_exponents_that_are_not_those_of_kpz_are_found(beta, alpha):
    x, rows = 5 * X, 256
    distances = np.minimum(np.arange(rows), rows - np.arange(rows))
    # Its mean squared difference, round the front, is an exact power of the distance.
    profile = np.fft.irfft(np.sqrt(np.fft.rfft(-(distances ** (2 * alpha))).real.clip(0)))
    replicates = [
        made_up(
            x=x,
            probe_tau=x[None] + sign * x**beta,
            probe_sigma=x[None] + sign * x**beta + x**0.1,
            front_position=KPZ_SPEED * T,
            front_width=T**beta,
            profile_t=T[-1:],
            profiles=profile[None],
        )
        for sign in (-1, 1)
    ]
    result = analyse_replicates(replicates, natural_case(rows))
    expected = {
        growth.BETA_CORRECTED: beta,
        growth.VAR_TAU_CORRECTED: 2 * beta,
        growth.VAR_SIGMA_CORRECTED: 2 * beta,
        growth.LAG_EXPONENT: 0.1,
        roughness.ALPHA: alpha,
    }
    assert {each: result[each].value for each in expected} == pytest.approx(expected, rel=1e-5)


@pytest.mark.verify
def test_a_constant_term_biases_the_slope_and_the_check_sees_it():
    slopes = [each[growth.BETA] for each in studies(kpz_like)]
    with pytest.raises(AssertionError):
        assert_covers(slopes, 1 / 3)
    assert all(each.value < 0.315 for each in slopes)
    assert not any(each.drifts for each in slopes)  # it is no limit, and is expected to move


@pytest.mark.verify
def test_data_with_no_drift_is_seldom_marked():
    limits = [(maker, quantity) for maker, quantity, _ in ANSWERS if not quantity.over_window]
    marked = np.array([[each[limit].drifts for each in studies(maker)] for maker, limit in limits])
    assert marked.mean() <= 0.004
    assert marked.sum(axis=1).max() <= 3  # of 200, where 0.4 are expected
