"""Brute force: every event that could change a recorded number is drawn, at the right rate.

Replay cannot see events that were never drawn.
"""

import numpy as np
import pytest
from scipy import signal, stats

from slfvrun.engine.lattice import reference
from slfvrun.engine.lattice.draws import bit_state
from slfvrun.engine.lattice.growth import Growth
from slfvrun.engine.lattice.trace import empty_trace
from tests.engine.lattice.models import MODELS, events_of_step
from tests.support import simulation_of, sizes


def reached(sites, footprint, periodic):
    """The centres from which an event covers one of some sites."""
    stencil, rows = reference.stencil_of(footprint), footprint.half_height
    padded = np.pad(sites, ((rows, rows), (0, 0)), "wrap" if periodic else "constant")
    counts = signal.fftconvolve(padded.astype(float), stencil.astype(float), "same")
    return counts[rows : rows + len(sites)] > 0.5


def events_that_matter(simulation, occupied, detail):
    """By footprint, the centres of the events that fire and cover a site that counts."""
    periodic = simulation.model.domain.periodic
    fires = {each: reached(occupied, each, periodic) for each in simulation.model.footprints}
    counts = ~np.maximum.accumulate(occupied[:, ::-1], axis=1)[:, ::-1]  # ahead of the front
    counts[simulation.probe_rows] = True
    for footprint, fired in fires.items():
        counts |= reached(~fired, footprint, periodic)  # inside an empty event
    counts = {"numbers": counts & ~occupied, "holes": ~occupied, "bulk": occupied}[detail]
    return {each: fired & reached(counts, each, periodic) for each, fired in fires.items()}


def times_drawn(growth, footprint):
    """How many tiles hold each centre."""
    active, domain = growth.state.active, growth.simulation.model.domain
    counts = np.zeros((domain.rows, domain.columns), int)
    for left, bottom in active.tiles[: active.totals["tiles"][0]].tolist():
        start = left + footprint.half_width
        end = start + (1 << active.width_shift)
        start = max(start, active.rear[bottom >> active.height_shift] - footprint.half_width, 0)
        counts[bottom : bottom + (1 << active.height_shift), start : max(end, 0)] += 1
    return counts


def states(growth):
    """The occupied set after each window."""
    rng = np.random.default_rng(0)
    process, growth.budget = reference.Process(growth.simulation, rng), 1
    while not growth.stopped:
        start = growth.now
        growth.step()
        for event in events_of_step(growth, start, rng):
            assert process.apply(event)
        if growth.state.counts["rebuild_at"][0]:  # otherwise the tiles are about to be laid
            yield np.isfinite(process.arrival)


def missed_events(growth, seed, detail="numbers", checks=25):
    missed = checked = 0
    last, gap = 0, expected_ticks(growth.simulation, seed, detail) // checks
    for occupied in states(growth):
        if (ticks := growth.state.counts["ticks"][0]) < last + gap:
            continue
        last, checked = ticks, checked + 1
        for footprint, matters in events_that_matter(growth.simulation, occupied, detail).items():
            drawn = times_drawn(growth, footprint)
            assert drawn.max() <= 1
            missed += np.sum(matters & (drawn == 0))
    assert checked >= 2
    return missed


def expected_ticks(simulation, seed, detail):
    growth = Growth(simulation, simulation.stream(seed, 0), detail)
    while not growth.stopped:
        growth.step()
    return growth.state.counts["ticks"][0]


def traced(simulation, seed, detail="numbers"):
    return Growth(simulation, simulation.stream(seed, 0), detail, traced=True)


@pytest.mark.parametrize("detail", ["numbers", "holes", "bulk"])
@pytest.mark.parametrize("name", [name for name in MODELS if name != "32-bit columns"])
def test_every_event_that_matters_lies_in_one_tile(name, detail):
    checks = 25 if detail == "numbers" and len(MODELS[name].model.footprints) < 9 else 5
    assert missed_events(traced(MODELS[name], 1, detail), 1, detail, checks) == 0


@pytest.mark.parametrize("seed", range(30))
def test_the_same_on_random_models(seed):
    rng = np.random.default_rng(seed)
    listed = [(*rng.integers(2, 26, 2).tolist(), 1) for _ in range(rng.integers(1, 4))]
    shapes = sizes(*listed, kind=rng.choice(["rectangles", "ellipses"]))
    height, boundary = 2 * int(rng.integers(13, 70)), rng.choice(["open", "periodic"])
    simulation = simulation_of(shapes, 170, height, 13, boundary, stop="bulk")
    assert missed_events(traced(simulation, seed), seed) == 0


@pytest.mark.parametrize("fault", [{"slack_y": -6}, {"gap_length": 30}])
def test_the_check_sees_a_planted_fault(fault):
    growth = traced(simulation_of(sizes((8, 8)), 200, 300, 4), 1)
    growth.state = growth.state._replace(holes=growth.state.holes._replace(**fault))
    assert missed_events(growth, 1) > 0


@pytest.mark.parametrize("name", ["several sizes", "periodic discs"])
def test_the_next_event_that_matters_comes_at_their_total_rate_and_is_uniform(name):
    simulation, rng = MODELS[name], np.random.default_rng(0)
    growth, model = traced(simulation, 2), MODELS[name].model
    occupied = next(each for each in states(growth) if each.mean() > 0.4)
    matters = events_that_matter(simulation, occupied, "numbers")
    rates = np.array(
        [share * model.site_rate * matters[each] for each, share in model.footprints.items()]
    )
    growth.state = growth.state._replace(trace=empty_trace(4096))  # quick to copy
    saved, start, waits, places = growth.arrays(), growth.now, [], []
    for trial in range(3000):
        growth.restore({key: array.copy() for key, array in saved.items()})
        growth.state.batch.bit_state[:] = bit_state(np.random.SeedSequence(trial))
        found = None
        while found is None:
            before = growth.now
            growth.step()
            events = events_of_step(growth, before, rng)
            found = next((each for each in events if matters[each.footprint][each.y, each.x]), None)
        waits.append((found.time - start) * rates.sum())
        places.append((list(matters).index(found.footprint), found.y, found.x))
    assert stats.kstest(waits, "expon").pvalue > 1e-3
    cumulative = np.cumsum(rates).reshape(rates.shape) / rates.sum()
    assert stats.kstest(cumulative[tuple(np.transpose(places))], "uniform").pvalue > 1e-3
