"""The tuned engine's events, replayed through a reference engine, give the same record.

So they do with all the events that it left out, which shows that those could not matter.
"""

from dataclasses import replace

import numpy as np
import pytest

from slfvrun.engine.driver.run import KernelRun
from slfvrun.engine.kernel import start
from slfvrun.engine.kernel.draws import TICKS
from slfvrun.engine.kernel.grid import ACTIVE, RETIRED, UNTOUCHED
from slfvrun.engine.kernel.proposals import NOT_LOWEST, UNPLACED, VOID
from tests.engine.models import MODELS, random_model
from tests.engine.replaying import (
    for_reference,
    process_of,
    scene_of,
    sweeps_meeting,
    traced_run,
    tuned,
)
from tests.support import assert_same, simulation_of, sizes


def proposals_since(growth, clock):
    """Those of a step within one batch, as timed events, each with whether it must be taken."""
    state, time = growth.state, clock["now"].item()
    batch, numbers = state.batch[0], state.draws.numbers[0]
    for tick in range(clock["tick"] % TICKS, state.clock["tick"][0]):
        time += numbers["wait"][tick].item() * (1 / state.clock["slots"].item())
        if not batch["needs"][tick] & (VOID | UNPLACED):
            size = (numbers[name][tick].item() for name in ("a", "b", "kind"))
            place = batch["x"][tick].item(), batch["y"][tick].item()
            yield (time, *place, *size), not batch["needs"][tick] & NOT_LOWEST


def any_events(growth, count, rng):
    """Uniform in the box, or near the occupied set, with the sizes of the law."""
    model, scene = growth.simulation.model, growth.scene
    half = growth.front.max() + 2 * float(max(model.law.largest) / model.unit)
    left, right, bottom, top = (-half, half, -half, half) if model.radial else scene.box
    left = max(left, growth.front.min() - 8 * (half - growth.front.max()) - 2 * half * model.radial)
    x, y = rng.uniform(left, min(right, half), count), rng.uniform(bottom, top, count)
    if not model.on_lattice:
        return x, y, *np.divide(model.law.sample(count, rng), 2), np.zeros(count, int)
    kinds = rng.choice(len(scene.classes), count, p=scene.classes["probability"])
    return np.round(x), np.round(y), scene.classes["a"][kinds], scene.classes["b"][kinds], kinds


def replayed(run, extras=12):
    """Returns the reference engine's record, and how many events of each sort were added.

    After each batch come some events that the kernel would not draw at that moment.
    """
    simulation, growth, rng = run.simulation, run.growth, np.random.default_rng(0)
    process, added = process_of(simulation), {RETIRED: 0, UNTOUCHED: 0}
    growth.budget = 1

    def events():
        while not run.finished:
            before = growth.state.clock.copy()[0]
            run.step()
            fired = growth.fired.tolist()
            moved = growth.state.clock["ticks"][0] - before["ticks"]
            for proposal, must_be_taken in proposals_since(growth, before) if moved else ():
                if fired and fired[0] == proposal:
                    (event,) = for_reference(simulation, [fired.pop(0)])
                    assert process.fires(event)
                    yield event
                elif must_be_taken:
                    assert not process.fires(*for_reference(simulation, [proposal]))
            assert not fired
            if run.finished:
                break
            others = any_events(growth, extras * moved // 32, rng)
            undrawn = ~sweeps_meeting(growth, ACTIVE, *others[:4])
            behind = sweeps_meeting(growth, RETIRED, *others[:4])
            now = np.nextafter(growth.now, np.inf)
            for index in np.flatnonzero(undrawn):
                (event,) = for_reference(simulation, [(now, *(each[index] for each in others))])
                assert process.fires(event) == behind[index]
                added[RETIRED if behind[index] else UNTOUCHED] += 1
                yield event

    return process.run(events()), added


@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.verify) for k in (1, 2))])
@pytest.mark.parametrize("name", MODELS)
def test_replay_gives_the_same_record(name, seed):
    run = traced_run(MODELS[name], seed)
    expected, _ = replayed(run, extras=30 if seed else 8)
    assert run.finished
    assert len(expected.t) > 3
    assert_same(run.result(), expected, tolerance=1e-9)


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(k, marks=pytest.mark.verify) for k in range(12, 120))]
)
def test_the_same_on_random_models_with_extreme_sizes_and_boxes(seed):
    simulation = random_model(seed)
    run = traced_run(simulation, seed)
    expected, _ = replayed(run)
    assert_same(run.result(), expected, tolerance=1e-9 * float(simulation.model.domain.barrier))


@pytest.mark.verify
@pytest.mark.parametrize("seed", range(100))
def test_the_same_on_random_lattices(seed):
    rng = np.random.default_rng(seed)
    listed = [(*rng.integers(1, 15, 2).tolist(), int(rng.integers(1, 50))) for _ in range(2)]
    shapes = sizes((3, 3, 50), *listed, kind=rng.choice(["rectangles", "ellipses"]))
    boundary = rng.choice(["open", "periodic"])
    height = int(rng.integers(15, 40)) if boundary == "periodic" else 2 * int(rng.integers(1, 15))
    run = traced_run(simulation_of(shapes, 40, height, 8, boundary, stop="bulk"), seed)
    expected, _ = replayed(run)
    assert_same(run.result(), expected, tolerance=1e-9)


@pytest.mark.parametrize("name", ["lattice: squares", "continuum: squares", "radial: squares"])
def test_events_are_added_on_both_sides_and_a_planted_fault_is_seen(name):
    _, added = replayed(traced_run(MODELS[name], 0), extras=60)
    assert min(added.values()) > 30
    run = traced_run(MODELS[name], 0)
    state = run.growth.state
    too_wide = state.sizes._replace(classes=state.sizes.classes.copy())
    too_wide.classes["outer_a"] += 1.4  # its paint, by about a pixel
    run.growth.state = state._replace(sizes=too_wide)
    with pytest.raises(AssertionError):
        replayed(run)


@pytest.mark.parametrize("name", ["continuum: periodic", "lattice: several sizes"])
def test_replay_holds_while_the_ring_of_edges_grows(name, monkeypatch):
    monkeypatch.setattr(start, "_EDGES_OF_A_ROW", 0)
    simulation = MODELS[name]
    taller = replace(simulation.model.domain, height=simulation.model.domain.height * 4)
    model = replace(simulation.model, domain=taller, theta=simulation.model.intensity * taller.area)
    run = traced_run(replace(simulation, model=model, stop="barrier"), 0)
    at_first = len(run.growth.state.edges.ring)
    expected, _ = replayed(run, extras=0)
    assert len(run.growth.state.edges.ring) > at_first
    assert_same(run.result(), expected, tolerance=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_tracing_pausing_and_restoring_change_no_number(name):
    simulation = MODELS[name]
    run = traced_run(simulation, 5)
    while not run.finished:
        saved = {key: array.copy() for key, array in run.checkpoint().items()}
        run = KernelRun(simulation, scene_of(simulation), simulation.stream(6, 6), traced=True)
        run.restore(saved)
        run.growth.budget = 200
        for _ in range(3):
            if not run.finished:
                run.step()
    assert_same(run.result(), tuned(simulation, simulation.stream(5, 0)))
