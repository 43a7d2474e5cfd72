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


def test_links_fill_their_limit_and_are_then_refused(monkeypatch):
    simulation = simulation_of(SQUARES, 400, 400, 2, step=0, record={"ancestry": {"samples": 2}})
    expected = run(simulation)
    make_history, histories = tracker.empty_history, []

    def with_few_links(*arguments):
        history = make_history(*arguments)
        histories.append(history)
        return history._replace(links=history.links[:1000])

    monkeypatch.setattr(tracker, "empty_history", with_few_links)
    run(simulation)
    needed = int(histories[0].counts["links"][0])
    assert needed > 2**12  # or the limit would also cut the nodes' table, to no power of two
    monkeypatch.setattr(limits, "MOST_RECORDS", needed + 4)  # a link for each tile of an event
    assert_same(run(simulation), expected)
    monkeypatch.setattr(limits, "MOST_RECORDS", needed - 1)
    with pytest.raises(SlfvError, match="records at once"):
        run(simulation)
