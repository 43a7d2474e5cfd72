"""Each estimator finds a known answer, and its error bar covers it at the stated rate."""

import numpy as np
import pytest

from slfvrun.analysis.topics import growth, heights, hitting_times, roughness, speed, types, width
from tests.analysis.made_up import (
    DETACH,
    KPZ_SPEED,
    TRUE_LAG,
    TRUE_SPEED,
    assert_covers,
    brownian,
    coarsening,
    kpz_like,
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
    assert_covers([each[quantity] for each in studies(maker)], truth)


@pytest.mark.verify
def test_a_constant_term_biases_the_plain_exponent_and_the_check_sees_it():
    with pytest.raises(AssertionError):
        assert_covers([each[growth.BETA] for each in studies(kpz_like)], 1 / 3)
    assert all(each[growth.BETA].value < 0.3 for each in studies(kpz_like))
    assert all(each[growth.BETA].drifts for each in studies(kpz_like))


@pytest.mark.verify
def test_data_with_no_drift_is_marked_at_most_one_time_in_twenty():
    marked = np.array(
        [[each[quantity].drifts for each in studies(maker)] for maker, quantity, _ in ANSWERS]
    )
    assert 0 < marked.mean() <= 0.05
    assert marked.mean(axis=1).max() <= 0.05 + np.sqrt(0.05 / marked.shape[1])
