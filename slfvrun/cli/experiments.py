"""Turning a command's CONFIG arguments, which may also be results folders, into experiments.

A *study* is the experiments that share one results folder.
"""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING

from slfvrun.errors import InputError

if TYPE_CHECKING:
    from slfvrun.config.experiment import Experiment

Studies = dict[Path, list["Experiment"]]  # by results folder

log = logging.getLogger(__name__)


def load_checked_config(config: Path, overrides: list[str] | None) -> "Experiment":
    """Load and check a config, with the overrides that `--set` gave."""
    from slfvrun.config.experiment import load_experiment
    from slfvrun.slurm.settings.section import check_slurm_section

    return check_slurm_section(load_experiment(config, overrides or ()))


def load_studies(sources: list[Path], overrides: list[str] | None, out: Path | None) -> Studies:
    """Load and check the experiments of `sources`, which are configs or results folders."""
    studies: Studies = {}
    resumed_folders = set()
    for source in sources:
        if not _is_results_folder(source):
            studies.setdefault(out or Path("results"), []).append(
                load_checked_config(source, overrides)
            )
            continue

        from slfvrun.config.experiment import override_stored
        from slfvrun.results.stored_experiments import experiment_folders
        from slfvrun.slurm.records.last_submit import resume_experiment
        from slfvrun.slurm.settings.section import check_slurm_section
        from slfvrun.store.layout import with_folder_name

        for folder in experiment_folders(source).values():
            if folder.path.resolve() not in resumed_folders:
                resumed_folders.add(folder.path.resolve())
                experiment = override_stored(resume_experiment(folder), overrides or ())
                results = out or with_folder_name(folder.path).parent
                studies.setdefault(results, []).append(check_slurm_section(experiment))
    return studies


def _is_results_folder(source: Path) -> bool:
    """Return whether an argument means a results folder, and not a config.

    If a folder and a config have the same name, the folder is meant only if it holds results.
    """
    from slfvrun.config.shipped import find_config

    if not os.path.isdir(source):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
        return False
    config = find_config(source)
    if config == source:  # no config has this name
        return True

    from slfvrun.results.stored_experiments import experiment_folders

    try:
        experiment_folders(source)
    except InputError:
        return False
    if config.parent == source.parent:  # the user's own file, and not a shipped config
        log.info("using the results folder %s; to use the config instead, give %s", source, config)
    return True


def print_next_command(verb: str, sources: list[Path], results_folders: list[Path]) -> None:
    """Suggest running `slfvrun VERB` next, on one folder that holds all the results."""
    from slfvrun.slurm.tracking.status import command_text

    if len(results_folders) == 1:
        folder = results_folders[0]
    elif len(sources) == 1:
        folder = sources[0]
    else:
        folder = Path(os.path.commonpath([path.absolute() for path in results_folders]))
    print(f"Next: {command_text(verb, [folder])}")
