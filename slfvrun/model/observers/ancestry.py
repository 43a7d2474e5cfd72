"""The genealogy of *samples*: evenly spaced points of the final front, and those of any sites."""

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
from slfvrun.keys.values import Section
from slfvrun.model.lines import Lines
from slfvrun.model.observers.front import FrontObserver
from slfvrun.model.observers.observer import Observer
from slfvrun.model.observers.sites import SITE_KEYS, SamplingSite, read_sites
from slfvrun.model.part import Array, IdentityShare
from slfvrun.model.process import Model
from slfvrun.model.stops import Stop


@dataclass(frozen=True)
class Ancestry(Observer):
    """Which points have their genealogy recorded."""

    name = "ancestry"
    needs_parents = True
    keys = (
        Key("record.ancestry"),
        Key("record.ancestry.samples"),
        Key("record.ancestry.sites"),
        *(Key(f"record.ancestry.sites.*.{name}") for name in SITE_KEYS),
    )
    arrays = (
        Array(
            "tree_parent",
            ("node",),
            "none",
            "The parent of each node in the samples' simplified genealogy, or −1 for a founder. "
            "The front's samples come first, then those of each sampling site, and then their "
            "common ancestors and founders, youngest first. "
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
            "tree_site",
            ("node",),
            "none",
            "The number of the sampling site at which each node was sampled, from 0 in the "
            "config's order, or −1 for any other node. It is empty if there are no sites.",
            if_absent=np.int32,
            padding=-1,
        ),
        Array(
            "site_time",
            ("site",),
            "time",
            "The time at which each site was sampled, or NaN if the run ended first.",
            if_absent=float,
        ),
        Array(
            "tree_allele",
            ("node",),
            "none",
            "The number of each node's allele, from 0 in the config's order. "
            "This and the ``mutation_`` arrays are empty without ``alleles``.",
            if_absent=np.int32,
            padding=-1,
        ),
        Array(
            "mutation_node",
            ("mutation",),
            "none",
            "For each mutation in the genealogy, oldest first, the node at or below it.",
            if_absent=np.int32,
            padding=-1,
            marks_length=True,
        ),
        Array(
            "mutation_time",
            ("mutation",),
            "time",
            "The time from each of those mutations to the end of the run.",
            if_absent=float,
        ),
        Array(
            "mutation_allele",
            ("mutation",),
            "none",
            "The number of the allele that each gives.",
            if_absent=np.int32,
            padding=-1,
        ),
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
            "The mean square distance of the front's lineages from their samples' lines then.",
            if_absent=float,
            marks_length=True,
        ),
    )

    samples: int  # on the final front
    sites: tuple[SamplingSite, ...] = ()

    @classmethod
    def read(cls, node: Node, model: Model, stop: Stop) -> Any:
        section = Section(node, ["samples", "sites"])
        samples = section.count("samples", 1, limits.ANCESTRY_SAMPLES, default=0)
        sites = read_sites(section.section("sites", keys=None), model, stop, samples)
        if not sites:
            section.require("samples", example=100, alternative="some `sites`")
        return {key: value for key, value in (("samples", samples), ("sites", sites)) if value}

    @classmethod
    def build(cls, value: Any) -> Self:
        samples, sites = values_of({"samples": 0, "sites": {}} | value, "samples", "sites")
        built = tuple(SamplingSite.build(name, keys) for name, keys in sites.items())
        return cls(samples and count_of(samples), built)

    def identity_share(self) -> IdentityShare:
        share: IdentityShare = {"ancestry": ("ancestry", self.samples)} if self.samples else {}
        if self.sites:
            share["sites"] = tuple(value for site in self.sites for value in site.identity)
        return share

    @property
    def lines_needed(self) -> int:
        return self.samples

    def values(self, model: Model, stop: Stop) -> float:
        return 8 * (self.samples + sum(site.samples for site in self.sites))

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
        if not self.samples:
            return
        count = front.lines.count
        stride = count // self.samples
        if (share := stride * self.samples / count) < 0.9:
            yield (
                f"{self.samples:,} evenly spaced samples span only {share:.0%} of the "
                f"front's {count:,} lines; take {count // (stride + 1):,} or {count // stride:,}"
            )
