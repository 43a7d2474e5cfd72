"""Turning a command's CONFIG arguments, which may also be results folders, into experiments."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slfvrun.cli.options import DEFAULT_RESULTS_FOLDER, complete_config_name
from slfvrun.errors import InputError

if TYPE_CHECKING:
    from slfvrun.config.experiment import Experiment

Studies = dict[Path, list["Experiment"]]  # the experiments that go to each results folder
SourcesArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="CONFIG...",
        help="A YAML file, the name of a shipped config, or a results folder to finish.",
        autocompletion=complete_config_name,
    ),
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="The results folder.  [default: results, or the one being finished]"
    ),
]

log = logging.getLogger(__name__)


def load_configs(configs: list[Path], overrides: list[str] | None) -> list["Experiment"]:
    """Load and check some configs, with the overrides that `--set` gave."""
    from slfvrun.config.experiment import load_experiment
    from slfvrun.slurm.settings.section import check_slurm_section

    return [check_slurm_section(load_experiment(path, overrides or ())) for path in configs]


def load_studies(sources: list[Path], overrides: list[str] | None, out: Path | None) -> Studies:
    """Load and check the experiments of some configs and results folders."""
    studies: Studies = {}
    resumed = set()
    for source in sources:
        if not _is_results_folder(source):
            studies.setdefault(out or DEFAULT_RESULTS_FOLDER, []).extend(
                load_configs([source], overrides)
            )
            continue

        from slfvrun.config.experiment import override_stored
        from slfvrun.slurm.records.last_submit import resume_experiment
        from slfvrun.slurm.settings.section import check_slurm_section
        from slfvrun.store.stored_experiments import experiment_folders, with_folder_name

        for folder in experiment_folders(source).values():
            if folder.path.resolve() not in resumed:
                resumed.add(folder.path.resolve())
                experiment = override_stored(resume_experiment(folder), overrides or ())
                check_slurm_section(experiment)
                studies.setdefault(out or with_folder_name(folder.path).parent, []).append(
                    experiment
                )
    return studies


def _is_results_folder(source: Path) -> bool:
    """Return whether an argument means a folder. One with no results yields to a config's name."""
    from slfvrun.config.shipped import find_config

    if not os.path.isdir(source):  # noqa: PTH112 (it never raises)
        return False
    config = find_config(source)
    if config == source:
        return True

    from slfvrun.store.stored_experiments import experiment_folders

    try:
        experiment_folders(source)
    except InputError:
        return False
    if config.parent == source.parent:
        log.info("using the results folder %s; to use the config instead, give %s", source, config)
    return True


def print_next_command(verb: str, sources: list[Path], results_folders: list[Path]) -> None:
    """Print the command to run next, on one folder that holds all the results."""
    from slfvrun.slurm.tracking.status import command_text

    if len(results_folders) == 1:
        folder = results_folders[0]
    elif len(sources) == 1:
        folder = sources[0]
    else:
        folder = Path(os.path.commonpath([path.absolute() for path in results_folders]))
    print(f"Next: {command_text(verb, [folder])}")
