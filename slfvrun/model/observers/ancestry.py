"""The genealogy of *samples*, which are evenly spaced points of the final front."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from slfvrun.keys import limits
from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import count_of, values_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, whole_number
from slfvrun.model.lines import Lines
from slfvrun.model.observers.front import FrontObserver
from slfvrun.model.observers.observer import Observer
from slfvrun.model.part import Array, IdentityShare
from slfvrun.model.process import Model


@dataclass(frozen=True)
class Ancestry(Observer):
    """How many points of the final front have their genealogy recorded."""

    name = "ancestry"
    needs_parents = True
    keys = (Key("record.ancestry"), Key("record.ancestry.samples"))
    arrays = (
        Array(
            "tree_parent",
            ("node",),
            "none",
            "The parent of each node in the samples' simplified genealogy, or −1 for a founder. "
            "The samples come first, and then their common ancestors and founders, youngest first. "
            "The ``tree_`` and ``lineage_`` arrays are empty without ``record.ancestry``.",
            if_absent=np.int32,
            padding=-1,
        ),
        Array(
            "tree_time",
            ("node",),
            "time",
            "The time from each node to the end of the run.",
            if_absent=float,
            marks_length=True,
        ),
        Array(
            "tree_x",
            ("node",),
            "length",
            "The x of each sample or founder, and of the centre of each other node's event.",
            if_absent=float,
        ),
        Array("tree_y", ("node",), "length", "The y of the same points.", if_absent=float),
        Array(
            "lineage_t",
            ("lineage_t",),
            "time",
            "Times before the end of the run, evenly spaced on a log scale.",
            if_absent=float,
        ),
        Array(
            "lineage_wander",
            ("lineage_t",),
            "length^2",
            "The mean square distance of the lineages from their samples' lines at those times.",
            if_absent=float,
            marks_length=True,
        ),
    )

    samples: int

    @classmethod
    def read(cls, node: Node, model: Model) -> Any:
        samples = Section(node, ["samples"]).require("samples", example=100)
        return {"samples": whole_number(samples, 1, limits.ANCESTRY_SAMPLES)}

    @classmethod
    def build(cls, value: Any) -> Self:
        return cls(count_of(*values_of(value, "samples")))

    def identity_share(self) -> IdentityShare:
        return {"ancestry": ("ancestry", self.samples)}

    @property
    def lines_needed(self) -> int:
        return self.samples

    @property
    def values(self) -> float:
        return 8 * self.samples

    def narrowed(self, share: Fraction) -> Self:
        return replace(self, samples=math.ceil(share * self.samples))

    def chosen_among(self, lines: Lines) -> slice:
        """Return the front's lines that are sampled, spread as widely as even spacing allows."""
        stride, spare = divmod(lines.count, self.samples)
        return slice(spare // 2, spare // 2 + stride * self.samples, stride)

    def lines_among(self, lines: Lines) -> Lines:
        """Return the lines that `chosen_among` picks."""
        chosen = self.chosen_among(lines)
        first = lines.first + chosen.start * lines.spacing
        return Lines(first, chosen.step * lines.spacing, self.samples)

    def warnings(self, front: FrontObserver) -> Iterator[str]:
        count = front.lines.count
        stride = count // self.samples
        if (share := stride * self.samples / count) < 0.9:
            yield (
                f"{self.samples:,} evenly spaced samples span only {share:.0%} of the "
                f"front's {count:,} lines; take {count // (stride + 1):,} or {count // stride:,}"
            )
