"""Small models that between them reach every path of the tuned engine."""

import numpy as np

from slfvrun.engine.lattice import reference
from slfvrun.engine.lattice.trace import timed_events
from tests.support import simulation_of, sizes

_MANY_ROWS = {"probe_rows": 5, "probe_spacing": 3, "front_times": {"first": 0.05}}
_DISCS = sizes((12, 12, 1), kind="ellipses")

MODELS = {
    "squares": simulation_of(sizes((8, 8)), 120, 90, 4),
    "paper's squares": simulation_of(sizes((40, 40)), 400, 300, 20),
    "several sizes": simulation_of(sizes((4, 10, 8), (30, 6, 1), (10, 24, 1)), 160, 70, 15),
    "wider than 128": simulation_of(sizes((6, 8, 30), (140, 8, 1)), 400, 10, 70),
    "taller than a slab": simulation_of(sizes((10, 120, 1), (6, 70, 2)), 60, 120, 60),
    "one site high": simulation_of(sizes((6, 1)), 60, 12, 3),
    "one site wide": simulation_of(sizes((1, 8, 3), (4, 1, 1), (1, 1, 1)), 40, 20, 4),
    "clipped at every border": simulation_of(sizes((20, 20)), 30, 2, 10, stop={"time": 30}),
    "bulk": simulation_of(sizes((8, 6)), 90, 80, 4, stop="bulk", record=_MANY_ROWS),
    "periodic": simulation_of(
        sizes((8, 8, 2), (16, 14, 1)), 200, 75, 8, "periodic", stop="bulk", record=_MANY_ROWS
    ),
    "periodic and low": simulation_of(sizes((10, 10)), 300, 11, 5, "periodic", stop={"time": 70}),
    "periodic, to the wall": simulation_of(
        sizes((6, 6)),
        40,
        33,
        3,
        "periodic",
        stop={"time": 150},
        record={"profiles": "all", "profile_spacing": 4},
    ),
    "discs": simulation_of(_DISCS, 120, 80, 6),
    "periodic discs": simulation_of(_DISCS, 120, 61, 6, "periodic", stop="bulk", record=_MANY_ROWS),
    "ellipses": simulation_of(
        sizes((41, 13, 1), (9, 55, 1), (14, 14, 3), kind="ellipses"), 200, 80, 28
    ),
    "uniform": simulation_of({"kind": "uniform", "width": [4, 26], "height": [6, 40]}, 140, 80, 20),
    "power law": simulation_of(
        {"kind": "power_law", "exponent": 2, "width": [3, 40], "aspect": 1.5}, 120, 40, 20
    ),
    "32-bit columns": simulation_of(sizes((10, 4)), 33_000, 6, 5, "periodic", stop={"time": 150}),
}


def events_of_step(growth, start, rng):
    """The events of the latest step, for the reference engine."""
    footprints = list(growth.simulation.model.footprints)
    return [
        reference.Event(time, x, y, footprints[shape])
        for x, y, shape, _, time in timed_events(growth.state.trace, start, rng).tolist()
    ]


def occupied_in_ring(growth):
    """The first column that the engine still holds, and the sites from there on."""
    grid, active = growth.state.grid, growth.state.active
    first = max(int(active.totals["rear"][0]) - 2 * active.half_width, 0)
    columns = np.arange(first, growth.front.max() + 1)
    words = grid.words[(columns // 16) % len(grid.words), grid.padding : grid.padding + grid.rows]
    return first, ((words >> (columns % 16)[:, None]) & 1).T.astype(bool)
