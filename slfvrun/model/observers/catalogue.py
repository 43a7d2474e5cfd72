"""The list of the observers that a config can switch on, and the layout of lines for each space."""

from slfvrun.model.observers.layout import LineLayout
from slfvrun.model.observers.observer import Observer
from slfvrun.model.observers.rays import Rays
from slfvrun.model.observers.rows import LatticeRows, OneRow, Rows
from slfvrun.model.part import listed
from slfvrun.model.process import Model
from slfvrun.model.spaces.box import Box
from slfvrun.model.spaces.lattice import Lattice
from slfvrun.model.spaces.unbounded import Unbounded

OBSERVERS: tuple[type[Observer], ...] = listed(
    "observers",
    "ancestry:Ancestry",
    "arrival:Arrival",
)


def layout_of(model: Model) -> LineLayout:
    """Return the layout of the lines on which a model's growth is followed."""
    rows = OneRow if model.dimension == 1 else Rows
    layouts: dict[type, type[LineLayout]] = {Box: rows, Lattice: LatticeRows, Unbounded: Rays}
    return layouts[type(model.space)](model)
