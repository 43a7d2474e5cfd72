"""All of a case's replicates, as stacked arrays."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from slfvrun.config.case import Case
from slfvrun.errors import SlfvError
from slfvrun.store.datasets import DATASETS, Dataset, stacked
from slfvrun.store.inventory import Inventory

if TYPE_CHECKING:
    import xarray

# Those after the replicate's.
_DIMENSIONS = {
    "probe_tau": ("probe_line", "x"),
    "probe_sigma": ("probe_line", "x"),
    "front_position": ("t",),
    "front_width": ("t",),
    "profiles": ("profile_t", "profile_line"),
    "front_types": ("profile_t", "profile_line"),
    "crossing_times": ("direction", "x"),
    "crossing_offsets": ("direction", "x"),
    "tree_parent": ("node",),
    "tree_time": ("node",),
    "tree_x": ("node",),
    "tree_y": ("node",),
    "lineage_wander": ("lineage_t",),
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CaseArrays:
    """A replicate's arrays, with a first axis by replicate, in the order of `index`.

    `x`, `t`, `profile_t` and `lineage_t` are shared, and have no such axis. Past a replicate's
    end, its `profiles`, `front_types` and `tree_parent` hold −1, and its other arrays NaN.
    """

    case: Case
    index: np.ndarray
    x: np.ndarray
    probe_tau: np.ndarray
    probe_sigma: np.ndarray
    t: np.ndarray
    front_position: np.ndarray
    front_width: np.ndarray
    profile_t: np.ndarray
    profiles: np.ndarray
    front_types: np.ndarray
    detach_time: np.ndarray
    barrier_time: np.ndarray
    end_time: np.ndarray
    crossing_times: np.ndarray
    crossing_offsets: np.ndarray
    tree_parent: np.ndarray
    tree_time: np.ndarray
    tree_x: np.ndarray
    tree_y: np.ndarray
    lineage_t: np.ndarray
    lineage_wander: np.ndarray

    @property
    def tau(self) -> np.ndarray:
        """τ along the axis, by replicate and position."""
        return self.probe_tau[:, self.probe_tau.shape[1] // 2]

    @property
    def sigma(self) -> np.ndarray:
        """σ along the axis, by replicate and position."""
        return self.probe_sigma[:, self.probe_sigma.shape[1] // 2]

    def __len__(self) -> int:
        return len(self.index)

    def __repr__(self) -> str:
        arrays = {name: each for name, each in vars(self).items() if name != "case"}
        arrays |= {"tau": self.tau, "sigma": self.sigma}
        shapes = [f"  {name}: {each.shape}" for name, each in arrays.items() if each.size]
        return "\n".join([f"Case {self.case.name}, with arrays of these shapes:", *shapes])

    def to_xarray(self) -> "xarray.Dataset":
        """Return what was recorded as a dataset, with coordinates and units.

        Every variable is NaN past a replicate's end, so integers become floats if the replicates
        differ in length. A −1 that is left in `tree_parent` marks a founder.
        """
        try:
            import xarray
        except ImportError:
            raise SlfvError("to_xarray needs xarray; run `pip install xarray`") from None

        model = self.case.simulation.model
        record = self.case.simulation.record
        line_units = {"units": model.start.coordinate_unit}
        coordinates: dict[str, Any] = {
            "replicate": self.index,
            "probe_line": ("probe_line", record.probe_lines.coordinates, line_units),
            "profile_line": ("profile_line", record.profile_lines.coordinates, line_units),
        }
        if self.crossing_times.size:
            coordinates["direction"] = ["+x", "+y", "-x", "-y"]
        variables: dict[str, Any] = {
            "tau": (("replicate", "x"), self.tau, {"units": "time"}),
            "sigma": (("replicate", "x"), self.sigma, {"units": "time"}),
        }
        for dataset in DATASETS.values():
            name = dataset.field
            array = getattr(self, name)
            if not array.size:
                continue
            units = {"units": "sites" if name == "profiles" and model.on_lattice else dataset.units}
            if dataset.is_axis:
                coordinates[name] = (name, array, units)
            else:
                dimensions = ("replicate", *_DIMENSIONS.get(name, ()))
                variables[name] = (dimensions, self._padded_with_nan(dataset), units)
        return xarray.Dataset(variables, coordinates, attrs={"case": self.case.name})

    def _padded_with_nan(self, dataset: Dataset) -> np.ndarray:
        array = getattr(self, dataset.field)
        if dataset.length_of is None or np.isnan(dataset.padding):
            return array
        is_data = getattr(self, DATASETS[dataset.length_of].field) >= 0
        return array if is_data.all() else np.where(is_data, array, np.nan)


def read_case_arrays(inventory: Inventory, case: Case) -> CaseArrays:
    """At least one replicate must be stored."""
    replicates = dict(inventory.replicates(case))
    indices = sorted(replicates)
    arrays = {}
    for dataset in DATASETS.values():
        parts = [np.asarray(getattr(replicates[index], dataset.field)) for index in indices]
        if dataset.is_axis:
            arrays[dataset.field] = max(parts, key=len).copy()
        elif parts[0].ndim:
            arrays[dataset.field] = stacked(parts, dataset.padding)
        else:
            arrays[dataset.field] = np.array(parts)
    return CaseArrays(case=case, index=np.array(indices), **arrays)
