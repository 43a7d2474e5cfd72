"""The gaps in a line of probes, which an obstacle may keep open for good.

A *gap* is an uncovered stretch between the bulk and an island, or beyond either. It is *final* if
closing any part of it would change no τ and no σ: it has no awaited probe, and it either holds an
uncoverable point, which the bulk can never pass, or has no end.
"""

import functools
import math
from typing import Any

import numpy as np
from numba import int64

from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.terrain.lookups import (
    LIVE,
    UNCOVERABLE,
    Terrain,
    kinds_of_points,
    may_be_covered,
    terrain_of,
)
from slfvrun.model.simulation import Simulation

_SAMPLED_STEPS = 16


@functools.lru_cache(maxsize=1)
def kinds_of_probes(simulation: Simulation, spec: KernelSpec) -> np.ndarray:
    """Return the kind of each probe in a habitat, by line and position."""
    probes, terrain = simulation.probes, terrain_of(spec)
    assert isinstance(terrain, Terrain)
    x, y = np.broadcast_arrays(*simulation.model.space.points_on(probes.lines, probes.x[:, None]))
    return kinds_of_points(terrain, x.T, y.T)


@inlined
def may_cover_stretch(recorder: Any, terrain: Terrain, line: int, start: float, end: float) -> bool:
    """Return False only if a stretch of a line of probes has no coverable point."""
    (x, y), (far_x, far_y) = recorder.point_on(line, start), recorder.point_on(line, end)
    return may_be_covered(
        terrain, Bounds(min(x, far_x), max(x, far_x), min(y, far_y), max(y, far_y))
    )


@compiled_apart
def has_only_final_gaps(
    recorder: Any, terrain: Terrain, line: int, start: float, end: float, least_kind: int
) -> bool:
    """Return whether all the gaps in a stretch of a line are final.

    A gap counts only if, within the stretch, it has a point of `least_kind` or a higher kind.
    """
    probes = recorder.probes
    islands, place = probes.islands[line], max(start, probes.bulk[line])
    while place < end:
        gap_start, gap_end = probes.bulk[line], math.inf
        for index in range(probes.island_counts[line]):
            if islands[index, 0] <= place:
                gap_start = max(gap_start, islands[index, 1])
            else:
                gap_end = min(gap_end, islands[index, 0])
        if gap_start < end and not _is_final(recorder, terrain, line, gap_start, gap_end):
            low, high = max(gap_start, start), min(gap_end, end)
            if _has_kind(recorder, terrain, line, low, high, least_kind):
                return False
        place = gap_end
    return True


@inlined
def _has_kind(
    recorder: Any, terrain: Terrain, line: int, start: float, end: float, least_kind: int
) -> bool:
    """Return whether a stretch has such a point. A live one, which only sets a wait, is sampled."""
    if least_kind != LIVE:
        return least_kind == UNCOVERABLE or may_cover_stretch(recorder, terrain, line, start, end)
    for step in range(_SAMPLED_STEPS + 1):
        x, y = recorder.point_on(line, start + (end - start) * step / _SAMPLED_STEPS)
        if terrain.quality_at(x, y):
            return True
    return False


@inlined
def _is_final(recorder: Any, terrain: Terrain, line: int, start: float, end: float) -> bool:
    tau, spacing, is_blocked = recorder.probes.tau[line], recorder.probes.spacing, math.isinf(end)
    for probe in range(int64(np.ceil(start / spacing)), int64(min(end / spacing + 1, len(tau)))):
        if math.isnan(tau[probe]):
            return False
        is_blocked |= math.isinf(tau[probe])
    middle = (start + end) / 2
    return is_blocked or not may_cover_stretch(recorder, terrain, line, middle, middle)
