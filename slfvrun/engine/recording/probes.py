"""The hitting times τ and the filling times σ, at evenly spaced probes along rows or rays.

An *island* is a covered stretch of a line beyond its bulk.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.memory import prefetch
from slfvrun.engine.compile.vectors.vector import DOUBLES
from slfvrun.model.simulation import Simulation

_STATUS = np.dtype([("unfilled_lines", np.int64), ("needs_room", np.int64)])


@by_reference
class Probes(NamedTuple):
    """The times at the probes, which are NaN until they are reached, and what covers each line."""

    tau: np.ndarray  # by line and probe; in a habitat, it is ∞ where no event can reach
    sigma: np.ndarray  # by line and probe
    bulk: np.ndarray  # by line: where its bulk ends
    islands: np.ndarray  # by line: the two ends of each island, in any order
    island_counts: np.ndarray  # by line
    status: np.ndarray  # one record: how many bulks are short of `length`, and if room is short
    spacing: float  # between probes
    gap: float  # two stretches join if they are this close: one site, or 0 in the continuum
    length: float  # that every bulk must reach for `stop: bulk`


def times_at_start(ends: np.ndarray, spacing: float, shape: tuple[int, int]) -> np.ndarray:
    """Return times by line and probe, which are 0 up to the start's `ends`, and NaN beyond."""
    times = np.full(shape, np.nan)
    last_probes = ends[:, None] / spacing * (1 + 1e-15)  # 1e-15 allows for rounding
    count = int(last_probes.max()) + 1
    np.copyto(times[:, :count], 0, where=np.arange(count) <= last_probes)
    return times


def initial_probes(simulation: Simulation) -> Probes:
    """Return the probes at time 0, when only the start is covered."""
    model, lines = simulation.model, simulation.probes.lines.count
    spacing = float(simulation.probes.spacing / model.space.unit)
    covered = model.start.ends_on(simulation.probes.lines)
    tau = times_at_start(covered, spacing, (lines, simulation.probes.count))
    return Probes(
        tau=tau,
        sigma=tau.copy(),
        bulk=np.full(lines, covered),
        islands=np.zeros((lines, 4, 2)),
        island_counts=np.zeros(lines, np.int64),
        status=np.array([(lines, False)], _STATUS),
        spacing=spacing,
        gap=float(model.space.step / model.space.unit),
        length=float(model.space.length / model.space.unit),
    )


def with_room(probes: Probes) -> Probes:
    """Return the probes with room for twice as many islands, if they need it."""
    if not probes.status["needs_room"][0]:
        return probes
    probes.status["needs_room"] = False
    return probes._replace(islands=np.tile(probes.islands, (1, 2, 1)))


@inlined
def _fill_times(times: np.ndarray, spacing: float, start: float, end: float, time: float) -> None:
    """Write `time` at the probes from `start` to `end` that have no time yet."""
    last = min(int64(end / spacing), len(times) - 1)
    for probe in range(int64(np.ceil(start / spacing)), last + 1):
        if math.isnan(times[probe]):
            times[probe] = time
    prefetch(times, last + DOUBLES)  # with many lines, the next times are seldom in the cache


@compiled_apart
def cover(probes: Probes, line: int, start: float, end: float, time: float) -> None:
    """Record that an event has covered a line from `start` to an `end` that is beyond the bulk."""
    bulk, islands = probes.bulk[line], probes.islands[line]
    _fill_times(probes.tau[line], probes.spacing, max(start, bulk), end, time)
    count = 0
    for index in range(probes.island_counts[line]):
        other_start, other_end = islands[index, 0], islands[index, 1]
        if other_start <= end + probes.gap and start <= other_end + probes.gap:
            start, end = min(start, other_start), max(end, other_end)
        else:
            islands[count, 0], islands[count, 1] = other_start, other_end
            count += 1
    if start <= bulk + probes.gap:
        _fill_times(probes.sigma[line], probes.spacing, bulk, end, time)
        probes.bulk[line] = end
        if bulk < probes.length <= end:
            probes.status[0]["unfilled_lines"] -= 1
    else:
        islands[count, 0], islands[count, 1] = start, end
        count += 1
        if count == len(islands):
            probes.status[0]["needs_room"] = True
    probes.island_counts[line] = count
