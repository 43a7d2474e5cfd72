"""The public Python API. Everything else in the package is private."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from slfvrun.analysis.study import analyse
from slfvrun.analysis.tables import tables_of
from slfvrun.config.experiment import Experiment, load_experiment
from slfvrun.errors import InputError
from slfvrun.model.replicate import Replicate
from slfvrun.run import local
from slfvrun.store.inventory import take_inventories

StrPath = str | os.PathLike[str]


def load_config(path: StrPath, overrides: Mapping[str, Any] | None = None) -> Experiment:
    """Read and check a YAML config. `overrides` maps dotted keys to values, as `--set` does."""
    return load_experiment(Path(path), overrides or {})


def simulate(
    experiment: Experiment,
    out: StrPath = "results",
    *,
    workers: int | None = None,
    progress: bool = True,
) -> Path:
    """Run the missing replicates, and return the experiment's folder."""
    if not isinstance(experiment, Experiment):
        raise InputError("simulate takes an experiment; make one with load_config(path)")
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    local.simulate([experiment], Path(out), workers, progress=progress)
    return Path(out, experiment.name)


def read_replicate(folder: StrPath, index: int = 0, case: str | None = None) -> Replicate:
    """One stored replicate of an experiment. `case` may be left out if there is only one."""
    inventory, *others = (inventories := take_inventories(Path(folder))).values()
    if others:
        raise InputError(f"{folder} holds {', '.join(inventories)}; give the folder of one of them")
    cases = inventory.experiment.cases
    if case is None and len(cases) > 1:
        raise InputError(f"choose a case from {', '.join(each.name for each in cases)}")
    for _, replicate in inventory.replicates(inventory.experiment.case(case), [index]):
        return replicate
    inventory.warn()
    raise InputError(f"replicate {index} is not stored in {folder}; see `slfvrun status`")


def aggregate(
    folder: StrPath, overrides: Mapping[str, Any] | None = None
) -> dict[str, pd.DataFrame]:
    """The tables of `slfvrun aggregate`, by name. Writes nothing."""
    return tables_of(analyse(Path(folder), overrides or {}))
