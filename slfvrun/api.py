"""The public Python API. Everything else in the package is private."""

import contextlib
import copy
import logging
import numbers
import os
import signal
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, cast

import numpy as np
import pandas as pd

from slfvrun.analysis.output.printout import advice_on
from slfvrun.analysis.output.summary import factor_sentence
from slfvrun.analysis.output.tables import tables_of
from slfvrun.analysis.study import analyse
from slfvrun.analysis.theory.cgp import CgpResult, cycle_count, solve
from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment, check_name, load_experiment, read_experiment
from slfvrun.config.overrides import as_assignments
from slfvrun.config.tree import Node, from_plain
from slfvrun.config.values import whole
from slfvrun.config.verify import verified
from slfvrun.errors import (
    InputError,
    Interrupted,
    Signalled,
    SlfvError,
    as_user_error,
    for_caller,
    option_name,
)
from slfvrun.model.replicate import StoredReplicate
from slfvrun.paths import user_path
from slfvrun.run import local
from slfvrun.run.progress import telling_of_compilation
from slfvrun.store.case_arrays import CaseArrays, read_case_arrays
from slfvrun.store.inventory import Inventory
from slfvrun.store.rereading import current_inventories
from slfvrun.text import count_text, first_few

if TYPE_CHECKING:
    from matplotlib.figure import Figure

StrPath = str | os.PathLike[str]

log = logging.getLogger(__name__)


@contextlib.contextmanager
def _explaining_failures() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SlfvError(str(as_user_error(error))) from error


@contextlib.contextmanager
def _passing_signals_on() -> Iterator[None]:
    """Once the work is saved, let a signal stop the caller too, past any `except Exception`."""
    try:
        yield
    except Signalled as stop:
        _stop_caller(stop.signal_number, Interrupted(stop.signal_number))
    except SlfvError as failure:
        if isinstance(failure.__cause__, Signalled):
            _stop_caller(failure.__cause__.signal_number, failure)
        raise


def _stop_caller(signal_number: int, outcome: SlfvError) -> NoReturn:
    log.warning("%s", outcome)
    handler = signal.getsignal(signal_number)
    if callable(handler) and handler is not signal.default_int_handler:
        signal.raise_signal(signal_number)  # the caller's own handler has not seen it yet
    if signal_number == signal.SIGINT:
        raise KeyboardInterrupt from None
    raise SystemExit(128 + signal_number) from None


@_explaining_failures()
def load_config(
    path: StrPath | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
) -> Experiment:
    """Read and check a config: a YAML file, a shipped config's name, or a mapping of its keys.

    `overrides` maps dotted keys to values, as `--set` does. `name` is that of the experiment's
    folder: by default the file's, and "experiment" for a mapping.
    """
    if name is not None:
        check_name(name)
    if isinstance(path, Mapping):
        root = from_plain(path, "config")
        return read_experiment(name or "experiment", root, _assignments(overrides))
    return load_experiment(_path(path, "path"), _assignments(overrides), name=name)


@_passing_signals_on()
@_explaining_failures()
def simulate(
    experiment: Experiment,
    out: StrPath = "results",
    *,
    workers: int | None = None,
    progress: bool = True,
) -> Path:
    """Run the missing replicates, and return the experiment's folder.

    On Ctrl-C it saves the finished ones, and then raises KeyboardInterrupt. After SIGTERM, SIGHUP
    or SIGUSR1 it raises SystemExit in the same way. The same call resumes the work.
    """
    experiment = verified(experiment, "simulate")
    if workers is not None:
        workers = _whole(workers, "workers", least=1)
    results = _path(out, "out")
    # In full, as another thread may change the current folder meanwhile.
    local.simulate([experiment], results.absolute(), workers=workers, progress=progress)
    return results / experiment.name


@_explaining_failures()
def read_replicate(
    folder: StrPath, index: int = 0, case: str | Case | None = None
) -> StoredReplicate:
    """One stored replicate of an experiment. `case` may be left out if there is only one."""
    index = _whole(index, "index", least=0)
    inventory, chosen = _stored_case(folder, case)
    for _, replicate in inventory.replicates(chosen, [index]):
        return cast(StoredReplicate, replicate)
    inventory.warn()
    if index < chosen.replicates:
        remedy = for_caller(command="see `slfvrun status`", python="`simulate` adds it")
    else:
        remedy = f"the config asks only for 0 to {chosen.replicates - 1}"
    raise InputError(f"replicate {index} is not stored in {folder}; {remedy}")


@_explaining_failures()
def read_case(folder: StrPath, case: str | Case | None = None) -> CaseArrays:
    """All the stored replicates of a case, as stacked arrays. `to_xarray()` labels them."""
    inventory, chosen = _stored_case(folder, case)
    inventory.warn()
    if not len(inventory.done(chosen)):
        raise InputError(
            f"no replicate of {chosen.name} is stored in {folder}; `simulate` adds them"
        )
    missing = len(inventory.missing(chosen))
    if missing:
        log.warning(
            "%s lacks %s; `simulate` adds them", chosen.name, count_text(missing, "replicate")
        )
    return read_case_arrays(inventory, copy.deepcopy(chosen))  # the inventory is cached


@_explaining_failures()
def aggregate(
    folder: StrPath, overrides: Mapping[str, Any] | None = None, *, progress: bool = True
) -> dict[str, pd.DataFrame]:
    """The tables of `slfvrun aggregate`, by name. Writes nothing."""
    study = analyse(_path(folder, "folder"), _assignments(overrides), progress=progress)
    notes = advice_on(study, mark="Each estimate named under `drifting`")
    for note in (*notes, *map(factor_sentence, study.comparisons)):
        log.warning("%s", note)
    return tables_of(study)


@_explaining_failures()
def report(
    folder: StrPath,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: StrPath | None = None,
    cases: str | Iterable[str | Case] | None = None,
    progress: bool = True,
) -> Path:
    """Write report.html, its figures and its LaTeX tables, and return the page's path.

    `cases` names those to draw in full, as `--case` does.
    """
    from slfvrun.reporting.document import report_on

    results = _path(folder, "folder")
    if cases is None:
        cases = []
    elif isinstance(cases, str) or not isinstance(cases, Iterable):
        cases = [cases]
    return report_on(
        results,
        results if out is None else _path(out, "out"),
        _assignments(overrides),
        cases=[_case_name(case) for case in cases],
        progress=progress,
    )


@_explaining_failures()
def snapshot(
    experiment: Experiment,
    case: str | Case | None = None,
    *,
    replicate: int = 0,
    time: float | None = None,
    zoom: float | tuple[float, float, float, float] | None = None,
    front: bool = False,
    types: bool = False,
    lineages: bool = False,
) -> "Figure":
    """Simulate one replicate, and draw it as `slfvrun snapshot` does.

    `zoom` is a box (x0, x1, y0, y1), or the side of a square on the front.
    """
    from slfvrun.pictures.request import Request, snapshot_figure, warn_if_slow
    from slfvrun.plotting.style import encoded, house_style

    experiment = verified(experiment, "snapshot")
    request = Request(
        experiment=experiment,
        case=None if case is None else _case_name(case),
        replicate=_whole(replicate, "replicate", least=0),
        time=None if time is None else str(time),
        zoom=_zoom_text(zoom),
        front=front,
        types=types,
        lineages=lineages,
    )
    warn_if_slow(request)
    with house_style(), telling_of_compilation():
        figure, _ = snapshot_figure(request)
    # A notebook knows how to show a figure only once pyplot has been used.
    vars(figure)["_repr_png_"] = partial(encoded, figure, "png", dpi=100)
    return figure


def cgp(n: int = 400, eps: float = 1e-5, *, cycles: int | None = None, seed: int = 1) -> CgpResult:
    """The speed of the two-column growth process. Given `cycles`, it is simulated too."""
    return solve(
        n=from_plain(n, "n"),
        eps=from_plain(eps, "eps"),
        cycles=None if cycles is None else cycle_count(from_plain(cycles, "cycles")),
        seed=_whole(seed, "seed", least=0),
    )


def _stored_case(folder: StrPath, case: str | Case | None) -> tuple[Inventory, Case]:
    inventories = current_inventories(_path(folder, "folder"))
    if len(inventories) > 1:
        raise InputError(f"{folder} holds {', '.join(inventories)}; give the folder of one of them")
    (inventory,) = inventories.values()
    cases = inventory.experiment.cases
    if case is None and len(cases) > 1:
        names = first_few((each.name for each in cases), most=20)
        raise InputError(f"choose a case from {names}, with {option_name('case')}")
    return inventory, inventory.experiment.case(None if case is None else _case_name(case))


def _case_name(case: object) -> str:
    return case.name if isinstance(case, Case) else str(case)


def _zoom_text(zoom: Any) -> str | None:
    if zoom is None:
        return None
    if np.ndim(np.array(zoom, object)) == 0:
        return str(zoom)
    if len(zoom) != 4:
        raise InputError("zoom must be one length, or four numbers: (x0, x1, y0, y1)")
    return "{}:{},{}:{}".format(*zoom)


def _path(value: Any, name: str) -> Path:
    if not isinstance(value, str | bytes | os.PathLike):
        raise InputError(f"{name} must be a path, not {type(value).__name__}")
    return user_path(value)


def _whole(value: Any, name: str, least: int) -> int:
    """As in a config, so NumPy's numbers, 2.0 and "2" all serve."""
    text = str(int(value)) if isinstance(value, numbers.Integral) else str(value)
    return whole(Node(text, name), least)


def _assignments(overrides: Any) -> list[str]:
    return [] if overrides is None else as_assignments(overrides)
