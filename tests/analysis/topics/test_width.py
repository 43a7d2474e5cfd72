import numpy as np
import pytest

from slfvrun.analysis.topics.width import BETA2, WIDTH_MEAN
from tests.analysis.made_up import T, analyse_replicates, made_up


def test_samples_after_the_barrier_stay_out_of_the_fits():
    squashed = made_up(front_width=np.where(T <= 150, np.sqrt(T), 0.1))
    result = analyse_replicates([squashed] * 2, earliest_end=150.5)
    assert result[BETA2].value == pytest.approx(0.5)
    assert "met the barrier at t = 150.5," in result.remarks[0]
    assert len(result.curves[WIDTH_MEAN].x) == 200
