"""A results folder to all its estimates, one case in memory at a time."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from slfvrun.analysis.case import CaseResult, analyse_case
from slfvrun.analysis.families import FamilyFit, family_fits
from slfvrun.analysis.mixtures import MixtureTest, mixture_tests
from slfvrun.analysis.observations import observe
from slfvrun.analysis.paper import Comparison, comparisons
from slfvrun.config.case import Case
from slfvrun.config.experiment import reanalysed
from slfvrun.config.overrides import Overrides
from slfvrun.store.inventory import Inventory, take_inventories

_ENOUGH_FOR_ERRORS = 10

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Study:
    results: list[CaseResult]
    families: list[FamilyFit]
    mixtures: list[MixtureTest]
    comparisons: list[Comparison]
    seeds: dict[str, int | None]  # by experiment
    provenance: dict[str, list[dict[str, Any]]]  # of each shard used, by experiment
    warnings: list[str]


def analyse(root: Path, overrides: Overrides = ()) -> Study:
    inventories = take_inventories(root)
    cases = [
        (name, reanalysed(case, overrides))
        for name, inventory in inventories.items()
        for case in inventory.experiment.cases
    ]
    with threadpool_limits(1):  # threads would change the last digits of sums
        results = [_result(name, inventories[name], case) for name, case in cases]
        families = family_fits(results)
    warnings = [f"not used: {fault}" for each in inventories.values() for fault in each.faults]
    if not any(each.saturation for each in results):  # then no table has a column for it
        for each in results:
            each.gaps.pop("saturated_width", None)
    warnings += _warnings(results)
    if sum(bool(each.saturation) for each in results) > 1 and not any(
        each.parameter == "domain.height" and each.quantity == "alpha" for each in families
    ):
        warnings.append(
            "no α or z from the saturated widths: that takes cases which differ in height and "
            "share their shapes, step and intensity; give `intensity` rather than `theta`"
        )
    for warning in warnings:
        log.warning("%s", warning)
    return Study(
        results,
        families,
        mixture_tests(results),
        comparisons(results),
        {name: each.experiment.seed for name, each in inventories.items()},
        {
            name: [shard.provenance for shards in each.shards.values() for shard in shards]
            for name, each in inventories.items()
        },
        warnings,
    )


def _result(name: str, inventory: Inventory, case: Case) -> CaseResult:
    if not len(indices := inventory.done(case)):
        return CaseResult(name, case, 0, missing=case.replicates)
    free_until = min(shard.first_end for shard in inventory.shards[case.key])
    seen = observe(case, indices, free_until, inventory.replicates(case))
    assert inventory.experiment.seed is not None
    # No replicate has this index, so the resamples have a stream of their own.
    rng = np.random.default_rng(case.simulation.stream(inventory.experiment.seed, 2**32 - 1))
    return replace(analyse_case(name, case, seen, rng), missing=len(inventory.missing(case)))


def _warnings(results: Sequence[CaseResult]) -> Iterator[str]:
    """One line for each remark, with the cases that it concerns."""
    cases: dict[str, list[str]] = defaultdict(list)
    for result in results:
        for remark in _remarks(result):
            cases[remark].append(f"{result.experiment}/{result.case.name}")
    for remark, names in cases.items():
        others = f" and {len(names) - 3} more" * (len(names) > 3)
        yield f"{', '.join(names[:3])}{others}: {remark}"


def _remarks(result: CaseResult) -> Iterator[str]:
    count, wanted = result.replicates, result.case.replicates
    if result.missing:
        yield f"only {wanted - result.missing:,} of {wanted:,} replicates are there"
    if count == 1:
        yield "one replicate gives no standard errors"
    elif 1 < count < _ENOUGH_FOR_ERRORS:
        yield f"errors from fewer than {_ENOUGH_FOR_ERRORS} replicates are themselves uncertain"
    if result.met_barrier < math.inf:
        yield (
            f"the front met the barrier at t = {result.met_barrier:.4g}, so later samples are left "
            "out of the fits; raise domain.width to use them"
        )
    by_reason = defaultdict(list)
    for quantity, reason in result.gaps.items():
        by_reason[f"no {{}}: {reason}"].append(quantity)
    for quantity, estimate in result.estimates.items():
        if count > 1 and math.isnan(estimate.error):
            by_reason["no error for {}: too many resamples have no variance"].append(quantity)
    yield from (reason.format(", ".join(names)) for reason, names in by_reason.items())
