"""Heredity: each event has one parent, and passes on the genetic type of that one's founder."""

from dataclasses import dataclass
from typing import Self

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved
from slfvrun.keys.values import Section, boolean
from slfvrun.model.part import Array, IdentityShare, Part


@dataclass(frozen=True)
class Heredity(Part):
    """Neutral types, one for each founder. Its kernel code is in `engine/plane/watchers/`."""

    keys = (Key("record.types"),)
    arrays = (
        Array(
            "front_types",
            ("profile_t", "profile_line"),
            "none",
            "The genetic type of each point in ``profiles``. It is empty without ``record.types``.",
            padding=-1,
            has_runs=True,
        ),
    )

    has_types: bool  # whether profiles come with them

    @staticmethod
    def read(record: Section, front: Resolved) -> Resolved:
        """Return the resolved keys of heredity, given those of the front."""
        has_types = record.optional("types", boolean, default=False)
        if has_types and front["profiles"] == "none":
            node = record.entries["profiles"]
            raise node.error("types are kept with the profiles; remove this key")
        return {"types": has_types}

    @classmethod
    def build(cls, record: Resolved) -> Self:
        """Return the heredity of a resolved `record` section."""
        return cls(record["types"])

    def identity_share(self) -> IdentityShare:
        return {"types": (self.has_types,)}
