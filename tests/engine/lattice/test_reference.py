import numpy as np

from slfvrun.model.laws.outlines import Footprint
from tests.reference import lattice as reference
from tests.support import simulation_of, sizes


def test_the_reference_engine_on_events_worked_by_hand():
    simulation = simulation_of(
        sizes((2, 2)),
        4,
        2,
        1,
        record={"front_interval": 2, "front_rows": [1, 3], "profiles": "all"},
    )
    square = Footprint(1, 1)
    # Column 1 is x = 0, row 2 is the axis, and column 6 is the barrier.
    listed = [(1, 4, 2), (1.5, 2, 0), (2.5, 4, 0), (3, 5, 2), (3.5, 2, 3)]
    events = [reference.LatticeEvent(*each, square) for each in listed]
    found = reference.LatticeProcess(simulation, np.random.default_rng()).run(events)
    np.testing.assert_array_equal(found.tau, [0, np.nan, np.nan, 3, 3, 3])
    np.testing.assert_array_equal(found.sigma, [0, *[np.nan] * 5])
    assert (found.end_time, found.barrier_time, found.detach_time) == (3, 3, 3)
    assert found.profiles.tolist() == [[2, 0, 0]]
