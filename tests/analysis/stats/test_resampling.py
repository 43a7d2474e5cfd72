import numpy as np
import pytest

from slfvrun.analysis.stats.resampling import Estimate, Resampler


def test_the_error_of_a_mean_is_right_even_for_few_replicates():
    values = np.array([1.0, 2, 6])
    draws = Resampler(3, 10_000, np.random.default_rng(0)).mean(values)
    assert Estimate(draws).error == pytest.approx(values.std(ddof=1) / np.sqrt(3), rel=0.03)


@pytest.mark.parametrize("count", [7, 900])
@pytest.mark.parametrize("observations", [1, 2])
def test_each_draw_of_a_median_is_that_of_whole_resampled_replicates(observations, count):
    values = np.random.default_rng(1).normal(size=(count, 3, observations))
    draws = Resampler(count, 20, np.random.default_rng(2)).median(values)
    rng, median = np.random.default_rng(2), np.median(values, axis=(0, 2))
    resampled = [np.median(values[rng.integers(count, size=count)], axis=(0, 2)) for _ in range(20)]
    assert draws[0] == pytest.approx(median)
    assert draws[1:] - median == pytest.approx((resampled - median) * np.sqrt(count / (count - 1)))
