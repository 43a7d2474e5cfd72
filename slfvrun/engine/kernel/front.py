"""The front along some lines: its samples, its detachment, and the rules that stop a run."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import float64
from numba.extending import overload

from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.kernel.probes import Probes
from slfvrun.engine.vectors.functions import converted, pair_products
from slfvrun.engine.vectors.lanes import first_lanes, lane_count, lane_numbers, total, where
from slfvrun.engine.vectors.memory import load

PADDING = 32  # lines past the last, for vectors to spill into
_VECTORS_THAT_FIT = 2048  # so that 16 lanes of as many 16-bit numbers sum to less than 2³¹

_MARKS = np.dtype(
    [
        ("detach_time", np.float64),
        ("barrier_time", np.float64),
        ("attached", np.int64),  # the first line whose front has not left the start
        ("samples", np.int64),
    ]
)


class Front(NamedTuple):
    ends: np.ndarray  # by line: its farthest occupied point
    lines: int
    start: float  # where they all are at first
    times: np.ndarray  # of samples
    moments: np.ndarray  # by sample: the mean and the standard deviation
    marks: np.ndarray  # one record
    stop_at_barrier: bool
    stop_at_bulk: bool


def first_front(lines: int, start: float, dtype: type, stop: object) -> Front:
    return Front(
        ends=np.full(lines + PADDING, start, dtype),
        lines=lines,
        start=start,
        times=np.empty(0),
        moments=np.empty((0, 2)),
        marks=np.array([(np.nan, np.nan, 0, 0)], _MARKS),
        stop_at_barrier=stop == "barrier",
        stop_at_bulk=stop == "bulk",
    )


@inlined
def check_detachment(front: Front, time: float) -> None:
    marks = front.marks[0]
    while marks["attached"] < front.lines and front.ends[marks["attached"]] > front.start:
        marks["attached"] += 1
        if marks["attached"] == front.lines:
            marks["detach_time"] = time


@inlined
def has_met_barrier(front: Front) -> bool:
    return not math.isnan(front.marks[0]["barrier_time"])


@inlined
def has_stopped(front: Front, probes: Probes) -> bool:
    if front.stop_at_bulk:
        return probes.marks[0]["short_of_bulk"] == 0
    return front.stop_at_barrier and has_met_barrier(front)


def _power_sums(ends: np.ndarray, lines: int) -> tuple[float, float]:
    """Of the offsets from the first line's end, which keep the variance precise."""
    raise NotImplementedError("exists only in compiled code")


def _wide_power_sums(ends: np.ndarray, lines: int) -> tuple[float, float]:
    whole = lines // lane_count(ends) * lane_count(ends)
    offsets = where(first_lanes(ends, lines - whole), load(ends, whole) - ends[0], 0)
    sums = converted(offsets, float64)
    squares = sums * sums
    for line in range(0, whole, lane_count(ends)):
        more = converted(load(ends, line) - ends[0], float64)
        sums, squares = sums + more, squares + more * more
    return total(sums), total(squares)


def _narrow_power_sums(ends: np.ndarray, lines: int) -> tuple[float, float]:
    """The same for 16-bit ends, in 32-bit lanes. Squares are summed in two halves, to fit."""
    sums, squares, lanes = 0, 0, lane_count(ends)
    ones = lane_numbers(ends) * 0 + 1
    for start in range(0, lines, _VECTORS_THAT_FIT * lanes):
        some = low = high = pair_products(ones, ones) * 0
        for line in range(start, min(start + _VECTORS_THAT_FIT * lanes, lines), lanes):
            offsets = load(ends, line) - ends[0]
            if line + lanes > lines:
                offsets = where(first_lanes(ends, lines - line), offsets, 0)
            products = pair_products(offsets, offsets)
            some, low, high = (
                some + pair_products(offsets, ones),
                low + (products & 0xFFFF),
                high + (products >> 16),
            )
        sums += total(some)
        squares += total(low) + (total(high) << 16)
    return float(sums), float(squares)


@overload(_power_sums, strict=False, jit_options={"forceinline": True})
def _power_sums_by_type(ends: Any, lines: Any) -> Any:
    return _narrow_power_sums if ends.dtype.bitwidth == 16 else _wide_power_sums


@outlined
def take_sample(front: Front) -> None:
    marks = front.marks[0]
    sums, squares = _power_sums(front.ends, front.lines)
    mean = sums / front.lines
    variance = max(squares / front.lines - mean * mean, 0.0)
    front.moments[marks["samples"], 0] = front.ends[0] + mean
    front.moments[marks["samples"], 1] = math.sqrt(variance)
    marks["samples"] += 1
