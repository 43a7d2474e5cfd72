"""The experiments that a results folder holds, for the commands that finish or mend them.

Each of a thousand tasks may ask, so a shard is not opened if its name shows a listed case.
"""

from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.results.index import require_index
from slfvrun.results.inventory import Inventory
from slfvrun.store.layout import ExperimentFolder, find_experiments, key_in_name


def experiment_folders(root: Path) -> dict[str, ExperimentFolder]:
    """Return the experiments at or below a folder, even those with only a spare manifest left."""
    return find_experiments(root, spare_is_enough=True)


def stored_experiment(folder: ExperimentFolder) -> Experiment:
    """Return the experiment that a folder holds, with all its cases, or raise an error."""
    return unlisted_inventory(folder, require_index(folder)).with_a_case().experiment


def unlisted_inventory(folder: ExperimentFolder, index: Experiment) -> Inventory:
    """Return the inventory of the shards that may be of cases which an index does not list."""
    keys = {case.key for case in index.cases}
    paths = [path for path in folder.shard_files() if key_in_name(path) not in keys]
    return Inventory(folder, index, paths)
