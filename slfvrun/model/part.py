"""What every part of a simulation has: keys, a share of its identity, and any arrays."""

import math
import pkgutil
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from slfvrun.keys.declarations import Key

# Values that tell a part from any other of its kind, under names that no other part uses. A name is
# hashed too, so it needs no values. They name stored replicates, so they may never change for an
# existing config: leave out a new name wherever its value is the default.
IdentityShare = dict[str, tuple[object, ...]]


class Array(NamedTuple):
    """One of a replicate's arrays. Its dataset, its labels and its docs all follow from this."""

    name: str
    dimensions: tuple[str, ...]  # an array that is named for its only dimension labels that one
    units: str
    meaning: str  # as `help(slfvrun.Replicate)` shows it
    # If it can be absent, the dtype of the empty array that then stands for it. A number is NaN.
    if_absent: type | None = None
    padding: float = math.nan  # fills a stack past the end of a replicate that is shorter
    # Whether replicates differ in length along its first dimension, and its padding shows where
    # each ends. Its data must then never be negative or NaN.
    marks_length: bool = False
    has_runs: bool = False  # of equal values, which compress better if their bytes are not shuffled
    dataset: str = ""  # its name in a shard, if that differs


class Part(ABC):
    """A part of a simulation."""

    keys: ClassVar[tuple[Key, ...]] = ()
    arrays: ClassVar[tuple[Array, ...]] = ()

    @abstractmethod
    def identity_share(self) -> IdentityShare:
        """Return the part's share of what `Simulation.key` hashes."""


def listed(folder: str, *classes: str) -> tuple[Any, ...]:
    """Return classes of parts from a folder of `model/`, each given as "module:Class"."""
    return tuple(pkgutil.resolve_name(f"{__package__}.{folder}.{each}") for each in classes)
