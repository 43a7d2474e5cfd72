"""Brute force over all sites: every event that could change a recorded number is drawn.

And the next such event comes at just their total rate.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from slfvrun.engine.plane.grid.tiles import ACTIVE
from tests.engine.models import LATTICE
from tests.engine.replaying import (
    as_reference_events,
    erosions_meeting,
    logged_kernel,
    next_events,
    reference_process,
    site_rate,
    spec_of,
)
from tests.reference import lattice as reference
from tests.support import simulation_of, sizes


def centres_that_cover(sites, footprint, periodic):
    """Return the centres from which an event covers one of some sites."""
    stencil, rows = reference.stencil_of(footprint), footprint.half_height
    padded = np.pad(sites, ((rows, rows), (0, 0)), "wrap" if periodic else "constant")
    counts = signal.fftconvolve(padded.astype(float), stencil.astype(float), "same")
    return counts[rows : rows + len(sites)] > 0.5


def rows_of(simulation, lines):
    return (
        lines.coordinates_in(simulation.model.space.unit).astype(int)
        + simulation.model.lattice.axis_row
    )


def events_that_matter(simulation, occupied, keep_holes=False):
    """Return, by footprint, the centres of the events that fire and cover a site that counts."""
    periodic = simulation.model.space.periodic
    fires = {
        each: centres_that_cover(occupied, each, periodic)
        for each in simulation.model.lattice.footprints(simulation.model.law)
    }
    counts, rows = np.full(occupied.shape, keep_holes), rows_of(simulation, simulation.front.lines)
    counts[rows] |= ~np.maximum.accumulate(occupied[rows, ::-1], axis=1)[:, ::-1]  # ahead
    counts[rows_of(simulation, simulation.probes.lines)] = True
    for footprint, fired in fires.items():
        counts |= centres_that_cover(~fired, footprint, periodic)  # inside an empty event
    counts &= ~occupied
    return {
        each: fired & centres_that_cover(counts, each, periodic) for each, fired in fires.items()
    }


def occupied_sets(kernel):
    """Yield the occupied set after each batch."""
    process, kernel.ticks_per_step = reference_process(kernel.simulation), 1
    while not kernel.stopped:
        kernel.step()
        for event in as_reference_events(kernel.simulation, kernel.fired.tolist()):
            assert process.apply(event)
        yield np.isfinite(process.arrival)


def missed_events(kernel, every):
    missed = checked = 0
    box = kernel.simulation.model.box
    for number, occupied in enumerate(occupied_sets(kernel)):
        if number % every:
            continue
        checked += 1
        matter = events_that_matter(kernel.simulation, occupied, kernel.spec.keep_holes)
        for footprint, centres in matter.items():
            rows, columns = np.nonzero(centres)
            x, y = columns - box.origin_column, rows - box.axis_row
            drawn = erosions_meeting(
                kernel, ACTIVE, x, y, footprint.half_width, footprint.half_height
            )
            missed += np.count_nonzero(~drawn)
    assert checked >= 2
    return missed


@pytest.mark.parametrize("keep_holes", [False, True])
@pytest.mark.parametrize("name", [name for name in LATTICE if name != "32-bit columns"])
def test_every_event_that_matters_is_drawn(name, keep_holes):
    simulation = LATTICE[name]
    spec = replace(spec_of(simulation), keep_holes=keep_holes)
    counted = logged_kernel(simulation, 1, spec)
    batches, checks = sum(1 for _ in occupied_sets(counted)), 20 if len(spec.classes) < 9 else 3
    every = max(batches // (checks // 3 + 1 if keep_holes else checks), 1)
    assert missed_events(logged_kernel(simulation, 1, spec), every) == 0


@pytest.mark.verify
@pytest.mark.parametrize("seed", range(30))
def test_the_same_on_random_models(seed):
    rng = np.random.default_rng(seed)
    listed = [(*rng.integers(2, 26, 2).tolist(), 1) for _ in range(rng.integers(1, 4))]
    shapes = sizes(*listed, kind=rng.choice(["rectangles", "ellipses"]))
    height, boundary = 2 * int(rng.integers(13, 70)), rng.choice(["open", "periodic"])
    simulation = simulation_of(shapes, 170, height, 13, boundary, stop="bulk")
    assert missed_events(logged_kernel(simulation, seed), every=5) == 0


def test_the_check_sees_a_planted_fault():
    kernel = logged_kernel(simulation_of(sizes((8, 8)), 200, 300, 4), 1)
    recorder = kernel.state.recorder
    unwatched = recorder._replace(front_rows=recorder.front_rows._replace(points=1))
    kernel.state = kernel.state._replace(recorder=unwatched)
    assert missed_events(kernel, every=2) > 0


@pytest.mark.verify
@pytest.mark.parametrize("name", ["several sizes", "periodic discs", "periodic", "rare and wide"])
def test_the_next_event_that_matters_comes_at_their_total_rate_and_is_uniform(name):
    simulation, model = LATTICE[name], LATTICE[name].model
    kernel = logged_kernel(simulation, 2)
    occupied = next(each for each in occupied_sets(kernel) if each.mean() > 0.4)
    matters = events_that_matter(simulation, occupied)
    rates = np.array(
        [
            share * site_rate(model) * matters[each]
            for each, share in model.lattice.footprints(model.law).items()
        ]
    )
    waits, events = next_events(kernel, 3000, lambda it: matters[it.footprint][it.row, it.column])
    assert stats.kstest(waits * rates.sum(), "expon").pvalue > 1e-3
    places = [(list(matters).index(each.footprint), each.row, each.column) for each in events]
    cumulative = np.cumsum(rates).reshape(rates.shape) / rates.sum()
    assert stats.kstest(cumulative[tuple(np.transpose(places))], "uniform").pvalue > 1e-3
