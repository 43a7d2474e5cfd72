"""Converting between replicates and the datasets of a shard.

There is one dataset for each array in `ARRAYS`. Most are *stacks*: their first axis counts the
replicates, each padded to the length of the longest. A *coordinate*, such as the sample times, is
the same for all replicates as far as each one goes, so only the longest is kept.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import ARRAYS, Simulation
from slfvrun.store.shard import Dataset

DATASET_NAMES = {name: array.dataset or name for name, array in ARRAYS.items()}
_LENGTH_MARKERS = {each.dimensions[0]: each.name for each in ARRAYS.values() if each.marks_length}


def is_coordinate(name: str) -> bool:
    """Return whether an array labels a dimension, and so is shared by all replicates."""
    return ARRAYS[name].dimensions == (name,)


def length_marker(name: str) -> str | None:
    """Return the name of the array whose padding shows where the named one ends, if any does."""
    dimensions = ARRAYS[name].dimensions
    return _LENGTH_MARKERS.get(dimensions[0]) if dimensions else None


def units_of(name: str, simulation: Simulation) -> str:
    """Return the units of one of a replicate's arrays."""
    return simulation.model.space.profile_unit if name == "profiles" else ARRAYS[name].units


def line_coordinates(simulation: Simulation) -> dict[str, np.ndarray]:
    """Return the y of each row, or the angle of each ray, and the z of each layer of a grid."""
    lines = {"probe_line": simulation.probes.lines, "profile_line": simulation.front.profile_lines}
    if simulation.front.is_a_grid:
        lines["profile_z"] = simulation.front.layers
    return {name: each.coordinates for name, each in lines.items()}


def dimensions_of(name: str, simulation: Simulation) -> tuple[str, ...]:
    """Return the names of the dimensions of one of a replicate's arrays."""
    has_layers = name == "profiles" and simulation.front.is_a_grid
    return ARRAYS[name].dimensions + (("profile_z",) if has_layers else ())


def stack(name: str, replicates: Sequence[Replicate]) -> np.ndarray:
    """Return the replicates' arrays of one name as one new array, padded as a shard holds it."""
    arrays = [np.asarray(getattr(replicate, name)) for replicate in replicates]
    if not ARRAYS[name].dimensions:
        return np.array(arrays)
    if is_coordinate(name):
        return max(arrays, key=len).copy()
    stacked = np.empty((len(arrays), *max(array.shape for array in arrays)), arrays[0].dtype)
    for padded, array in zip(stacked, arrays, strict=True):
        padded[: len(array)] = array
        if len(array) < len(padded):
            padded[len(array) :] = ARRAYS[name].padding
    return stacked


def unstack(stacks: Mapping[str, np.ndarray], position: int) -> dict[str, Any]:
    """Return the arrays of the replicate at a position in the stacks, as views without padding."""
    arrays = {}
    for name, stacked in stacks.items():
        array = stacked if is_coordinate(name) else stacked[position]
        if marker_name := length_marker(name):
            marker = stacks[marker_name][position]
            first_values = marker[:, *[0] * (marker.ndim - 1)]
            array = array[: np.count_nonzero(first_values >= 0)]  # only padding is −1 or NaN
        arrays[name] = array if array.ndim else float(array)
    return arrays


def to_datasets(simulation: Simulation, replicates: Sequence[Replicate]) -> dict[str, Dataset]:
    """Return the replicates' arrays and the coordinates of their lines, as a shard holds them."""
    datasets = {}
    for name, dataset in DATASET_NAMES.items():
        stacked = stack(name, replicates)
        is_absent = not stacked.size if ARRAYS[name].dimensions else np.isnan(stacked).all()
        if not (is_absent and ARRAYS[name].if_absent):
            shuffle = not ARRAYS[name].has_runs
            datasets[dataset] = Dataset(stacked, units_of(name, simulation), shuffle)
    model = simulation.model
    for dataset, coordinates in line_coordinates(simulation).items():
        datasets[dataset] = Dataset(coordinates, model.space.coordinate_unit)
    for dataset, rows in model.space.datasets_of_probes(simulation.probes.lines).items():
        datasets[dataset] = Dataset(rows, model.space.profile_unit)
    return datasets
