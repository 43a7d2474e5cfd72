"""Running the tuned engine beside the reference engines."""

import numpy as np

from slfvrun.engine.choice import engine_for
from slfvrun.engine.continuum import reference as continuum
from slfvrun.engine.continuum.shapes import Shape
from slfvrun.engine.driver.run import KernelRun
from slfvrun.engine.kernel.draws import TICKS, first_draws
from slfvrun.engine.kernel.grid import PAGE_TILES, RETIRED, UNTOUCHED
from slfvrun.engine.kernel.growth import Growth
from slfvrun.engine.kernel.tiling import PAGE, TILE
from slfvrun.engine.lattice import reference as lattice


def scene_of(simulation):
    return engine_for(simulation).scene(simulation)


def reference_of(simulation):
    return lattice if simulation.model.on_lattice else continuum


def process_of(simulation, seed=0):
    return reference_of(simulation).Process(simulation, np.random.default_rng(seed))


def tuned(simulation, stream):
    run = engine_for(simulation).start(simulation, stream)
    while not run.finished:
        run.step()
    return run.result()


def literal(simulation, stream):
    return reference_of(simulation).simulate(simulation, stream)


def traced_run(simulation, seed):
    return KernelRun(simulation, scene_of(simulation), simulation.stream(seed, 0), traced=True)


def traced_growth(simulation, seed, scene=None):
    return Growth(simulation, scene or scene_of(simulation), simulation.stream(seed, 0), True)


def for_reference(simulation, events):
    """From the kernel's (time, x, y, a, b, kind)."""
    model = simulation.model
    if model.on_lattice:
        footprints, box = list(model.footprints), model.box
        return [
            lattice.Event(time, int(x) + box.origin_column, int(y) + box.axis_row, footprints[kind])
            for time, x, y, _, _, kind in events
        ]
    curved = scene_of(simulation).curved
    return [continuum.Event(time, Shape(*shape, curved)) for time, *shape, _ in events]


def tile_states(grid, columns, rows):
    """Of any tiles. Those past a border take the state of the nearest within it."""
    limits, period = grid.limits, grid.frame.period
    columns = np.minimum(columns, limits.right)
    rows = rows % period if period else np.clip(rows, limits.bottom, limits.top)
    across, up = columns // PAGE - grid.first_page_column, rows // PAGE - grid.first_page_row
    listed = (
        (across >= 0) & (across < len(grid.directory)) & (up >= 0) & (up < grid.directory.shape[1])
    )
    pages = grid.directory[across * listed, up * listed]
    states = grid.states[pages * PAGE_TILES + columns % PAGE * PAGE + rows % PAGE]
    return np.where(listed, states, np.where(columns < limits.left, RETIRED, UNTOUCHED))


def sweeps_meeting(growth, state, x, y, a, b):
    """Which of some events have a sweep whose box meets a tile in a given state."""
    grid, sizes = growth.state.grid, growth.state.sizes
    frame = grid.frame

    def tiles(middle, half, origin, scale):
        return (
            np.floor((middle + side * half - origin) * scale).astype(int) // TILE
            for side in (-1, 1)
        )

    left, right = tiles(x, np.maximum(a - sizes.core_a, 0), frame.x, frame.pixels_per_x)
    bottom, top = tiles(y, np.maximum(b - sizes.core_b, 0), frame.y, frame.pixels_per_y)
    meets = np.zeros(np.shape(left), bool)
    for column in range(np.max(right - left, initial=0) + 1):
        for row in range(np.max(top - bottom, initial=0) + 1):
            own = np.minimum(left + column, right), np.minimum(bottom + row, top)
            meets |= tile_states(grid, *own) == state
    return meets


def next_events(growth, trials, counts):
    """From one state and fresh draws, again and again: the first fired event that counts."""
    saved, waits, events = growth.checkpoint(), [], []
    saved = {name: array.copy() for name, array in saved.items()}
    start = growth.state.clock["now"][0]
    for trial in range(trials):
        growth.restore(saved)
        state, found = growth.state, None
        fresh = first_draws(np.random.SeedSequence(trial), state.draws.aliases, 1)
        state.draws.generators[:] = fresh.generators
        state.clock["tick"] = state.clock["batch_end"] = TICKS
        while found is None:
            growth.step()
            fired = for_reference(growth.simulation, growth.fired.tolist())
            found = next(filter(counts, fired), None)
        waits.append(found.time - start)
        events.append(found)
    return np.array(waits), events
