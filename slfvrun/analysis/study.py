"""A results folder to all its estimates, one case in memory at a time."""

import logging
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
from slfvrun.analysis.remarks import remarks
from slfvrun.config.case import Case
from slfvrun.config.experiment import reanalysed
from slfvrun.config.overrides import Overrides
from slfvrun.store.inventory import Inventory, take_inventories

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
    warnings += remarks(results, families)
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
