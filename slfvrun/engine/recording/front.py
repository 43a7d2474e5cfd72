"""The front along some lines: its samples, its detachment, and the rules that stop a run."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import float64, int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import chosen_by_type, compiled_apart, inlined
from slfvrun.engine.compile.vectors.functions import converted, pair_products
from slfvrun.engine.compile.vectors.lanes import first_lanes, lane_count, lane_numbers, total, where
from slfvrun.engine.compile.vectors.memory import aligned_zeros, load
from slfvrun.engine.compile.vectors.vector import MOST_LANES
from slfvrun.engine.recording.probes import Probes
from slfvrun.model.simulation import Simulation

_VECTORS_THAT_FIT = 2048  # 16 lanes × 2048 vectors × 2¹⁶ = 2³¹, so the sums fit 32 bits

_STATUS = np.dtype(
    [
        ("detach_time", np.float64),
        ("barrier_time", np.float64),
        ("first_attached", np.int64),  # the first line on which the front has not left the start
        ("samples", np.int64),  # how many have been taken
        ("is_over", np.int64),  # whether the arrival grid or a habitat has ended the run
    ]
)


@by_reference
class Front(NamedTuple):
    """The front as it is, and its mean and width at each sample time so far."""

    ends: np.ndarray  # by line: its farthest occupied point; padded for a vector to spill into
    lines: int
    start_ends: np.ndarray  # by line: its end at time 0; just one if they are all equal
    times: np.ndarray  # at which the front is sampled
    moments: np.ndarray  # by sample: the mean and the standard deviation of the ends
    status: np.ndarray  # one record
    stop_at_barrier: bool
    stop_at_bulk: bool  # whether to stop once every line of probes is covered up to W or the radius


def initial_front(simulation: Simulation, dtype: type = np.float64) -> Front:
    """Return the front at time 0, with no sample times planned yet."""
    lines = simulation.front.line_count
    start_ends = simulation.model.start.ends_on(simulation.front.lines)
    ends = aligned_zeros(lines + MOST_LANES, dtype)
    ends[:lines] = start_ends
    return Front(
        ends=ends,
        lines=lines,
        start_ends=start_ends,
        times=np.empty(0),
        moments=np.empty((0, 2)),
        status=np.array([(np.nan, np.nan, 0, 0, False)], _STATUS),
        stop_at_barrier=simulation.stop.waits_for_barrier,
        stop_at_bulk=simulation.stop.waits_for_bulk,
    )


@inlined
def check_detachment(front: Front, time: float) -> None:
    """Record the time if the front has just left the start on the last of its lines."""
    status = front.status[0]
    lines, ends, start_ends = front.lines, front.ends, front.start_ends
    for line in range(status["first_attached"], lines):
        if ends[line] <= start_ends[min(line, len(start_ends) - 1)]:
            break
        status["first_attached"] += 1
        if line + 1 == lines:
            status["detach_time"] = time


@inlined
def has_met_barrier(front: Front) -> bool:
    return not math.isnan(front.status[0]["barrier_time"])


@inlined
def has_stopped(front: Front, probes: Probes) -> bool:
    """Return whether the run has ended, other than by reaching its time."""
    if front.status[0]["is_over"]:
        return True
    if front.stop_at_bulk:
        return probes.status[0]["unfilled_lines"] == 0
    return front.stop_at_barrier and has_met_barrier(front)


@inlined
def must_pause(front: Front, probes: Probes) -> bool:
    """Return whether the run has stopped, or the probes need more room."""
    return has_stopped(front, probes) | (probes.status[0]["needs_room"] != 0)


@compiled_apart
def take_sample(front: Front) -> None:
    """Record the mean and the standard deviation of the front, as its next sample."""
    status = front.status[0]
    sums, squares = _power_sums(front.ends, front.lines)
    mean = sums / front.lines
    variance = max(squares / front.lines - mean * mean, 0.0)
    front.moments[status["samples"], 0] = front.ends[0] + mean
    front.moments[status["samples"], 1] = math.sqrt(variance)
    status["samples"] += 1


@chosen_by_type
def _power_sums(ends: Any, lines: Any) -> Any:
    """Sum the ends' offsets from the first, which keep the variance precise, and their squares."""
    return _power_sums_of_int16 if ends.dtype.bitwidth == 16 else _power_sums_in_doubles


def _power_sums_in_doubles(ends: np.ndarray, lines: int) -> tuple[float, float]:
    in_full_vectors = lines // lane_count(ends) * lane_count(ends)
    is_a_line = first_lanes(ends, lines - in_full_vectors)
    sums = converted(where(is_a_line, load(ends, in_full_vectors) - ends[0], 0), float64)
    squares = sums * sums
    for line in range(0, in_full_vectors, lane_count(ends)):
        offsets = converted(load(ends, line) - ends[0], float64)
        sums, squares = sums + offsets, squares + offsets * offsets
    return total(sums), total(squares)


def _power_sums_of_int16(ends: np.ndarray, lines: int) -> tuple[float, float]:
    """Sum the ends in 32-bit lanes, and only then subtract the first, as integers are exact."""
    lanes, ones = lane_count(ends), lane_numbers(ends) * 0 + 1
    in_full_vectors, sums, squares = lines // lanes * lanes, 0, 0
    for line in range(in_full_vectors, lines):
        sums, squares = sums + ends[line], squares + int64(ends[line]) ** 2
    for start in range(0, in_full_vectors, _VECTORS_THAT_FIT * lanes):
        block_sums = other_sums = wrapped = high_halves = pair_products(ones, ones) * 0
        for line in range(start, min(start + _VECTORS_THAT_FIT * lanes, in_full_vectors), lanes):
            vector = load(ends, line)
            products = pair_products(vector, vector)
            # Two sums take turns, as each addition would otherwise wait for the last.
            block_sums, other_sums = other_sums, block_sums + pair_products(vector, ones)
            wrapped, high_halves = wrapped + products, high_halves + (products >> 16)
        sums += total(block_sums + other_sums)
        # The sum of the squares overflows, but the sums of their high and low halves do not.
        squares += total(wrapped - (high_halves << 16)) + (total(high_halves) << 16)
    first = int64(ends[0])
    return float(sums - lines * first), float(squares - first * (2 * sums - lines * first))
