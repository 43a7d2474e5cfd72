import numpy as np
import pytest

from slfvrun.analysis.stats.resampling import Estimate, Resampler


def test_the_error_of_a_mean_is_right_even_for_few_replicates():
    values = np.array([1.0, 2, 6])
    draws = Resampler(3, 10_000, np.random.default_rng(0)).mean(values)
    assert Estimate(draws).error == pytest.approx(values.std(ddof=1) / np.sqrt(3), rel=0.03)
