"""A results folder to all its estimates, one case at a time in each process."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.across.mixtures import MixtureTest, mixture_tests
from slfvrun.analysis.across.paper import Comparison, comparisons
from slfvrun.analysis.across.trends import trends
from slfvrun.analysis.case import analyse_case
from slfvrun.analysis.catalogue import TOPICS
from slfvrun.analysis.output.remarks import remarks
from slfvrun.analysis.result import CaseResult
from slfvrun.config.case import Case
from slfvrun.config.experiment import reanalysed
from slfvrun.config.overrides import Overrides
from slfvrun.run.helpers import do_all
from slfvrun.store.inventory import Inventory, take_inventories

_FIXED_WORK = 200  # of a case, in replicates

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


def analyse(root: Path, overrides: Overrides = (), progress: bool = False) -> Study:
    inventories = take_inventories(root)
    cases = [
        (name, reanalysed(case, overrides))
        for name, inventory in inventories.items()
        for case in inventory.experiment.cases
    ]
    with threadpool_limits(1):  # threads would change the last digits of sums
        results = do_all(
            [partial(_result, name, inventories[name], case) for name, case in cases],
            things="cases analysed",
            progress=progress,
            weights=[_FIXED_WORK + case.replicates for _, case in cases],
        )
        families = family_fits(results)
    warnings = [f"not used: {fault}" for each in inventories.values() for fault in each.faults]
    warnings += remarks(results, families)
    for warning in warnings:
        log.warning("%s", warning)
    return Study(
        results=results,
        families=families,
        mixtures=mixture_tests(results),
        comparisons=comparisons(results),
        seeds={name: each.experiment.seed for name, each in inventories.items()},
        provenance={
            name: [shard.provenance for shards in each.shards.values() for shard in shards]
            for name, each in inventories.items()
        },
        warnings=warnings,
    )


@np.errstate(all="ignore")  # a resample may have no variance; NaN says so
def family_fits(results: Sequence[CaseResult]) -> list[FamilyFit]:
    found = list(trends(results))
    for topic in TOPICS:
        found += topic.across(results)
    return found


def _result(name: str, inventory: Inventory, case: Case) -> CaseResult:
    indices = inventory.done(case)
    if not len(indices):
        return CaseResult(name, case, replicates=0, missing=case.replicates)
    assert inventory.experiment.seed is not None
    # No replicate has this index, so the resamples have a stream of their own.
    stream = case.simulation.stream(inventory.experiment.seed, 2**32 - 1)
    result = analyse_case(
        experiment=name,
        case=case,
        indices=indices,
        replicates=inventory.replicates(case),
        free_until=min(shard.first_end for shard in inventory.shards[case.key]),
        rng=np.random.default_rng(stream),
    )
    result.seed = inventory.experiment.seed
    result.missing = len(inventory.missing(case))
    return result
