"""The tuned engine's events, replayed through the reference engine, give the same record."""

import numpy as np
import pytest

from slfvrun.engine.lattice import growth, reference, tuned
from tests.engine.lattice.models import MODELS, events_of_step, occupied_in_ring
from tests.support import assert_same


def replayed(simulation, seed):
    run, rng = (
        tuned.Run(simulation, simulation.stream(seed, 0), traced=True),
        np.random.default_rng(0),
    )
    events = []
    while not run.finished:
        start = run.growth.now
        run.step()
        events += events_of_step(run.growth, start, rng)
    process = reference.Process(simulation, rng)
    return run, process, process.run(events)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", MODELS)
def test_replay_gives_the_same_record_and_grid(name, seed):
    run, process, expected = replayed(MODELS[name], seed)
    assert len(expected.t) > 3
    assert_same(run.result(), expected, tolerance=1e-9)
    first, held = occupied_in_ring(run.growth)
    occupied = np.isfinite(process.arrival[:, first:])
    assert np.array_equal(held, occupied[:, : held.shape[1]])
    assert not occupied[:, held.shape[1] :].any()


@pytest.mark.parametrize("name", ["several sizes", "wider than 128", "periodic", "one site high"])
def test_replay_holds_while_the_ring_and_the_tile_list_grow(name, monkeypatch):
    def cramped(*arguments, **options):
        active = initial(*arguments, **options)
        return active._replace(tiles=active.tiles[:8])

    initial = growth.initial_active_set
    monkeypatch.setattr(growth, "front_depth", lambda _: 1)
    monkeypatch.setattr(growth, "initial_active_set", cramped)
    run, _, expected = replayed(MODELS[name], 0)
    assert len(run.growth.state.active.tiles) > 8
    assert_same(run.result(), expected, tolerance=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_tracing_pausing_and_restoring_change_no_number(name):
    simulation = MODELS[name]
    stream = simulation.stream(5, 0)
    run = tuned.Run(simulation, stream, traced=True)
    while not run.finished:
        saved = {key: array.copy() for key, array in run.checkpoint().items()}
        run = tuned.Run(simulation, simulation.stream(6, 6), traced=True)
        run.restore(saved)
        run.growth.budget = 200
        run.step()
    assert_same(run.result(), tuned.simulate(simulation, stream))
