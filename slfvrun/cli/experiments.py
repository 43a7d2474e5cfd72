"""From CONFIG arguments to experiments."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from slfvrun.config.experiment import Experiment


def load(configs: list[Path], settings: list[str] | None) -> list["Experiment"]:
    from slfvrun.config.experiment import load_experiment

    return [load_experiment(path, settings or ()) for path in configs]
