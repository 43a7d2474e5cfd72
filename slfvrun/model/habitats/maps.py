"""A map as part of a habitat: its contents, where it lies, and how its values become qualities."""

import logging
import os
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from slfvrun.errors import SlfvError
from slfvrun.keys.resolved import Resolved, as_literal, exact, values_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, list_items, non_negative, number, scalar_text
from slfvrun.model.habitats.contents import MapContents, blocks_of_rows, contents_with
from slfvrun.model.habitats.map_files import MapFile, read_map_file, read_map_rows
from slfvrun.model.spaces.space import Interval, Space
from slfvrun.paths import printable_name, user_path

MAP_KEYS = ("map", "x", "y", "origin", "quality")
_LIKELY_GREY_LEVEL = 50  # a knot of a picture from here on was surely meant to be out of 255

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Map:
    """A grid of qualities. Its first row is at the top, and outside it the quality is 0."""

    digest: str
    x: Interval  # its outer edges, in the model's coordinates
    y: Interval
    knots: tuple[tuple[Fraction, Fraction], ...]  # values and their qualities, in rising order
    contents: MapContents = field(compare=False, repr=False)

    @classmethod
    def read(cls, habitat: Section, space: Space) -> tuple[Resolved, Self]:
        """Return the resolved keys of the map in a `habitat` section, and that map."""
        source, file = _read_source(habitat.entries["map"])
        if file.doubt and not habitat.get(file.doubt[0]):
            log.warning("%s", habitat.entries["map"].error(file.doubt[1]))
        resolved: Resolved = {"map": source}
        for axis, default in zip("xy", file.edges or space.domain, strict=True):
            resolved[axis] = habitat.optional(axis, _read_edges, list(default))
        resolved["origin"] = habitat.optional("origin", _read_point, [Fraction(0)] * 2)
        if knots := _read_knots(habitat.section("quality", keys=None)):
            resolved["quality"] = {str(as_literal(value)): knots[value] for value in sorted(knots)}
            if file.is_picture and max(knots) >= _LIKELY_GREY_LEVEL:
                note = "a picture's values run from 0 for black to 1 for white, and not to 255"
                log.warning("%s", habitat.entries["quality"].error(note))
        return resolved, cls.build(resolved)

    @classmethod
    def build(cls, keys: Resolved) -> Self:
        """Return the map of its resolved keys."""
        source, x, y, origin, knots = values_of({"quality": {}} | keys, *MAP_KEYS)
        _, digest = values_of({"file": ""} | source, "file", "sha256")
        x, y = (
            (exact(low) - exact(shift), exact(high) - exact(shift))
            for (low, high), shift in zip((x, y), origin, strict=True)
        )
        knots = tuple(sorted((exact(value), exact(quality)) for value, quality in knots.items()))
        return cls(digest, x, y, knots, contents_with(digest))

    @property
    def identity(self) -> tuple[object, ...]:
        """The values that tell it from any other map."""
        return self.digest, *self.x, *self.y, *(each for knot in self.knots for each in knot)

    @cached_property
    def knot_table(self) -> np.ndarray:
        """The knots as rows. Their values are rounded as the map's are, so that they match."""
        table = np.array(self.knots, float).reshape(-1, 2)
        table[:, 0] = table[:, 0].astype(np.float32)
        return table

    def qualities_of(self, values: np.ndarray) -> np.ndarray:
        """Return the qualities that some of its values stand for."""
        qualities = np.interp(values, *self.knot_table.T) if self.knots else values
        return np.where(np.isnan(values), 0, qualities).astype(np.float32)

    def qualities_on(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return the quality at the points of a grid, by y and x."""
        values = self.contents.values
        left, right, bottom, top = map(float, (*self.x, *self.y))
        shares = (top - y) / (top - bottom), (x - left) / (right - left)
        rows, columns = (
            (share.clip(0, 1) * count).astype(int).clip(max=count - 1)
            for share, count in zip(shares, values.shape, strict=True)
        )
        is_inside = np.outer(*((share >= 0) & (share <= 1) for share in shares))
        return np.where(is_inside, self.qualities_of(values[np.ix_(rows, columns)]), 0)

    @property
    def extreme_qualities(self) -> tuple[float, float]:
        """Bounds on the least and the greatest quality of its pixels."""
        extremes = self.contents.extremes
        qualities = self.qualities_of(np.append(extremes, self.knot_table[:, 0].clip(*extremes)))
        return float(qualities.min()), float(qualities.max())

    def habitable_pixel(self, near: tuple[float, float]) -> tuple[Fraction, Fraction] | None:
        """Return the centre of a pixel of positive quality, near to given shares of its sides.

        Return None if there is none.
        """
        values = self.contents.values
        row_wanted, column_wanted = (1 - near[1]) * len(values), near[0] * values.shape[1]
        blocks = blocks_of_rows(values)
        for block in sorted(blocks, key=lambda rows: abs(rows.start + rows.stop - 2 * row_wanted)):
            rows, columns = np.nonzero(self.qualities_of(values[block]) > 0)
            if len(rows):
                best = np.argmin(np.hypot(block.start + rows - row_wanted, columns - column_wanted))
                (left, right), (bottom, top) = self.x, self.y
                across = Fraction(2 * int(columns[best]) + 1, 2 * values.shape[1])
                down = Fraction(2 * (block.start + int(rows[best])) + 1, 2 * len(values))
                return left + across * (right - left), top - down * (top - bottom)
        return None


def _read_source(node: Node) -> tuple[Resolved, MapFile]:
    """Read `habitat.map`: a path, rows of numbers, or what a resolved config has for either."""
    if isinstance(node.value, list):
        example = "[[1, 1], [0, 1]], with rows of one length"
        rows = list_items(node, example)
        width = len(list_items(rows[0], example))
        values = tuple(tuple(map(_read_value, list_items(row, example, width))) for row in rows)
        found = read_map_rows(values)
        return {"sha256": found.contents.digest}, found
    section = Section(node, ("file", "sha256")) if isinstance(node.value, dict) else None
    file = section.get("file") if section else node
    digest = scalar_text(section.require("sha256", example="…")) if section else None
    path = file and (file.folder / user_path(scalar_text(file))).absolute()
    try:
        if digest and not (path and os.path.lexists(path)):
            found = MapFile(contents_with(digest))
            found.contents.file  # noqa: B018 (it raises if they are not at hand)
        else:
            found = read_map_file(path)
    except SlfvError as error:
        raise node.error(f"{path}: {error}" if path else str(error)) from None
    if digest not in (None, found.contents.digest):
        raise node.error(f"{path} has changed; to use it as it is now, give `map` just its path")
    named = {"file": printable_name(str(path))} if path else {}
    return named | {"sha256": found.contents.digest}, found


def _read_value(node: Node) -> float:
    return np.nan if node.value in (None, "nan", ".nan") else float(number(node))


def _read_point(node: Node) -> list[Fraction]:
    return list(map(number, list_items(node, example="[100, 50]", length=2)))


def _read_edges(node: Node) -> list[Fraction]:
    low, high = map(number, list_items(node, example="[-2, 202]", length=2))
    if high <= low:
        raise node.error("the range is empty; give [from, to] in rising order")
    return [low, high]


def _read_knots(table: Section) -> dict[Fraction, Fraction]:
    knots = {}
    for text, node in table.entries.items():
        if node.value is not None:
            knots[number(replace(node, value=text))] = non_negative(node)
    written = sum(node.value is not None for node in table.entries.values())
    if len(np.unique(np.array(list(knots), float).astype(np.float32))) < written:
        raise table.node.error("two of its values are the same to seven digits; keep one")
    return knots
