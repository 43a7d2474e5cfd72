"""From CONFIG arguments, which may also be results folders, to experiments."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slfvrun.cli.options import RESULTS, config_names
from slfvrun.errors import InputError

if TYPE_CHECKING:
    from slfvrun.config.experiment import Experiment

Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="CONFIG...",
        help="For each experiment, a YAML file or shipped config; or a results folder to finish.",
        autocompletion=config_names,
    ),
]
Destination = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="The results folder.  [default: results, or the one given to finish]"
    ),
]

log = logging.getLogger(__name__)


def load(configs: list[Path], settings: list[str] | None) -> list["Experiment"]:
    from slfvrun.config.experiment import load_experiment

    return [load_experiment(path, settings or ()) for path in configs]


def load_studies(
    sources: list[Path], settings: list[str] | None, out: Path | None
) -> dict[Path, list["Experiment"]]:
    """The experiments, by the results folder that they go to."""
    from slfvrun.config.experiment import amended

    found: dict[Path, list[Experiment]] = {}
    seen = set()
    for source in sources:
        if not _means_results(source):
            found.setdefault(out or RESULTS, []).extend(load([source], settings))
            continue

        from slfvrun.slurm.stored_settings import stored_experiment
        from slfvrun.store.stored_experiments import experiment_folders, named

        for folder in experiment_folders(source).values():
            if folder.path.resolve() not in seen:
                seen.add(folder.path.resolve())
                experiment = amended(stored_experiment(folder), settings or ())
                found.setdefault(out or named(folder.path).parent, []).append(experiment)
    return found


def _means_results(source: Path) -> bool:
    """A folder does, unless it holds none and a config has its name."""
    from slfvrun.config.shipped import config_named

    if not os.path.isdir(source):  # noqa: PTH112 (it never raises)
        return False
    config = config_named(source)
    if config == source:
        return True

    from slfvrun.store.stored_experiments import experiment_folders

    try:
        experiment_folders(source)
    except InputError:
        return False
    if config.parent == source.parent:
        log.info("taking the results folder %s; for the config, name %s", source, config)
    return True


def results_to_name(sources: list[Path], outs: list[Path]) -> Path:
    """The folder for the command that comes next."""
    if len(outs) == 1:
        return outs[0]
    if len(sources) == 1:
        return sources[0]
    return Path(os.path.commonpath([out.absolute() for out in outs]))
