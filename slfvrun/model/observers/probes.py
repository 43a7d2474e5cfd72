"""The probes: when each is reached, and when a radial front crosses their distances."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved, exact
from slfvrun.keys.values import Section
from slfvrun.model.lines import Lines, multiples
from slfvrun.model.observers.layout import LineLayout, check_spacing
from slfvrun.model.part import Array, IdentityShare, Part
from slfvrun.model.spaces.space import Space

DIRECTIONS = ("+x", "+y", "-x", "-y")  # toward which crossings are recorded


@dataclass(frozen=True)
class ProbeObserver(Part):
    """Where τ and σ are recorded. Its kernel state is in `engine/recording/probes.py`."""

    keys = (Key("record.probe_rows", least_dimension=2), Key("record.probe_spacing"))
    arrays = (
        Array(
            "x",
            ("x",),
            "length",
            "The positions along a line at which τ and σ are recorded, as lengths from 0.",
        ),
        Array(
            "probe_tau",
            ("probe_line", "x"),
            "time",
            "The time τ at which each position on each probe line is first occupied.",
            has_runs=True,
            dataset="tau",
        ),
        Array(
            "probe_sigma",
            ("probe_line", "x"),
            "time",
            "The time σ by which each probe line is occupied all the way up to each position.",
            has_runs=True,
            dataset="sigma",
        ),
        Array(
            "crossing_times",
            ("direction", "x"),
            "time",
            "The time at which the occupied set meets the half-plane beyond each position, toward "
            "+x, +y, −x and −y. It is empty unless the start is a point or a disc. In one "
            "dimension, nothing beyond 0 is crossed toward ±y.",
            if_absent=float,
        ),
        Array(
            "crossing_offsets",
            ("direction", "x"),
            "length",
            "How far to the left of that direction's axis each crossing event is centred.",
            if_absent=float,
        ),
    )

    space: Space
    lines: Lines  # the middle one is the axis
    spacing: Fraction  # between the probes on a line

    @staticmethod
    def read(record: Section, layout: LineLayout) -> Resolved:
        """Return the probes' resolved keys."""
        check_spacing(record.get("probe_spacing"), layout.model.space.length)
        return layout.read_probes(record)

    @classmethod
    def build(cls, record: Resolved, layout: LineLayout) -> Self:
        """Return the observer of a resolved `record` section."""
        return cls(layout.model.space, layout.probe_lines(record), exact(record["probe_spacing"]))

    def identity_share(self) -> IdentityShare:
        return {"probes": (self.lines.count, self.spacing / self.space.unit)}

    @property
    def count(self) -> int:
        """The number of probes on one line, from 0 to the barrier."""
        return self.space.barrier // self.spacing + 1

    @property
    def x(self) -> np.ndarray:
        """The probes' positions along a line."""
        return multiples(np.arange(self.count), self.spacing)
