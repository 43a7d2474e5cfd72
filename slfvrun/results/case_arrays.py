"""All of a case's replicates, as stacked arrays."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from slfvrun.config.case import Case
from slfvrun.errors import SlfvError
from slfvrun.model.observers.probes import DIRECTIONS
from slfvrun.model.replicate import RecordedArrays
from slfvrun.model.simulation import ARRAYS
from slfvrun.results.datasets import (
    dimensions_of,
    is_coordinate,
    length_marker,
    line_coordinates,
    stack,
    units_of,
)
from slfvrun.results.inventory import Inventory

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CaseArrays(RecordedArrays):
    """All the stored replicates of one case, as stacked arrays. ``read_case`` returns it.

    It has every array that :class:`Replicate` lists, under the same name and in the same units,
    with one more axis in front that counts the replicates. So ``tau`` has shape (replicate, x), and
    ``end_time`` has shape (replicate,). Only ``x``, ``t``, ``profile_t``, ``lineage_t``,
    ``allele_t``, ``arrival_x`` and ``arrival_y`` have no such axis: the replicates share them, and
    they are as long as the longest replicate's.

    Past the end of a shorter replicate, ``profiles`` and the arrays of integers hold −1, and the
    other arrays hold NaN. A mean that skips this padding is biased, because the slow replicates
    last longest. ``len`` gives the number of replicates.

    Attributes
    ----------
    case : Case
        The case that was simulated.
    index : ndarray of int, shape (replicate,)
        The index of the replicate in each row, in increasing order.
    """

    case: Case
    index: np.ndarray

    def __len__(self) -> int:
        return len(self.index)

    def __repr__(self) -> str:
        arrays = {name: getattr(self, name) for name in ("index", *ARRAYS, "tau", "sigma")}
        shapes = [f"  {name}: {array.shape}" for name, array in arrays.items() if array.size]
        return "\n".join([f"Case {self.case.name}, with arrays of these shapes:", *shapes])

    def to_xarray(self) -> "xarray.Dataset":
        """Return the arrays as an xarray dataset, with named dimensions, coordinates and units.

        Returns
        -------
        xarray.Dataset
            One variable for each array that is not empty, with its ``units`` as an attribute.
            Every variable is NaN past a replicate's end, so integers become floats if the
            replicates differ in length. A −1 that is left in ``tree_parent`` marks a founder.

        Raises
        ------
        SlfvError
            If xarray is not installed.

        Examples
        --------
        >>> experiment = slfvrun.load_config({
        ...     "seed": 1,
        ...     "replicates": 3,
        ...     "domain": {"width": 12, "height": 8, "margin": 1, "step": 0},
        ...     "intensity": 1,
        ...     "shapes": {"kind": "square", "a": 1},
        ... }, name="labelled")
        >>> folder = slfvrun.simulate(experiment, progress=False)
        >>> data = slfvrun.read_case(folder).to_xarray()
        >>> data.tau.dims, data.tau.units
        (('replicate', 'x'), 'time')
        >>> data.tau.sel(x=5).shape
        (3,)
        """
        try:
            import xarray
        except ImportError:
            raise SlfvError("to_xarray needs xarray; run `pip install xarray`") from None

        simulation = self.case.simulation
        coordinates: dict[str, Any] = {"replicate": self.index}
        for name, array in line_coordinates(simulation).items():
            coordinates[name] = (name, array, {"units": simulation.model.space.coordinate_unit})
        if self.crossing_times.size:
            coordinates["direction"] = list(DIRECTIONS)
        if simulation.sites:
            coordinates["site"] = [site.name for site in simulation.sites]
        if names := simulation.model.selection.names:
            coordinates["allele"] = names
        variables: dict[str, Any] = {
            "tau": (("replicate", "x"), self.tau, {"units": "time"}),
            "sigma": (("replicate", "x"), self.sigma, {"units": "time"}),
        }
        for name in ARRAYS:
            array = getattr(self, name)
            if not array.size:
                continue
            units = {"units": units_of(name, simulation)}
            if is_coordinate(name):
                coordinates[name] = (name, array, units)
            else:
                dimensions = ("replicate", *dimensions_of(name, simulation))
                variables[name] = (dimensions, self._nan_padded(name), units)
        return xarray.Dataset(variables, coordinates, attrs={"case": self.case.name})

    def _nan_padded(self, name: str) -> np.ndarray:
        """Return the named array with NaN past each replicate's end, in place of −1."""
        array = getattr(self, name)
        marker_name = length_marker(name)
        if marker_name is None or np.isnan(ARRAYS[name].padding):
            return array
        is_data = getattr(self, marker_name) >= 0
        return array if is_data.all() else np.where(is_data, array, np.nan)


def read_case_arrays(inventory: Inventory, case: Case) -> CaseArrays:
    """Read and stack a case's stored replicates, of which there must be at least one."""
    by_index = dict(inventory.replicates(case))
    indices = sorted(by_index)
    replicates = [by_index[index] for index in indices]
    stacks = {name: stack(name, replicates) for name in ARRAYS}
    return CaseArrays(case=case, index=np.array(indices), **stacks)
