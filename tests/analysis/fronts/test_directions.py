import numpy as np
import pytest

from slfvrun.analysis.fronts.directions import directions_of
from tests.support import radial_simulation, sizes

MIRRORS = [-180, 0]
SWAP = [-180, -90, 0, 90]
ALL = list(range(-180, 180, 15))


def directions(shapes, rays=24):
    return directions_of(radial_simulation(shapes, 50).model, rays)


@pytest.mark.parametrize(
    ("shapes", "equal_to_the_axis"),
    [
        (sizes((1, 1)), SWAP),
        (sizes((2, 1)), MIRRORS),
        (sizes((2, 1, 1), (1, 2, 1)), SWAP),
        (sizes((2, 1, 1), (1, 2, 2)), MIRRORS),
        (sizes((1, 1, 1), (2, 2, 3), kind="ellipses"), ALL),
        (sizes((2, 1, 1), (1, 2, 1), kind="ellipses"), SWAP),
        (sizes((2, 1), kind="ellipses"), MIRRORS),
        ({"kind": "uniform", "width": [1, 2], "height": [1, 2]}, SWAP),
        ({"kind": "uniform", "width": [1, 2], "height": [1, 3]}, MIRRORS),
        ({"kind": "power_law", "exponent": 2, "width": [1, 2], "aspect": 1}, SWAP),
        ({"kind": "power_law", "exponent": 2, "width": [1, 2], "aspect": 2}, MIRRORS),
    ],
)
def test_only_symmetry_pools_rays(shapes, equal_to_the_axis):
    actual = directions(shapes)
    assert actual.angles[actual.axis].tolist() == equal_to_the_axis


def test_a_direction_holds_its_mirror_images():
    actual = directions(sizes((2, 1)))
    assert actual.least_angles.tolist() == list(range(0, 91, 15))
    assert actual.angles[actual.of_ray == 2].tolist() == [-150, -30, 30, 150]
    assert actual.means(np.abs(np.sin(np.radians(actual.angles))))[2] == pytest.approx(0.5)


def test_many_rays_are_thinned_without_losing_the_diagonal():
    actual = directions(sizes((1, 1)), rays=4000)
    assert len(actual.angles) == 400
    assert actual.least_angles[-1] == 45
