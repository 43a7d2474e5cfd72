"""What is numbered in 32 bits is refused before it overflows. Small limits stand in for 2³¹."""

import numpy as np
import pytest

from slfvrun.engine.plane.ancestry import limits, tracker
from slfvrun.engine.plane.grid import pages
from slfvrun.errors import SlfvError
from tests.engine.replaying import run_tuned
from tests.support import assert_same, radial_simulation, simulation_of, sizes

SQUARES = sizes((4, 4))


def run(simulation):
    return run_tuned(simulation, np.random.SeedSequence(1))


def test_too_many_tiles_are_refused(monkeypatch):
    monkeypatch.setattr(pages, "_MOST_PAGES", 40)
    with pytest.raises(SlfvError, match="2,560 tiles; lower"):
        run(radial_simulation(SQUARES, 900))


def test_a_front_that_goes_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(pages, "_FARTHEST_PAGE", 50)
    with pytest.raises(SlfvError, match="400 tiles; shrink"):
        run(simulation_of(SQUARES, 9000, 5, 2, "periodic", step=0))


def test_too_many_nodes_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_RECORDS", 2**6)
    with pytest.raises(SlfvError, match="more than 64 records"):
        run(simulation_of(SQUARES, 200, 100, 2, step=0, record={"types": True}))


def test_the_history_grows_up_to_its_limit_and_is_then_refused(monkeypatch):
    simulation = simulation_of(SQUARES, 400, 400, 2, step=0, record={"ancestry": {"samples": 2}})
    expected = run(simulation)
    make_history = tracker.empty_history
    monkeypatch.setattr(tracker, "empty_history", lambda spec, grid, _: make_history(spec, grid, 9))
    assert_same(run(simulation), expected)
    monkeypatch.setattr(limits, "MOST_RECORDS", 2**13)
    with pytest.raises(SlfvError, match="records at once"):
        run(simulation)
