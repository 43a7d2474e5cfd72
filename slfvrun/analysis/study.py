"""The analysis of a whole results folder: each case by itself, and then all of them together."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from slfvrun.analysis.across.mixtures import MixtureTest, mixture_tests
from slfvrun.analysis.across.paper import PaperComparison, compare_with_paper
from slfvrun.analysis.across.remarks import study_remarks
from slfvrun.analysis.across.trends import fit_trends
from slfvrun.analysis.case import analyse_case
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.topic import Topic
from slfvrun.analysis.topics.catalogue import TOPICS
from slfvrun.config.case import Case
from slfvrun.config.experiment import override_analysis
from slfvrun.config.overrides import Overrides
from slfvrun.results.inventory import Inventory, take_inventories
from slfvrun.results.losses import refuse_losses
from slfvrun.run.parallel import call_in_parallel

_FIXED_WORK = 200  # analysing any case costs as much as reading this many more replicates

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Study:
    """Everything that the analysis finds in one results folder."""

    results: list[CaseResult]
    family_fits: list[FamilyFit]
    mixtures: list[MixtureTest]
    comparisons: list[PaperComparison]
    seeds: dict[str, int | None]  # by experiment
    provenance: dict[str, list[dict[str, Any]]]  # of each shard used, by experiment
    warnings: list[str]


def analyse_study(
    root: Path, overrides: Overrides = (), progress: bool = False, out: Path | None = None
) -> Study:
    """Analyse every experiment in a results folder, with the cases shared among processes.

    Raises an error if a case has lost all its replicates. `out` is the folder that the outputs
    will be written to, if that is not `root`.
    """
    inventories = take_inventories(root)
    cases = [
        (name, override_analysis(case, overrides))
        for name, inventory in inventories.items()
        for case in inventory.experiment.cases
    ]
    refuse_losses(inventories, root, out or root)
    results = analyse_cases(cases, inventories, progress)
    with threadpool_limits(1):
        family_fits = fit_families(results)
    warnings = [
        f"not used: {fault}" for inventory in inventories.values() for fault in inventory.faults
    ]
    warnings += [conflict for name, case in cases for conflict in inventories[name].conflicts(case)]
    warnings += study_remarks(results, family_fits)
    for warning in warnings:
        log.warning("%s", warning)
    return Study(
        results=results,
        family_fits=family_fits,
        mixtures=mixture_tests(results),
        comparisons=compare_with_paper(results),
        seeds={name: inventory.experiment.seed for name, inventory in inventories.items()},
        provenance={name: inventory.provenance() for name, inventory in inventories.items()},
        warnings=warnings,
    )


def analyse_cases(
    cases: Sequence[tuple[str, Case]],
    inventories: Mapping[str, Inventory],
    progress: bool,
    topics: Sequence[Topic] | None = None,
) -> list[CaseResult]:
    """Analyse some cases, each given with its experiment's name, for all topics or for some."""
    with threadpool_limits(1):  # threads would change the last digits of sums
        return call_in_parallel(
            [
                partial(_analyse_stored_case, name, inventories[name], case, topics)
                for name, case in cases
            ],
            noun="cases analysed",
            progress=progress,
            weights=[_FIXED_WORK + case.replicates for _, case in cases],
        )


@np.errstate(all="ignore")  # a resample may have no variance; NaN says so
def fit_families(results: Results) -> list[FamilyFit]:
    """Return every fit across cases: the trends of sweeps, and then those that topics/ declares."""
    family_fits = list(fit_trends(results))
    for topic in TOPICS.values():
        family_fits += topic.fit_across(results)
    return family_fits


def _analyse_stored_case(
    name: str, inventory: Inventory, case: Case, topics: Sequence[Topic] | None
) -> CaseResult:
    """Analyse the stored replicates of one case of the experiment called `name`."""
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
        earliest_end=inventory.earliest_end(case),
        rng=np.random.default_rng(stream),
        topics=topics,
    )
    result.seed = inventory.experiment.seed
    result.missing = len(inventory.missing(case))
    return result
