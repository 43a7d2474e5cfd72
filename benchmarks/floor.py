"""The events that change the grid, and the time that it takes only to fill them."""

import numba
import numpy as np

from benchmarks.measure import seconds
from slfvrun.engine.lattice.grid import Grid, fill, half_plane
from slfvrun.engine.lattice.growth import Growth
from slfvrun.engine.lattice.stencils import WORD, Stencils, stencils_of
from slfvrun.engine.lattice.trace import untimed_events
from slfvrun.model.simulation import Simulation


@numba.njit
def _changes(grid: Grid, stencils: Stencils, events: np.ndarray) -> np.ndarray:
    changed, shape = np.zeros(len(events), np.bool_), stencils.shapes[0]
    for index, event in enumerate(events):
        left, row = event["x"] - shape["half_width"], grid.padding + event["y"]
        words = np.arange(left // WORD, left // WORD + shape["words"]) % len(grid.words)
        rows = slice(row - shape["half_height"], row + shape["half_height"] + 1)
        before = grid.words[words, rows]
        fill(grid, stencils, shape, left, event["y"])
        changed[index] = np.any(before != grid.words[words, rows])
    return changed


@numba.njit(_nrt=False)
def _fill_all(grid: Grid, stencils: Stencils, events: np.ndarray) -> None:
    shape = stencils.shapes[0]
    for index in range(len(events)):
        fill(grid, stencils, shape, events[index]["x"] - shape["half_width"], events[index]["y"])


def effective_events(simulation: Simulation) -> np.ndarray:
    """Those of one replicate of a one-size model that occupy a new site."""
    growth, steps = Growth(simulation, simulation.stream(1, 0), "holes", traced=True), []
    while not growth.stopped:
        growth.step()
        steps.append(untimed_events(growth.state.trace))
    events, model = np.concatenate(steps), simulation.model
    return events[
        _changes(half_plane(model, 0, model.domain.columns // WORD + 8), growth.stencils, events)
    ]


def fill_seconds(simulation: Simulation, events: np.ndarray) -> float:
    """With no drawing, testing or recording, in a ring of the engine's usual length."""
    grid, stencils = half_plane(simulation.model, 0, 128), stencils_of(simulation.model)
    _fill_all(grid, stencils, events[:1])
    return seconds(lambda: _fill_all(grid, stencils, events))
