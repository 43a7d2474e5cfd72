"""The public Python API. Everything else in the package is private."""

import contextlib
import numbers
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from slfvrun.analysis.study import analyse
from slfvrun.analysis.tables import tables_of
from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment, load_experiment
from slfvrun.config.overrides import as_assignments
from slfvrun.config.tree import Node
from slfvrun.config.values import whole
from slfvrun.errors import InputError, SlfvError, explained
from slfvrun.model.replicate import Replicate
from slfvrun.paths import typed_path
from slfvrun.run import local
from slfvrun.store.inventory import take_inventories

StrPath = str | os.PathLike[str]


@contextlib.contextmanager
def _explaining_failures() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SlfvError(str(explained(error))) from error


@_explaining_failures()
def load_config(path: StrPath, overrides: Mapping[str, Any] | None = None) -> Experiment:
    """Read and check a YAML config. `overrides` maps dotted keys to values, as `--set` does."""
    return load_experiment(_path(path, "path"), _assignments(overrides))


@_explaining_failures()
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
    if workers is not None:
        workers = _whole(workers, "workers", least=1)
    results = _path(out, "out")
    # In full, as another thread may change the current folder meanwhile.
    local.simulate([experiment], results.absolute(), workers=workers, progress=progress)
    return results / experiment.name


@_explaining_failures()
def read_replicate(folder: StrPath, index: int = 0, case: str | Case | None = None) -> Replicate:
    """One stored replicate of an experiment. `case` may be left out if there is only one."""
    index = _whole(index, "index", least=0)
    inventories = take_inventories(_path(folder, "folder"))
    if len(inventories) > 1:
        raise InputError(f"{folder} holds {', '.join(inventories)}; give the folder of one of them")
    (inventory,) = inventories.values()
    cases = inventory.experiment.cases
    if case is not None:
        chosen = inventory.experiment.case(case.name if isinstance(case, Case) else str(case))
    elif len(cases) == 1:
        chosen = cases[0]
    else:
        raise InputError(f"choose a case from {', '.join(each.name for each in cases)}")
    for _, replicate in inventory.replicates(chosen, [index]):
        return replicate
    inventory.warn()
    raise InputError(f"replicate {index} is not stored in {folder}; see `slfvrun status`")


@_explaining_failures()
def aggregate(
    folder: StrPath, overrides: Mapping[str, Any] | None = None
) -> dict[str, pd.DataFrame]:
    """The tables of `slfvrun aggregate`, by name. Writes nothing."""
    return tables_of(analyse(_path(folder, "folder"), _assignments(overrides)))


def _path(value: Any, name: str) -> Path:
    if not isinstance(value, str | bytes | os.PathLike):
        raise InputError(f"{name} must be a path, not {type(value).__name__}")
    return typed_path(value)


def _whole(value: Any, name: str, least: int) -> int:
    """As in a config, so NumPy's numbers, 2.0 and "2" all serve."""
    text = str(int(value)) if isinstance(value, numbers.Integral) else str(value)
    return whole(Node(text, name), least)


def _assignments(overrides: Any) -> list[str]:
    return [] if overrides is None else as_assignments(overrides)
