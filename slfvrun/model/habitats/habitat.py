"""The habitat, which says how often events fall at each point."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from slfvrun.keys.declarations import Key, names_under
from slfvrun.keys.resolved import Resolved, as_literal, exact
from slfvrun.keys.values import CorrectableError, Section, list_items, non_negative, positive
from slfvrun.model.habitats.maps import MAP_KEYS, Map
from slfvrun.model.part import IdentityShare, Part
from slfvrun.model.regions import REGION_KEYS, Region
from slfvrun.model.spaces.space import Space, cell_centres
from slfvrun.model.starts.start import Start

_PATCH_KEYS = (*REGION_KEYS, "quality")
_SURVEY_POINTS = 200  # along each side of the domain
_POOR_SHARE = 0.02  # of the habitable area, which has less than the `poor_quality`


class Patch(NamedTuple):
    """A region that is painted with one quality."""

    region: Region
    quality: Fraction


@dataclass(frozen=True)
class Habitat(Part):
    """Events that are centred at a point fall at the intensity C times the quality there."""

    keys = (
        Key("theta", replaces=("intensity",)),
        Key("intensity", replaces=("theta",)),
        Key("habitat"),
        *(Key(f"habitat.{name}") for name in (*MAP_KEYS, "patches", "map.file", "map.sha256")),
        *(Key(f"habitat.patches.{name}") for name in _PATCH_KEYS),
    )

    intensity: Fraction  # C: events per unit of time and of length, area or volume
    space: Space
    map: Map | None = None  # without one, the quality is 1 under the patches
    patches: tuple[Patch, ...] = ()  # each is painted over those before it

    @classmethod
    def read(cls, config: Section, space: Space, start: Start) -> Resolved:
        """Return a case's resolved rate, and its `habitat` if it has one."""
        resolved = _read_rate(config, space)
        section = config.section("habitat", names_under("habitat", cls.keys))
        given = [key for key in section.entries if section.get(key)]
        if given:
            space.require_continuous_plane(section.node)
        keys, the_map = Map.read(section, space) if "map" in given else ({}, None)
        if not the_map and (stray := [key for key in given if key in MAP_KEYS]):
            raise section.entries[stray[0]].error("this goes with `map`; add a map, or remove it")
        if (node := section.get("patches")) and node.value != []:
            items = list_items(node, example="[{x: 60, y: 0, radius: 10, quality: 0}]")
            keys["patches"] = [_read_patch(Section(item, _PATCH_KEYS)) for item in items]
        if keys:
            resolved["habitat"] = keys
        if the_map:
            cls.build(resolved, space)._check_map(the_map, section, keys["origin"], start)
        return resolved

    @classmethod
    def build(cls, config: Resolved, space: Space) -> Self:
        """Return the habitat of a resolved config."""
        if "theta" in config and space.volume:
            intensity = exact(config["theta"]) / space.volume
        else:
            intensity = exact(config["intensity"])
        keys = dict(config.get("habitat", {}))
        patches = []
        for patch in map(dict, keys.pop("patches", ())):
            quality = exact(patch.pop("quality"))
            patches.append(Patch(Region.build(patch), quality))
        return cls(intensity, space, Map.build(keys) if keys else None, tuple(patches))

    def _check_map(self, the_map: Map, section: Section, origin: list, start: Start) -> None:
        """Refuse a map that has a negative quality or no positive one, or that the start is off."""
        node = section.entries["map"]
        low, high = the_map.contents.extremes
        values = "it has no data" if math.isnan(low) else f"its values run from {low:g} to {high:g}"
        if the_map.extreme_qualities[0] < 0:
            raise node.error(
                f"{values}, but a quality cannot be negative; turn them into qualities, as "
                f"`habitat.quality: {{0: 0, {max(high, 1):g}: 1}}` does"
            )
        is_flat = self.space.front_shape == "flat"
        pixel = the_map.habitable_pixel(near=(0 if is_flat else 0.5, 0.5))
        if pixel is None and not any(patch.quality for patch in self.patches):
            raise node.error(
                f"every quality is 0, as {values}; give another map, or another habitat.quality"
            )
        (left, right), (bottom, top), zero = the_map.x, the_map.y, Fraction(0)
        is_on_it = math.hypot(max(left, -right, zero), max(bottom, -top, zero)) <= start.radius
        if is_flat:
            half_height = self.space.bounds[1][1]
            is_on_it = left <= 0 < right and bottom < half_height and -half_height < top
        if not is_on_it:
            x, y = (
                as_literal([origin[k] + end for end in (the_map.x, the_map.y)[k]]) for k in (0, 1)
            )
            place = pixel or ((left + right) / 2, (bottom + top) / 2)
            better = [
                Fraction(f"{float(sum(pair)):.12g}") for pair in zip(origin, place, strict=True)
            ]
            raise CorrectableError(
                node,
                f"the start, at {as_literal(origin)}, is off the map, whose x spans {x} and y {y}",
                [{"habitat.origin": better}],
            )

    @property
    def is_uniform(self) -> bool:
        """Whether the quality is simply 1, with no map and no patches."""
        return not (self.map or self.patches)

    @property
    def theta(self) -> Fraction | None:
        """θ: the events per unit time in the whole space at a quality of 1, if that is finite."""
        return self.space.volume and self.intensity * self.space.volume

    def identity_share(self) -> IdentityShare:
        share: IdentityShare = {"rate": (self.theta or self.intensity,)}
        if self.map:
            share["map"] = self.map.identity
        if self.patches:
            values = ((*patch.region.identity, patch.quality) for patch in self.patches)
            share["patches"] = tuple(value for each in values for value in each)
        return share

    def warnings(self) -> Iterator[str]:
        """Yield a warning for each patch that misses the box, as one in a map's coordinates may."""
        for number, patch in enumerate(self.patches if self.space.bounds else ()):
            x, y = self.space.bounds
            box = [*x, *((-math.inf, math.inf) if self.space.periodic else y)]
            if not patch.region.meets(np.array([box], float))[0]:
                yield (
                    f"habitat.patches.{number} lies outside the box, and does nothing; "
                    "give it in the model's coordinates, in which the start ends at x = 0"
                )

    def qualities_on(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return the quality at the points of a grid, by y and x."""
        y = self.space.wrapped(y)
        qualities = (
            self.map.qualities_on(x, y).astype(float) if self.map else np.ones((len(y), len(x)))
        )
        for region, quality in self.patches:
            columns, rows = (np.flatnonzero(gaps == 0) for gaps in region.gaps(x, y, self.space))
            block = np.ix_(rows, columns)
            is_inside = region.holds(x[columns], y[rows, None], self.space)
            qualities[block] = np.where(is_inside, float(quality), qualities[block])
        return qualities

    @cached_property
    def peak_quality(self) -> float:
        """A positive quality that none exceeds."""
        beneath = self.map.extreme_qualities[1] if self.map else 1.0
        return max([beneath, *(float(patch.quality) for patch in self.patches)])

    @cached_property
    def _surveyed_qualities(self) -> np.ndarray:
        """The positive qualities on a grid over the domain, in rising order."""
        if self.is_uniform:
            return np.ones(1)
        x, y = (cell_centres(a, b, (b - a) / _SURVEY_POINTS) for a, b in self.space.domain)
        qualities = self.qualities_on(x, y)
        return (
            np.sort(qualities[qualities > 0]) if qualities.any() else np.array([self.peak_quality])
        )

    @property
    def typical_quality(self) -> float:
        """About the median quality outside the obstacles, which sets rough scales of time."""
        return float(self._surveyed_qualities[len(self._surveyed_qualities) // 2])

    @property
    def poor_quality(self) -> float:
        """A positive quality that little of the domain falls below."""
        return float(self._surveyed_qualities[int(_POOR_SHARE * len(self._surveyed_qualities))])

    @cached_property
    def farthest(self) -> float:
        """A distance from the origin beyond which no event is centred, which may be infinite."""
        boxes: list[Any] = [(*self.map.x, *self.map.y) if self.map else (math.inf,) * 4]
        for region, quality in self.patches:
            if quality:
                boxes.append(region.sides)
            elif np.isinf(region.sides).all():  # it hides all that lies under it
                boxes = [(0,) * 4]
        corners = np.abs(np.array(boxes, float))
        return math.hypot(corners[:, :2].max(), corners[:, 2:].max())


def _read_rate(config: Section, space: Space) -> Resolved:
    """Return a case's resolved rate: either `theta` or `intensity`."""
    config.refuse_both("theta", "intensity")
    if not space.volume and (node := config.get("theta")):
        raise node.error("an unbounded plane has no total rate; give `intensity` instead")
    if config.get("intensity") or not space.volume:
        return {"intensity": positive(config.require("intensity", example=1))}
    node = config.require("theta", example=3600, alternative="`intensity: 1`")
    return {"theta": positive(node)}


def _read_patch(section: Section) -> Resolved:
    return Region.read(section) | {"quality": non_negative(section.require("quality", example=0))}
