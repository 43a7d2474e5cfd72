"""The rules by which alleles are passed on and selected.

Each choice is computed from a node's key, so it is the same whenever it is asked for. A `node` or a
`parent` here is a record of `NODE`.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.plane.ancestry.codes import FOUND, REFUSED
from slfvrun.engine.plane.ancestry.hashing import keyed_uniform
from slfvrun.engine.plane.ancestry.lineages import Lineages, key_of, traced_node
from slfvrun.engine.plane.ancestry.search import Search
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.model.process import Model

_SELECTION, _MUTATION, _SHARE = -3, -4, -5  # the indices of a key's random numbers
_ALLELE = np.dtype(
    [
        ("soft_chance", float),  # that it is kept as a parent
        ("hard_chance", float),  # that an event with such a parent happens
        ("share", float),  # of the founders
        *((name, np.int64) for name in ("first", "end")),  # it has mutations[first:end]
    ]
)
_MUTATION_ENTRY = np.dtype([("target", np.int64), ("probability", float)])
_REGION = np.dtype([*((side, float) for side in Bounds._fields), ("is_disc", int), ("allele", int)])


@by_reference
class NoAlleles(NamedTuple):
    """Every parent is kept, and every event happens."""

    is_neutral: bool = True  # never read, but a tuple that is passed to kernels needs a field

    def allele_of_founder(self, node: np.void) -> int:
        """Return a founder's allele."""
        return 0

    def keeps_parent(self, key: int, parent: np.void) -> bool:
        """Return whether soft selection keeps a drawn parent. The key is that of the next draw."""
        return True

    def pass_on(self, parent: np.void, node: np.void) -> None:
        """Give a node its allele, or mark it as REFUSED if hard selection refuses it."""

    def fate_of(self, search: Search, lineages: Lineages, event: Event, time: float) -> int:
        """Return FOUND if an event that meets the occupied set happens, or else a negative code."""
        return FOUND


@by_reference
class Alleles(NamedTuple):
    """Founders' alleles, mutation and selection. `NoAlleles` documents the methods."""

    table: np.ndarray  # of _ALLELE
    mutations: np.ndarray  # of _MUTATION_ENTRY, by source
    regions: np.ndarray  # of _REGION; each is painted over those before it
    period: float  # the height of a periodic strip, or else 0
    least_hard_chance: float

    def allele_of_founder(self, node: np.void) -> int:
        for index in range(len(self.regions) - 1, -1, -1):
            region, x, y = self.regions[index], node["x"], node["y"]
            dx = x - (region["left"] + region["right"]) / 2
            dy = y - (region["bottom"] + region["top"]) / 2
            if self.period:
                shift = np.rint(dy / self.period) * self.period
                y, dy = y - shift, dy - shift
            if region["is_disc"]:
                if 2 * math.hypot(dx, dy) <= region["right"] - region["left"]:
                    return region["allele"]
            elif region["left"] <= x <= region["right"] and region["bottom"] <= y <= region["top"]:
                return region["allele"]
        remainder = keyed_uniform(node["key"], _SHARE)
        for allele in range(1, len(self.table)):
            remainder -= self.table[allele]["share"]
            if remainder < 0:
                return allele
        return 0

    def keeps_parent(self, key: int, parent: np.void) -> bool:
        return keyed_uniform(key, _SELECTION) <= self.table[parent["allele"]]["soft_chance"]

    def pass_on(self, parent: np.void, node: np.void) -> None:
        entry, node["allele"] = self.table[parent["allele"]], parent["allele"]
        if keyed_uniform(node["key"], _SELECTION) > entry["hard_chance"]:
            node["parent"] = node["founder"] = REFUSED
            return
        remainder = keyed_uniform(node["key"], _MUTATION)
        for index in range(entry["first"], entry["end"]):
            remainder -= self.mutations[index]["probability"]
            if remainder < 0:
                node["allele"] = self.mutations[index]["target"]
                break

    def surely_happens(self, search: Search, event: Event, time: float) -> bool:
        """Return whether an event that meets the occupied set happens, whatever its parent is."""
        key = key_of(search, event.x, event.y, time)
        return keyed_uniform(key, _SELECTION) <= self.least_hard_chance

    def fate_of(self, search: Search, lineages: Lineages, event: Event, time: float) -> int:
        if self.surely_happens(search, event, time):
            return FOUND
        node = traced_node(search, lineages, FOUND, event, time)
        founder = int64(lineages.nodes[node]["founder"]) if node >= 0 else node
        return FOUND if founder >= 0 else founder


def inheritance_of(model: Model) -> NoAlleles | Alleles:
    """Return the rules of a model's alleles."""
    selection, space = model.selection, model.space
    if not selection.alleles:
        return NoAlleles()
    table = np.zeros(len(selection.alleles), _ALLELE)
    table["soft_chance"] = table["hard_chance"] = 1
    chances = selection.fitnesses / selection.fitnesses.max()
    table["hard_chance" if selection.is_hard else "soft_chance"] = chances
    table["share"] = [allele.share for allele in selection.alleles]
    mutations = sorted(selection.mutations)
    sources = [mutation.source for mutation in mutations]
    limits = np.searchsorted(sources, range(len(table) + 1))
    table["first"], table["end"] = limits[:-1], limits[1:]
    regions = [
        (*(region.sides if region.is_disc else region.sides_in(space)), region.is_disc, number)
        for number, allele in enumerate(selection.alleles)
        if (region := allele.founders)
    ]
    return Alleles(
        table=table,
        mutations=np.array([mutation[1:] for mutation in mutations], _MUTATION_ENTRY),
        regions=np.array(regions, _REGION),
        period=float(space.period),
        least_hard_chance=float(table["hard_chance"].min()),
    )
