"""The experiments that a results folder holds, for the commands that finish or mend them.

An experiment's *manifest* is the file that lists its seed and cases. Unlike the readers of results,
these functions make do with its spare copy when the manifest is lost or damaged.
"""

from dataclasses import replace
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.store.inventory import require_manifest
from slfvrun.store.layout import ExperimentFolder, find_experiments
from slfvrun.store.manifest import recover_manifest


def experiment_folders(root: Path) -> dict[str, ExperimentFolder]:
    """Return the experiments at or below a folder, even those with only a spare manifest left."""
    return find_experiments(root, spare_is_enough=True)


def with_folder_name(path: Path) -> Path:
    """Return a path to the same folder that ends in the folder's name, and not in `.` or `..`."""
    return path.resolve() if path.name in ("", "..") else path


def recover_experiment(folder: ExperimentFolder) -> Experiment:
    """Return the experiment that a folder holds, even if its manifest is damaged."""
    # If nothing can be recovered, `require_manifest` raises the error that says why.
    experiment = recover_manifest(folder) or require_manifest(folder)
    return replace(experiment, name=with_folder_name(folder.path).name)
