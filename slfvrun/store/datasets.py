"""The arrays of a shard: where each comes from, how it is packed, and its units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np

from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from slfvrun.store.chunks import write_compressed


@dataclass(frozen=True)
class Dataset:
    field: str  # of a replicate
    units: str
    is_axis: bool = False  # one for all replicates, as long as the longest's
    length_of: str | None = None  # a dataset whose padding shows how long a replicate's part is
    padding: float = np.nan
    shuffle: bool = True  # runs of equal values compress better without
    optional: bool = False  # left out if it is empty


DATASETS = {
    "x": Dataset("x", "length", is_axis=True),
    "t": Dataset("t", "time", is_axis=True, length_of="front_position"),
    "profile_t": Dataset("profile_t", "time", is_axis=True, length_of="profiles"),
    "detach_time": Dataset("detach_time", "time"),
    "barrier_time": Dataset("barrier_time", "time"),
    "end_time": Dataset("end_time", "time"),
    "tau": Dataset("probe_tau", "time", shuffle=False),
    "sigma": Dataset("probe_sigma", "time", shuffle=False),
    "front_position": Dataset("front_position", "length", length_of="front_position"),
    "front_width": Dataset("front_width", "length", length_of="front_position"),
    "profiles": Dataset("profiles", "length", length_of="profiles", padding=-1, shuffle=False),
    "front_types": Dataset("front_types", "none", length_of="profiles", padding=-1, shuffle=False),
    "crossing_times": Dataset("crossing_times", "time", optional=True),
    "crossing_offsets": Dataset("crossing_offsets", "length", optional=True),
    "tree_parent": Dataset("tree_parent", "none", length_of="tree_time", padding=-1, optional=True),
    "tree_time": Dataset("tree_time", "time", length_of="tree_time", optional=True),
    "tree_x": Dataset("tree_x", "length", length_of="tree_time", optional=True),
    "tree_y": Dataset("tree_y", "length", length_of="tree_time", optional=True),
    "lineage_t": Dataset(
        "lineage_t", "time", is_axis=True, length_of="lineage_wander", optional=True
    ),
    "lineage_wander": Dataset(
        "lineage_wander", "length^2", length_of="lineage_wander", optional=True
    ),
}


def write_datasets(file: h5py.File, simulation: Simulation, batch: Sequence[Replicate]) -> None:
    for name, dataset in DATASETS.items():
        arrays = [np.asarray(getattr(replicate, dataset.field)) for replicate in batch]
        if not arrays[0].ndim:
            file[name] = np.array(arrays)
        elif dataset.optional and not any(array.size for array in arrays):
            continue
        elif dataset.is_axis:
            write_compressed(file, name, max(arrays, key=len), dataset.shuffle)
        else:
            write_compressed(file, name, stacked(arrays, dataset.padding), dataset.shuffle)
        file[name].attrs["units"] = np.bytes_(dataset.units)
    _write_lines(file, simulation)


def _write_lines(file: h5py.File, simulation: Simulation) -> None:
    model, record = simulation.model, simulation.record
    for name, lines in (("probe_line", record.probe_lines), ("profile_line", record.profile_lines)):
        write_compressed(file, name, lines.coordinates, shuffle=True)
        file[name].attrs["units"] = np.bytes_(model.start.coordinate_unit)
    if model.on_lattice:
        rows = record.probe_lines.coordinates_in(model.unit) + model.box.axis_row
        file["probe_row"] = rows.astype(np.int64)
        file["probe_row"].attrs["units"] = file["profiles"].attrs["units"] = np.bytes_("sites")


def stacked(arrays: Sequence[np.ndarray], padding: float) -> np.ndarray:
    """Side by side, each padded to the length of the longest."""
    whole = np.empty((len(arrays), *max(array.shape for array in arrays)), arrays[0].dtype)
    for row, array in zip(whole, arrays, strict=True):
        row[: len(array)] = array
        if len(array) < len(row):
            row[len(array) :] = padding
    return whole


def fields_of(stored: Mapping[str, np.ndarray], row: int) -> Iterator[tuple[str, Any]]:
    """Those of one replicate, from whole datasets."""
    for name, dataset in DATASETS.items():
        if name not in stored:
            continue
        array = stored[name] if dataset.is_axis else stored[name][row]
        if dataset.length_of:
            marker = stored[dataset.length_of][row]
            firsts = marker[:, 0] if marker.ndim > 1 else marker
            array = array[: np.count_nonzero(firsts >= 0)]
        yield dataset.field, array if array.ndim else float(array)
