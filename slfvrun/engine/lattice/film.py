"""Frames of one replicate, with every hole."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from slfvrun.engine.frame import Frame, View
from slfvrun.engine.lattice.canvas import (
    occupancy_canvas,
    paint_occupancy,
    paint_types,
    type_canvas,
)
from slfvrun.engine.lattice.growth import Growth, substream
from slfvrun.engine.lattice.trace import timed_events
from slfvrun.engine.lattice.tuned import inheritance_rng
from slfvrun.model.simulation import Simulation


def _growth(simulation: Simulation, stream: np.random.SeedSequence, traced: bool) -> Growth:
    return Growth(simulation, stream, "bulk" if simulation.record.types else "holes", traced)


def end_time(simulation: Simulation, stream: np.random.SeedSequence) -> float:
    """When the filmed replicate meets its stop rule."""
    if simulation.stop_time < np.inf:
        return simulation.stop_time
    growth = _growth(simulation, stream, traced=False)
    while not growth.stopped:
        growth.step()
    return growth.now


def frames(
    simulation: Simulation, stream: np.random.SeedSequence, view: View, times: Iterable[float]
) -> Iterator[Frame]:
    """The view at rising times. The times asked for have no effect on the replicate."""
    domain, types = simulation.model.domain, simulation.record.types
    growth = _growth(replace(simulation, stop=Fraction(10**100)), stream, traced=True)
    canvas = type_canvas(domain) if types else occupancy_canvas(domain, view.columns, view.rows)
    inheritance, timing = inheritance_rng(stream), np.random.default_rng(substream(stream, 3))
    pending = timed_events(growth.state.trace, 0, timing)
    for time in times:
        while True:
            due, pending = np.split(pending, [np.searchsorted(pending["time"], time, "right")])
            if types:
                paint_types(canvas, growth.stencils, due, inheritance)
            else:
                paint_occupancy(canvas, growth.stencils, due)
            if (start := growth.now) > time:
                break
            growth.step()
            pending = timed_events(growth.state.trace, start, timing)
        pixels = canvas.pixels[np.ix_(view.rows, view.columns)] if types else canvas.pixels.copy()
        front = canvas.front[view.rows] if types else canvas.front
        yield Frame(time, pixels, np.minimum(front, domain.columns - 1))
