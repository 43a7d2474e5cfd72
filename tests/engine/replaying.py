"""Running the tuned engine beside the reference engines."""

import numba
import numpy as np

from slfvrun.engine.choice import engine_for
from slfvrun.engine.compile.linking import KernelCompiler
from slfvrun.engine.plane.events.random_numbers import TICKS, seed_random_numbers
from slfvrun.engine.plane.grid.tiles import PAGE_TILES, RETIRED, UNTOUCHED
from slfvrun.engine.plane.inputs.coordinates import PAGE, TILE
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.engine.plane.run import KernelRun
from tests.reference import continuum, lattice, space
from tests.reference.shapes import SHAPE_OF_OUTLINE


def spec_of(simulation):
    return engine_for(simulation).spec_of(simulation.model)


def site_rate(model):
    return float(model.habitat.theta) / (model.lattice.rows * model.lattice.columns)


def reference_of(simulation):
    if simulation.model.dimension != 2:
        return space
    return lattice if simulation.model.space.step else continuum


def reference_process(simulation, seed=0):
    process = lattice.LatticeProcess if simulation.model.space.step else continuum.ContinuumProcess
    return process(simulation, np.random.default_rng(seed))


def uncached_kernel(function):
    """Compile a function that calls the kernel's helpers. The cache would not see it change."""
    return numba.njit(pipeline_class=KernelCompiler)(function)


def run_tuned(simulation, stream):
    """Run one replicate with the tuned engine."""
    run = engine_for(simulation).start_run(simulation, stream)
    while not run.finished:
        run.step()
    return run.result()


def run_reference(simulation, stream):
    return reference_of(simulation).simulate(simulation, stream)


def logged_run(simulation, seed):
    run = KernelRun(simulation, spec_of(simulation), simulation.stream(seed, 0))
    run.kernel.logged = True
    return run


def logged_kernel(simulation, seed, spec=None):
    return Kernel(simulation, spec or spec_of(simulation), simulation.stream(seed, 0), True)


def as_reference_events(simulation, events):
    """Convert the kernel's (time, x, y, half_width, half_height, size_class) tuples."""
    model = simulation.model
    if model.space.step:
        footprints, box = list(model.lattice.footprints(model.law)), model.lattice
        return [
            lattice.LatticeEvent(
                time, int(x) + box.origin_column, int(y) + box.axis_row, footprints[kind]
            )
            for time, x, y, _, _, kind in events
        ]
    make_shape = SHAPE_OF_OUTLINE[model.law.outline]
    return [continuum.ContinuumEvent(time, make_shape(*shape)) for time, *shape, _ in events]


def tile_states(grid, columns, rows):
    """Return the states of any tiles. One past a border has that of the nearest within it."""
    limits, period = grid.limits, grid.layout.period
    columns = np.minimum(columns, limits.right)
    rows = rows % period if period else np.clip(rows, limits.bottom, limits.top)
    across, up = columns // PAGE - grid.first_page_column, rows // PAGE - grid.first_page_row
    listed = (
        (across >= 0) & (across < len(grid.directory)) & (up >= 0) & (up < grid.directory.shape[1])
    )
    pages = grid.directory[across * listed, up * listed]
    states = grid.states[pages * PAGE_TILES + columns % PAGE * PAGE + rows % PAGE]
    return np.where(listed, states, np.where(columns < limits.left, RETIRED, UNTOUCHED))


def erosions_meeting(kernel, state, x, y, half_width, half_height):
    """Return which of some events have an erosion whose box meets a tile in a given state."""
    grid, sizes = kernel.state.grid, kernel.state.sizes
    layout = grid.layout

    def tiles(middle, half, origin, scale):
        return (
            np.floor((middle + side * half - origin) * scale).astype(int) // TILE
            for side in (-1, 1)
        )

    left, right = tiles(
        x, np.maximum(half_width - sizes.core.half_width, 0), layout.x, layout.pixels_per_x
    )
    bottom, top = tiles(
        y, np.maximum(half_height - sizes.core.half_height, 0), layout.y, layout.pixels_per_y
    )
    meets = np.zeros(np.shape(left), bool)
    for column in range(np.max(right - left, initial=0) + 1):
        for row in range(np.max(top - bottom, initial=0) + 1):
            tile = np.minimum(left + column, right), np.minimum(bottom + row, top)
            meets |= tile_states(grid, *tile) == state
    return meets


def next_events(kernel, trials, counts):
    """Return the wait for the first fired event that counts, and that event, in many trials.

    Every trial starts from the kernel's present state, with fresh random numbers.
    """
    saved, waits, events = kernel.checkpoint(), [], []
    saved = {name: array.copy() for name, array in saved.items()}
    start = kernel.state.clock["now"][0]
    for trial in range(trials):
        kernel.restore(saved)
        state, event = kernel.state, None
        fresh = seed_random_numbers(np.random.SeedSequence(trial), state.random.aliases, 1)
        state.random.generators[:] = fresh.generators
        state.clock["tick"] = state.clock["batch_end"] = TICKS
        while event is None:
            kernel.step()
            fired = as_reference_events(kernel.simulation, kernel.fired.tolist())
            event = next(filter(counts, fired), None)
        waits.append(event.time - start)
        events.append(event)
    return np.array(waits), events
