"""τ and σ along some lines, which are rows or rays."""

import math
from typing import NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.jit import outlined

_MARKS = np.dtype([("short_of_bulk", np.int64), ("cramped", np.int64)])


class Probes(NamedTuple):
    tau: np.ndarray  # by line and probe
    sigma: np.ndarray
    bulk: np.ndarray  # by line: it is covered from 0 up to here
    islands: np.ndarray  # by line: the two ends of each covered stretch beyond that, in any order
    island_counts: np.ndarray
    marks: np.ndarray  # one record
    spacing: float  # of probes
    gap: float  # between stretches that count as one: a site, or nothing
    length: float  # that the bulk must reach


def first_probes(
    lines: int, count: int, spacing: float, covered: float, gap: float, length: float
) -> Probes:
    """With every line covered up to some point."""
    tau = np.full((lines, count), np.nan)
    tau[:, : math.floor(covered / spacing * (1 + 1e-15)) + 1] = 0
    return Probes(
        tau=tau,
        sigma=tau.copy(),
        bulk=np.full(lines, covered),
        islands=np.zeros((lines, 4, 2)),
        island_counts=np.zeros(lines, np.int64),
        marks=np.array([(lines, False)], _MARKS),
        spacing=spacing,
        gap=gap,
        length=length,
    )


def with_room(probes: Probes) -> Probes:
    if not probes.marks["cramped"][0]:
        return probes
    probes.marks["cramped"] = False
    return probes._replace(islands=np.tile(probes.islands, (1, 2, 1)))


@outlined
def _stamp(times: np.ndarray, spacing: float, start: float, end: float, time: float) -> None:
    last = min(int64(end / spacing), len(times) - 1)
    for probe in range(int64(np.ceil(start / spacing)), last + 1):
        if math.isnan(times[probe]):
            times[probe] = time


@outlined
def cover(probes: Probes, line: int, start: float, end: float, time: float) -> None:
    """Note that an event has covered a stretch of a line, which ends beyond the bulk."""
    bulk, islands = probes.bulk[line], probes.islands[line]
    _stamp(probes.tau[line], probes.spacing, max(start, bulk), end, time)
    count = 0
    for index in range(probes.island_counts[line]):
        other_start, other_end = islands[index, 0], islands[index, 1]
        if other_start <= end + probes.gap and start <= other_end + probes.gap:
            start, end = min(start, other_start), max(end, other_end)
        else:
            islands[count, 0], islands[count, 1] = other_start, other_end
            count += 1
    if start <= bulk + probes.gap:
        _stamp(probes.sigma[line], probes.spacing, bulk, end, time)
        probes.bulk[line] = end
        if bulk < probes.length <= end:
            probes.marks[0]["short_of_bulk"] -= 1
    else:
        islands[count, 0], islands[count, 1] = start, end
        count += 1
        if count == len(islands):
            probes.marks[0]["cramped"] = True
    probes.island_counts[line] = count
