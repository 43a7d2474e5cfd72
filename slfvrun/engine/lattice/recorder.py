"""What the tuned engine records as it goes: τ, σ, the front's moments and the stopping times."""

import math
from typing import NamedTuple

import numpy as np
from numba import int32, int64, uint64

from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.lattice import simd
from slfvrun.engine.lattice.clock import time_of
from slfvrun.engine.lattice.grid import Grid, first_gap
from slfvrun.engine.lattice.simd import LANES
from slfvrun.engine.lattice.stencils import Stencils, row_half_width
from slfvrun.model.simulation import Simulation

_MARKS = np.dtype(
    [
        ("detach_time", np.float64),
        ("barrier_time", np.float64),
        ("attached_row", np.int64),  # the lowest front row that has not left x = 0
        ("rows_short_of_bulk", np.int64),  # probe rows on which σ_W is not yet defined
        ("samples", np.int64),
    ]
)


class Recorder(NamedTuple):
    tau: np.ndarray  # by probe row and probe column
    sigma: np.ndarray
    bulk: np.ndarray  # by probe row: its first empty column
    times: np.ndarray  # of samples
    moments: np.ndarray  # by sample: the front's mean and standard deviation, in sites
    marks: np.ndarray  # one record
    first_probe_row: int
    probe_row_spacing: int
    probe_stride: int
    first_front_row: int
    last_front_row: int
    bulk_column: int  # x = W
    stop_at_barrier: bool
    stop_at_bulk: bool


def empty_recorder(simulation: Simulation) -> Recorder:
    domain, rows = simulation.model.domain, simulation.probe_rows
    first_row, last_row = simulation.record.front_rows
    tau = np.full((len(rows), len(simulation.probe_columns)), np.nan)
    tau[:, 0] = 0
    return Recorder(
        tau,
        tau.copy(),
        np.full(len(rows), domain.origin + 1),
        np.empty(0),
        np.empty((0, 2)),
        np.array([(np.nan, np.nan, first_row, len(rows), 0)], _MARKS),
        rows.start,
        rows.step,
        simulation.record.probe_stride,
        first_row,
        last_row,
        domain.origin + domain.sites(domain.width),
        simulation.stop == "barrier",
        simulation.stop == "bulk",
    )


@inlined
def _probes_before(recorder: Recorder, grid: Grid, column: int) -> int:
    """How many probe columns lie left of a column."""
    distance = min(column, grid.columns) - grid.origin
    return max(distance + recorder.probe_stride - 1, 0) // recorder.probe_stride


@inlined
def record_probe_rows(
    recorder: Recorder,
    grid: Grid,
    stencils: Stencils,
    shape: np.void,
    x: int,
    y: int,
    clock: np.void,
    rng: np.random.Generator,
    tick: int,
) -> None:
    """Note τ and σ on the probe rows that an event has just filled."""
    bottom = y - shape["half_height"] - recorder.first_probe_row
    first = max(-(-bottom // recorder.probe_row_spacing), 0)
    last = min(
        (bottom + 2 * shape["half_height"]) // recorder.probe_row_spacing, len(recorder.bulk) - 1
    )
    for probe in range(first, last + 1):
        half_width = row_half_width(stencils, shape, probe * recorder.probe_row_spacing - bottom)
        bulk = recorder.bulk[probe]
        if x + half_width < bulk:
            continue
        start = _probes_before(recorder, grid, x - half_width)
        for site in range(start, _probes_before(recorder, grid, x + half_width + 1)):
            if math.isnan(recorder.tau[probe, site]):
                recorder.tau[probe, site] = time_of(clock, rng, tick)
        if x - half_width <= bulk:
            row = recorder.first_probe_row + probe * recorder.probe_row_spacing
            end = recorder.bulk[probe] = first_gap(grid, bulk, row, 1, 0)
            start = _probes_before(recorder, grid, bulk)
            for site in range(start, _probes_before(recorder, grid, end)):
                recorder.sigma[probe, site] = time_of(clock, rng, tick)
            recorder.marks[0]["rows_short_of_bulk"] -= bulk <= recorder.bulk_column < end


@inlined
def record_milestones(
    recorder: Recorder, grid: Grid, right: int, clock: np.void, rng: np.random.Generator, tick: int
) -> None:
    """Note whether an event, which ends at a column, detached the front or met the barrier."""
    marks = recorder.marks[0]
    if right >= grid.columns - 1 and math.isnan(marks["barrier_time"]):
        marks["barrier_time"] = time_of(clock, rng, tick)
    while (
        math.isnan(marks["detach_time"])
        and grid.front[grid.padding + marks["attached_row"]] > grid.origin
    ):
        marks["attached_row"] += 1
        if marks["attached_row"] > recorder.last_front_row:
            marks["detach_time"] = time_of(clock, rng, tick)


@inlined
def reached_stop(recorder: Recorder) -> bool:
    marks = recorder.marks[0]
    if recorder.stop_at_bulk:
        return marks["rows_short_of_bulk"] == 0
    return recorder.stop_at_barrier and not math.isnan(marks["barrier_time"])


@inlined
def _power_sums(front: np.ndarray, near: int, wall: int) -> tuple[int, int]:
    total, squares = 0, 0
    for row in range(len(front)):
        offset = int64(int32(min(front[uint64(row)], int32(wall)) - near))
        total += offset
        squares += offset * offset
    return total, squares


@inlined
def _narrow_power_sums(front: np.ndarray, near: int) -> tuple[int, int]:
    """The same much faster, for whole vectors of rows whose sums fit 32 bits."""
    zeros, ones, shift = simd.splat(front, 0), simd.splat(front, 1), simd.splat(front, -near)
    total = squares = simd.pair_products(zeros, zeros)
    for row in range(0, len(front), LANES):
        offsets = simd.add(simd.load(front, row), shift)
        total = simd.add(total, simd.pair_products(offsets, ones))
        squares = simd.add(squares, simd.pair_products(offsets, offsets))
    return simd.total(total), simd.total(squares)


@outlined
def record_sample(recorder: Recorder, grid: Grid, depth: int) -> None:
    """Note the mean and standard deviation of a front that spans at most `depth` columns.

    Integer sums make them the same on every CPU.
    """
    start = grid.padding + recorder.first_front_row
    front = grid.front[start : grid.padding + recorder.last_front_row + 1]
    near, marks = min(front[0], grid.columns - 1), recorder.marks[0]
    safe_rows = (2**31 - 1) // (depth * depth + 1) // LANES * LANES
    narrow = len(front) // LANES * LANES if safe_rows and math.isnan(marks["barrier_time"]) else 0
    total, squares = _power_sums(front[narrow:], near, grid.columns - 1)
    for row in range(0, narrow, max(safe_rows, 1)):
        sums = _narrow_power_sums(front[row : min(row + safe_rows, narrow)], near)
        total, squares = total + sums[0], squares + sums[1]
    mean = total / len(front)
    variance = max(squares / len(front) - mean * mean, 0.0)
    recorder.moments[marks["samples"], 0] = near - grid.origin + mean
    recorder.moments[marks["samples"], 1] = math.sqrt(variance)
    marks["samples"] += 1
