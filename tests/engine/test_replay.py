"""The tuned engine's events, replayed through a reference engine, give the same record.

So they do with all the events that it left out, which shows that those could not matter.
"""

from dataclasses import replace

import numpy as np
import pytest

from slfvrun.engine.plane.events.random_numbers import TICKS
from slfvrun.engine.plane.grid.tiles import ACTIVE, RETIRED, UNTOUCHED
from slfvrun.engine.plane.kernel import stepping
from slfvrun.engine.plane.kernel.proposals import NOT_LOWEST, UNPLACED, VOID
from slfvrun.model.stops import AtBarrier
from tests.engine.models import MODELS, random_model
from tests.engine.replaying import (
    as_reference_events,
    erosions_meeting,
    logged_run,
    reference_process,
    run_tuned,
)
from tests.support import assert_same, simulation_of, sizes


def proposals_since(kernel, clock):
    """Yield a step's proposals as timed events, each with whether it must be taken."""
    state, time = kernel.state, clock["now"].item()
    batch, numbers = state.batch[0], state.random.numbers[0]
    for tick in range(clock["tick"] % TICKS, state.clock["tick"][0]):
        time += numbers["wait"][tick].item() * (
            1 / (state.clock["slots"] * state.clock["slot_rate"]).item()
        )
        if not batch["flags"][tick] & (VOID | UNPLACED):
            size = (
                numbers[name][tick].item() for name in ("half_width", "half_height", "size_class")
            )
            place = batch["x"][tick].item(), batch["y"][tick].item()
            yield (time, *place, *size), not batch["flags"][tick] & NOT_LOWEST


def random_events(kernel, count, rng):
    """Draw events with the sizes of the law, uniform in the box or near the occupied set."""
    model, spec = kernel.simulation.model, kernel.spec
    half = kernel.front.max() + 2 * float(max(model.largest_sides) / model.space.unit)
    far_behind = kernel.front.min() - 8 * (half - kernel.front.max())
    if model.space.volume:
        left, right, bottom, top = spec.centres._replace(left=max(spec.centres.left, far_behind))
    else:
        left, right, bottom, top = max(-half, far_behind - 2 * half), half, -half, half
    x, y = rng.uniform(left, min(right, half), count), rng.uniform(bottom, top, count)
    if not model.space.step:
        return x, y, *np.divide(model.law.sample(count, rng)[:2], 2), np.zeros(count, int)
    kinds = rng.choice(len(spec.classes), count, p=spec.classes["probability"])
    classes = spec.classes[kinds]
    return np.round(x), np.round(y), classes["half_width"], classes["half_height"], kinds


def replayed(run, extras=12):
    """Return the reference engine's record, and how many events of each sort were added."""
    process, added = reference_process(run.simulation), {RETIRED: 0, UNTOUCHED: 0}
    return process.run(events_with_extras(run, process, added, extras)), added


def events_with_extras(run, process, added, extras, draw=random_events):
    """Yield a run's events for a reference. After each batch come some that it would not draw."""
    simulation, kernel, rng = run.simulation, run.kernel, np.random.default_rng(0)
    kernel.ticks_per_step = 1
    while not run.finished:
        before = kernel.state.clock.copy()[0]
        run.step()
        fired = kernel.fired.tolist()
        moved = kernel.state.clock["total_ticks"][0] - before["total_ticks"]
        for proposal, must_be_taken in proposals_since(kernel, before) if moved else ():
            if fired and fired[0] == proposal:
                (event,) = as_reference_events(simulation, [fired.pop(0)])
                assert process.fires(event)
                yield event
            elif must_be_taken:
                assert not process.fires(*as_reference_events(simulation, [proposal]))
        assert not fired
        if run.finished:
            break
        others = draw(kernel, extras * moved // 32, rng)
        undrawn = ~erosions_meeting(kernel, ACTIVE, *others[:4])
        behind = erosions_meeting(kernel, RETIRED, *others[:4])
        now = np.nextafter(kernel.now, np.inf)
        for index in np.flatnonzero(undrawn):
            (event,) = as_reference_events(simulation, [(now, *(each[index] for each in others))])
            assert process.fires(event) == behind[index]
            added[RETIRED if behind[index] else UNTOUCHED] += 1
            yield event


@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.verify) for k in (1, 2))])
@pytest.mark.parametrize("name", MODELS)
def test_replay_gives_the_same_record(name, seed):
    run = logged_run(MODELS[name], seed)
    expected, _ = replayed(run, extras=30 if seed else 8)
    assert run.finished
    assert len(expected.t) > 3
    assert_same(run.result(), expected, tolerance=1e-9)


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(k, marks=pytest.mark.verify) for k in range(12, 120))]
)
@pytest.mark.parametrize("rule", ["contact", "centre"])
def test_the_same_on_random_models_with_extreme_sizes_and_boxes(seed, rule):
    simulation = random_model(seed, rule)
    run = logged_run(simulation, seed)
    expected, _ = replayed(run)
    assert_same(run.result(), expected, tolerance=1e-9 * float(simulation.model.space.barrier))


@pytest.mark.verify
@pytest.mark.parametrize("seed", range(100))
def test_the_same_on_random_lattices(seed):
    rng = np.random.default_rng(seed)
    listed = [(*rng.integers(1, 15, 2).tolist(), int(rng.integers(1, 50))) for _ in range(2)]
    shapes = sizes((3, 3, 50), *listed, kind=rng.choice(["rectangles", "ellipses"]))
    boundary = rng.choice(["open", "periodic"])
    height = int(rng.integers(15, 40)) if boundary == "periodic" else 2 * int(rng.integers(1, 15))
    run = logged_run(simulation_of(shapes, 40, height, 8, boundary, stop="bulk"), seed)
    expected, _ = replayed(run)
    assert_same(run.result(), expected, tolerance=1e-9)


@pytest.mark.parametrize(
    "name", ["lattice: squares", "continuum: squares", "radial: squares", "centre: squares"]
)
def test_events_are_added_on_both_sides_and_a_planted_fault_is_seen(name):
    _, added = replayed(logged_run(MODELS[name], 0), extras=60)
    assert min(added.values()) > 30
    run = logged_run(MODELS[name], 0)
    state = run.kernel.state
    too_wide = state.sizes._replace(classes=state.sizes.classes.copy())
    too_wide.classes["outer_margin_x"] += 1.4  # its paint, by about a pixel
    run.kernel.state = state._replace(sizes=too_wide)
    with pytest.raises(AssertionError):
        replayed(run)


@pytest.mark.parametrize("name", ["continuum: periodic", "lattice: several sizes"])
def test_replay_holds_while_the_ring_of_edges_grows(name, monkeypatch):
    monkeypatch.setattr(stepping, "_EDGES_OF_A_ROW", 0)
    simulation = MODELS[name]
    taller = replace(simulation.model.space, height=simulation.model.space.height * 4)
    run = logged_run(replace(simulation.moved_to(taller), stop=AtBarrier()), 0)
    at_first = len(run.kernel.state.edges.ring)
    expected, _ = replayed(run, extras=0)
    assert len(run.kernel.state.edges.ring) > at_first
    assert_same(run.result(), expected, tolerance=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_logging_pausing_and_restoring_change_no_number(name):
    simulation = MODELS[name]
    run = logged_run(simulation, 5)
    while not run.finished:
        saved = {key: array.copy() for key, array in run.checkpoint().items()}
        run = logged_run(simulation, 6)
        run.restore(saved)
        run.kernel.ticks_per_step = 200
        for _ in range(3):
            if not run.finished:
                run.step()
    assert_same(run.result(), run_tuned(simulation, simulation.stream(5, 0)))
