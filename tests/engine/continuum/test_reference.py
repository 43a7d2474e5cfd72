import math
from dataclasses import replace

import numpy as np
import pytest

from slfvrun.engine.plane.shapes.ellipses import ellipses_meet
from tests.engine.replaying import reference_process, uncached_kernel
from tests.reference.continuum import ContinuumEvent
from tests.reference.shapes import Ellipse, Rectangle
from tests.support import radial_simulation, simulation_of, sizes


def squares(*listed):
    return [ContinuumEvent(time, Rectangle(x, y, 1, 1)) for time, x, y in listed]


def test_a_half_plane_worked_by_hand():
    record = {"front_interval": 2, "profile_spacing": 1, "front_span": [-1, 1], "probe_spacing": 1}
    simulation = simulation_of(sizes((2, 2)), 4, 4, 1, step=0, record={**record, "profiles": "all"})
    # The first misses, and the fourth only touches. Then (1.25, 0) to (1.5, 0) is still empty,
    # though every probe is covered, until the fifth.
    events = squares(
        (1, 3, 0), (1.5, 0.25, 0.5), (2.5, 1, 1.5), (3, 2.5, -0.5), (3.5, 1, 0), (5, 4.5, 0)
    )
    found = reference_process(simulation).run(events)
    np.testing.assert_array_equal(found.tau, [0, 1.5, 3, 3, 5, 5])
    np.testing.assert_array_equal(found.sigma, [0, 1.5, 3.5, 3.5, 5, 5])
    assert (found.detach_time, found.barrier_time, found.end_time) == (3, 5, 5)
    assert found.profiles.tolist() == [[0, 1.25, 1.25], [3.5, 3.5, 2]]


def test_a_point_worked_by_hand():
    record = {"rays": 8, "probe_spacing": 1, "front_interval": 2, "profiles": "all"}
    simulation = radial_simulation(sizes((2, 2)), 3, record=record)
    found = reference_process(simulation).run(
        squares((0.5, 1.5, 0), (1, 0.5, 0.25), (3, 1.75, -1.5))
    )
    np.testing.assert_array_equal(found.crossing_times[0], [0, 1, 3, np.nan])
    np.testing.assert_array_equal(found.crossing_offsets[0], [0, 0.25, -1.5, np.nan])
    np.testing.assert_array_equal(found.crossing_offsets[3], [0, 1.75, 1.75, np.nan])
    root = math.sqrt(2)  # the rays run from −180° on
    assert found.profiles[0] == pytest.approx(
        [0.5, root / 2, 0.75, 0.75 * root, 1.5, 1.25 * root, 1.25, root / 2]
    )
    assert (found.barrier_time, found.detach_time) == (3, 1)


def test_ellipses_of_different_aspects_meet_exactly_when_they_share_a_point():
    rng, meet = np.random.default_rng(0), uncached_kernel(lambda *given: ellipses_meet(*given))
    for _ in range(60):
        a, b, other_a, other_b = 10 ** rng.uniform(-2, 0, 4)
        angle = rng.uniform(0, 2 * math.pi)
        # Put the second where it touches the first at the point with this normal.
        first, second = Ellipse(0, 0, a, b), Ellipse(0, 0, other_a, other_b)
        x = (a**2 / first.reach(angle) + other_a**2 / second.reach(angle)) * math.cos(angle)
        y = (b**2 / first.reach(angle) + other_b**2 / second.reach(angle)) * math.sin(angle)
        for factor in (1 - 1e-9, 1 + 1e-9):
            assert first.meets(replace(second, x=x * factor, y=y * factor)) == (factor < 1)
            assert meet(x * factor, y * factor, a, b, other_a, other_b) == (factor < 1)
