import numpy as np
import pytest

from tests.reference.samples import kept_means
from tests.support import simulation_of, sizes

SMALL, LARGE = (simulation_of(sizes((side, side)), 20, 20, 4) for side in (4, 6))


@pytest.mark.parametrize(
    ("simulation", "shift", "count", "is_drawn_again"),
    [(SMALL, 0, 9, False), (LARGE, 0, 9, True), (SMALL, 1e-6, 9, True), (SMALL, 0, 11, True)],
)
def test_a_kept_sample_is_drawn_again_just_if_it_would_differ(
    simulation, shift, count, is_drawn_again, tmp_path
):
    def draw(count):
        counts.append(count)
        return np.arange(count)[:, None] + shift

    kept_means("sample", SMALL, lambda count: np.arange(count)[:, None], 9, tmp_path)
    counts = []
    means = kept_means("sample", simulation, draw, count, tmp_path)
    assert (count in counts) == is_drawn_again
    assert means.values == pytest.approx([(count - 1) / 2 + shift], abs=1e-12)
