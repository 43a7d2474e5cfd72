"""The tuned engine's events, replayed through the reference, give the same record.

So they do with the events that it left out, which shows that those could not matter.
"""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from slfvrun.engine.recording.run import RecordedRun
from slfvrun.engine.voxels.blocks import FULL, RETIRED, UNTOUCHED
from slfvrun.engine.voxels.spec import spec_of
from slfvrun.engine.voxels.stepping import VoxelKernel
from slfvrun.model.stops import AtTime
from tests.engine.replaying import run_tuned
from tests.engine.voxels.models import MODELS, random_model
from tests.reference.space import Body, SpaceEvent, SpaceProcess
from tests.support import assert_same


def logged_run(simulation, seed, keep_holes=False):
    spec = spec_of(simulation.model, keep_holes)
    return RecordedRun(VoxelKernel(simulation, spec, np.random.SeedSequence(seed), logged=True))


def short_run(simulation, seed, most_events, keep_holes=False):
    """Return a fresh run that stops after so many events at most, as the reference is slow."""
    trial, times = logged_run(simulation, seed, keep_holes), []
    while not trial.finished and len(times) <= most_events:
        trial.step()
        times += trial.kernel.events["time"].tolist()
    if len(times) > most_events:
        simulation = replace(simulation, stop=AtTime(Fraction(f"{times[most_events]:.4g}")))
    return logged_run(simulation, seed, keep_holes)


def as_reference_event(process, time, solid):
    dimension = process.model.dimension
    centre, half = np.reshape(solid, (2, 3))[:, :dimension].copy()
    return SpaceEvent(time, Body(centre, half, process.is_round))


def states_under(kernel, body):
    """Return the states of the cells that a body's erosion meets, with FULL for any active one."""
    spec, cells, axes = kernel.spec, kernel.state.cells, len(body.centre)
    centre, erosion = np.zeros((2, 3))
    centre[:axes], erosion[:axes] = body.centre, np.maximum(body.half - spec.core[:axes], 0)
    low, high = ((centre + side * erosion - spec.origin) // spec.cell for side in (-1, 1))
    indices = np.array(list(product(*map(np.arange, low, high + 1))), int) - cells.first
    shape = np.array(cells.directory.shape)
    indices = np.where(spec.is_periodic, indices % shape, np.clip(indices, 0, shape - 1))
    blocks = set(cells.directory[tuple(indices.T)].tolist())
    return {block if block in (UNTOUCHED, RETIRED) else FULL for block in blocks}


def replayed(run, extras=4):
    """Return the reference's record, and how many undrawn events of each sort were added."""
    kernel, added = run.kernel, Counter()
    process = SpaceProcess(run.simulation, np.random.default_rng(0))
    others, kernel.ticks_per_step = process.poisson_events(), 16

    def events():
        while not run.finished:
            run.step()
            for time, solid, has_fired in kernel.events.tolist():
                event = as_reference_event(process, time, solid)
                assert process.fires(event) == has_fired
                if has_fired:
                    yield event
            for _ in range(0 if run.finished else extras):
                event = next(others)._replace(time=np.nextafter(kernel.now, np.inf))
                states = states_under(kernel, event.body)
                if FULL not in states:
                    (state,) = states
                    assert process.fires(event) == (state == RETIRED)
                    added[state] += 1
                    yield event

    return process.run(events()), added


@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.verify) for k in (1, 2))])
@pytest.mark.parametrize("name", MODELS)
def test_replay_gives_the_same_record(name, seed):
    run = short_run(MODELS[name], seed, most_events=6000 if seed else 3000)
    expected, _ = replayed(run, extras=12 if seed else 2)
    assert run.finished
    assert len(expected.t) > 3
    assert_same(run.result(), expected, tolerance=1e-9)


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(k, marks=pytest.mark.verify) for k in range(12, 200))]
)
def test_the_same_on_random_models_with_extreme_sizes_and_boxes(seed):
    simulation = random_model(seed)
    run = short_run(simulation, seed, most_events=1500, keep_holes=seed % 5 == 0)
    expected, _ = replayed(run)
    assert_same(run.result(), expected, tolerance=1e-9 * float(simulation.model.space.barrier))


@pytest.mark.parametrize("name", ["contact: one cell across", "centre: line", "contact: cubes"])
def test_events_are_added_on_both_sides_and_a_planted_fault_is_seen(name):
    _, added = replayed(short_run(MODELS[name], 0, 4000), extras=100)
    assert min(added[UNTOUCHED], added[RETIRED]) > 10
    run = short_run(MODELS[name], 0, 4000)
    state = run.kernel.state
    too_wide = (state.paint_margin[0] + 0.2, *state.paint_margin[1:])  # by about a voxel
    run.kernel.state = state._replace(paint_margin=too_wide)
    with pytest.raises(AssertionError):
        replayed(run)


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
    assert_same(run.result(), run_tuned(simulation, np.random.SeedSequence(5)))
