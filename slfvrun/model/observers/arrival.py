"""The first time at which each point of a grid is covered."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from slfvrun.keys import limits
from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import exact, values_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, positive
from slfvrun.model.lines import Lines, rows_between
from slfvrun.model.observers.layout import check_spacing
from slfvrun.model.observers.observer import Observer
from slfvrun.model.part import Array, IdentityShare
from slfvrun.model.process import Model
from slfvrun.model.stops import Stop


@dataclass(frozen=True)
class Arrival(Observer):
    """The grid's spacing. Its kernel code is in `engine/plane/recorders/arrivals.py`."""

    name = "arrival"
    has_watcher = False
    keys = (Key("record.arrival"), Key("record.arrival.spacing"))
    arrays = (
        Array("arrival_x", ("arrival_x",), "length", "The x of the arrival grid.", if_absent=float),
        Array("arrival_y", ("arrival_y",), "length", "The y of the arrival grid.", if_absent=float),
        Array(
            "arrival_time",
            ("arrival_y", "arrival_x"),
            "time",
            "The time at which each point of that grid is first covered. The ``arrival_`` arrays "
            "are empty without ``record.arrival``.",
            if_absent=float,
        ),
    )

    spacing: Fraction

    @classmethod
    def read(cls, node: Node, model: Model, stop: Stop) -> Any:
        model.space.require_continuous_plane(node)
        spacing = Section(node, ["spacing"]).require("spacing", example=2)
        check_spacing(spacing, model.space.length)
        arrival = cls(positive(spacing))
        if (points := arrival.values(model, stop)) > limits.ARRIVAL_POINTS:
            enough = 1.1 * arrival.spacing * (points / limits.ARRIVAL_POINTS) ** 0.5
            raise spacing.error(
                f"the grid would have {points:.3g} points, past the limit of "
                f"{limits.ARRIVAL_POINTS:,}; raise it to {enough:.2g} or more"
            )
        return {"spacing": arrival.spacing}

    @classmethod
    def build(cls, value: Any) -> Self:
        return cls(exact(*values_of(value, "spacing")))

    def identity_share(self) -> IdentityShare:
        return {"arrival": (self.spacing,)}

    def values(self, model: Model, stop: Stop) -> float:
        x, y = self.grid(model, stop)
        return x.count * y.count

    def grid(self, model: Model, stop: Stop) -> tuple[Lines, Lines]:
        """Return the multiples of the spacing in the domain, along x and along y.

        Around a radial start, `stop: covered` extends them over the whole of any map.
        """
        space, the_map = model.space, model.habitat.map
        x, y = space.domain
        if the_map and stop.waits_for_arrivals and not space.bounds:
            x, y = ((min(*ends), max(*ends)) for ends in ((*x, *the_map.x), (*y, *the_map.y)))
        period = space.front_period if space.periodic else None
        return rows_between(*x, self.spacing, None), rows_between(*y, self.spacing, period)
