import numpy as np
import pytest

from slfvrun.analysis.topics.types import diversity


def test_diversity_by_hand():
    types = np.array([7, 7, 2, 2, 5, 7])
    assert list(diversity(types, 2, periodic=False)) == pytest.approx([4, 3, 22 / 36, 1])
    assert list(diversity(types, 2, periodic=True)) == pytest.approx([3, 3, 22 / 36, 5 / 6])
