import numpy as np

from tests.analysis.made_up import assert_covers, family_estimates, with_speeds


def test_the_trend_against_a_swept_value_is_covered():
    rng = np.random.default_rng(0)
    actual = [
        family_estimates(with_speeds("setting2", lambda case: 2 + 7 * case.swept["shapes.n"], rng))
        for _ in range(60)
    ]
    assert_covers([each["speed_slope"] for each in actual], 7)
