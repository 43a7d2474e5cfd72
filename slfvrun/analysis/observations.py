"""A case's replicates, streamed into the few numbers that the estimators need from each."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from slfvrun.analysis.profiles import (
    TYPE_STATISTICS,
    log_lags,
    squared_differences,
    type_statistics,
)
from slfvrun.analysis.resampling import log_spaced
from slfvrun.config.case import Case
from slfvrun.model.replicate import Replicate

_HEIGHTS_KEPT = 200_000  # for each profile time, over all replicates; but 128 from each
_PROFILE_TIMES = 48  # at most, for the law of the heights and for types


@dataclass(frozen=True)
class Observations:
    """Arrays by replicate, in the order of their indices, and then by point."""

    x: np.ndarray
    t: np.ndarray  # the sample times that every replicate reached
    free_until: float  # when the first replicate ended or met the barrier
    profile_t: np.ndarray  # up to then
    lags: np.ndarray  # in length units
    values: dict[str, np.ndarray]
    example: Replicate  # the first one, with only its profiles at `profile_t`


def observe(
    case: Case, indices: np.ndarray, free_until: float, replicates: Iterable[tuple[int, Replicate]]
) -> Observations:
    simulation, analysis = case.simulation, case.analysis
    record, domain = simulation.record, simulation.model.domain
    probes = slice(analysis.first_probe, None, analysis.probe_stride)
    samples = slice(analysis.sample_stride - 1, None, analysis.sample_stride)
    rows, event_rows = len(simulation.profile_rows), 2 * simulation.model.reach[1] + 1
    wraps = domain.periodic and rows * record.profile_stride == domain.rows
    # Rows much closer than an event's height say the same thing.
    thin = max(event_rows // (8 * record.profile_stride), 1)
    lags = log_lags(len(range(0, rows, thin)))
    height_stride = max(rows // max(_HEIGHTS_KEPT // len(indices), 128), 1)

    values: dict[str, np.ndarray] = {}
    for index, each in replicates:
        if not values:  # every replicate has the same profile times this early
            free = each.profile_t[each.profile_t <= free_until]
            chosen = log_spaced(free, _PROFILE_TIMES)
        found = {
            "position": each.front_position[samples],
            "width": each.front_width[samples],
            "detach_time": np.array([each.detach_time]),
            **_hitting("tau", each.probe_tau[:, probes]),
            **_hitting("sigma", each.probe_sigma[:, probes]),
        }
        if len(chosen):
            found["heights"] = each.profiles[chosen, ::height_stride]
            last = each.profiles[chosen[-1], ::thin]
            squares = squared_differences(last, lags, wraps and rows % thin == 0)
            found["differences"] = squares * float(domain.step) ** 2
        if len(chosen) and record.types:
            lag = max(round(event_rows / record.profile_stride), 1)
            counted = [type_statistics(types, lag, wraps) for types in each.front_types[chosen]]
            found |= dict(zip(TYPE_STATISTICS, np.transpose(counted), strict=True))
        row = int(np.searchsorted(indices, index))
        _store(values, found, row, len(indices))
        if row == 0:
            example = replace(each, profile_t=free[chosen], profiles=each.profiles[chosen])
    return Observations(
        x=example.x[probes],
        t=example.t[samples][: values["position"].shape[1]].copy(),
        free_until=free_until,
        profile_t=example.profile_t,
        lags=simulation.lengths(lags * thin * record.profile_stride),
        values=values,
        example=example,
    )


def _hitting(name: str, times: np.ndarray) -> dict[str, np.ndarray]:
    """The mean and variance over probe rows, up to the first probe that some row did not reach."""
    reached = np.argmin(np.append(np.isfinite(times).all(axis=0), False))
    found = {name: times[:, :reached].mean(axis=0)}
    return found if len(times) == 1 else {**found, f"{name}_spread": times[:, :reached].var(axis=0)}


def _store(
    values: dict[str, np.ndarray], found: dict[str, np.ndarray], row: int, count: int
) -> None:
    """Each array shrinks to what every replicate has: the mean of the rest would be biased."""
    for name, array in found.items():
        if name not in values:
            values[name] = np.empty((count, *array.shape), array.dtype)
        common = values[name] = values[name][:, : len(array)]
        common[row] = array[: common.shape[1]]
