"""Drawing the frames that an engine gives, as figures and as animations.

A *frame* is the state of one replicate at one time, at the points of a *view*: the grid that has
one point for each pixel. The *corrected front* is the farthest occupied point of each row. In three
dimensions a frame shows the slice z = 0. In one, it shows the occupied set against time.
"""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import hsv_to_rgb, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from PIL import Image

from slfvrun.engine.common.protocol import EMPTY, Frame, FrameSource, PixelCentres
from slfvrun.model.observers.sites import SamplingSite
from slfvrun.model.process import Model
from slfvrun.pictures import overlays
from slfvrun.pictures.overhangs import frames_with_overhangs
from slfvrun.plotting.alleles import allele_colours, allele_legend
from slfvrun.plotting.habitats import draw_quality_bar, quality_colours
from slfvrun.plotting.style import (
    BLUE,
    ORANGE,
    SKY,
    figure_bytes,
    figure_style,
    make_room_for_title,
)

_LONGER_SIDE_INCHES = 7.0
_SHORTER_SIDE_INCHES = 1.5  # a long picture grows so that it keeps this much,
_MOST_INCHES = 14.0  # up to this length;
_LEAST_INCHES = 0.45  # then it narrows to this, and beyond that it is stretched
_HISTORY_ASPECT = 0.6  # height / width, for a picture against time
_ROOM_FOR_HEADINGS = 2.7  # inches, for the time and the legend
_MAP_LABEL_INCHES = 1.6  # beside a map of the front, for the gap before it and its colour bar
_BAR_INCHES = 0.7  # for the scale of a habitat's qualities
_SHOWING_THROUGH = 0.6  # how much of a habitat's shade the growth over it takes on
_FRAME_MILLISECONDS = 100
_LAST_FRAME_MILLISECONDS = 1500


@dataclass(frozen=True, kw_only=True)
class FrameRenderer:
    """This class draws the frames of one model in one view."""

    model: Model
    view: PixelCentres
    shows_types: bool
    shows_front: bool
    sites: Sequence[SamplingSite] = ()  # to be outlined and named

    def figures(self, source: FrameSource, times: Sequence[float]) -> Iterator[Figure]:
        """Yield the figure of a replicate at each time. Use them inside `figure_style`."""
        if self._shows_overhangs:
            for frame, overhangs in frames_with_overhangs(self.model, source, self.view, times):
                yield self._figure(frame, overhangs)
        else:
            yield from map(self._figure, source.frames(self.view, times))

    @property
    def _shows_overhangs(self) -> bool:
        is_plain = not (self.shows_types or self.view.shows_alleles)
        return self.shows_front and is_plain and self.model.dimension > 1

    def _figure(self, frame: Frame, overhangs: np.ndarray | None = None) -> Figure:
        left, right = self._outer_edges(self.view.x)
        bottom, top = self._outer_edges(self.view.y)
        if self.model.dimension == 1:
            width, height = _LONGER_SIDE_INCHES, _LONGER_SIDE_INCHES * _HISTORY_ASPECT
            x_label, y_label = "x", "t"
        else:
            scale = _inches_per_length(right - left, top - bottom)
            width, x_label = _side("x", right - left, scale)
            height, y_label = _side("y", top - bottom, scale)
        room = max(width, _ROOM_FOR_HEADINGS if self.shows_front else _SHORTER_SIDE_INCHES)
        map_width, z_label = 0.0, ""
        if grid := self.view.front_map:
            depth = np.ptp(self._outer_edges(grid.x))
            map_width, z_label = _side("z", depth, scale)
        full_width = room + 1 + (map_width and map_width + _MAP_LABEL_INCHES)  # 1 for the labels
        full_width += 0 if self.model.habitat.is_uniform else _BAR_INCHES
        names = self.model.selection.names if self.view.shows_alleles else []
        alleles = allele_legend(names, _allele_colours(len(names), frame)) if names else []
        legend_left, full_height = full_width - 0.2, height + 1
        full_width += max((0.6 + 0.11 * len(str(each.get_label())) for each in alleles), default=0)
        figure = Figure(figsize=(full_width, full_height))

        def add_axes(left_inches: float, inches: float) -> Axes:
            across = left_inches / full_width, inches / full_width
            return figure.add_axes((across[0], 0.55 / full_height, across[1], height / full_height))

        axes = add_axes(0.75, width)
        if map_width:
            colour_bar = add_axes(room + map_width + 1.6, 0.15)
            map_axes = add_axes(room + 1.45, map_width)
            map_axes.set(xlabel=z_label, ylabel=y_label)
            self._draw_map(map_axes, colour_bar, frame)
        if not self.model.habitat.is_uniform:
            draw_quality_bar(add_axes(room + 0.95, 0.12), self.model.habitat.peak_quality)
        colours = self._colours(frame)
        if overhangs is not None:
            colours[overhangs] = to_rgb(ORANGE)
        axes.imshow(colours, origin="lower", extent=(left, right, bottom, top), aspect="auto")
        overlays.draw_start(axes, self.model)
        if frame.pedigree is not None:
            overlays.draw_lineages(axes, self.model, frame.pedigree)
        overlays.draw_sites(axes, self.model, self.sites, frame.time, (left, right, bottom, top))
        if self.shows_front:
            handles = self._draw_front(axes, frame)
            columns = 2 if width > 4.5 else 1
            legend = figure.legend(handles=handles, loc="upper right", ncols=columns, borderpad=0.1)
            legend.set_bbox_to_anchor(((room + 1) / full_width, 1))
        if alleles:
            corner = legend_left / full_width, 1 - 0.35 / full_height
            figure.legend(handles=alleles, loc="upper left", bbox_to_anchor=corner, handlelength=1)
        axes.set(xlim=(left, right), ylim=(bottom, top), xlabel=x_label, ylabel=y_label)
        plane = ", z = 0" if self.model.dimension == 3 else ""
        axes.set_title(f"t = {frame.time:,.5g}{plane}", loc="left")
        make_room_for_title(axes)
        axes.spines[:].set_visible(True)
        return figure

    def _draw_map(self, axes: Axes, colour_bar: Axes, frame: Frame) -> None:
        """Draw the front's height over y and z, as seen from ahead, with the slice dashed."""
        assert self.view.front_map and frame.front_map is not None
        z, y = self._outer_edges(self.view.front_map.x), self._outer_edges(self.view.front_map.y)
        image = axes.imshow(frame.front_map, origin="lower", extent=(*z, *y), aspect="auto")
        axes.axvline(0, color="white", linestyle="--", linewidth=0.8)
        axes.set_title("the front's height", loc="left")
        make_room_for_title(axes)
        axes.spines[:].set_visible(True)
        axes.figure.colorbar(image, cax=colour_bar, label="x")

    def gif(self, source: FrameSource, times: Sequence[float]) -> bytes:
        """Return a GIF that loops through a replicate at some times, and pauses on the last."""
        images = []
        with figure_style():
            for figure in self.figures(source, times):
                image = Image.open(io.BytesIO(figure_bytes(figure, "png", dpi=100))).convert("RGB")
                images.append(image.quantize(dither=Image.Dither.NONE))
        durations = [_FRAME_MILLISECONDS] * (len(images) - 1) + [_LAST_FRAME_MILLISECONDS]
        gif = io.BytesIO()
        images[0].save(
            gif, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0
        )
        return gif.getvalue()

    def _outer_edges(self, centres: np.ndarray) -> tuple[float, float]:
        """Return where the pixels with these centres begin and end, along one axis."""
        pixel = centres[1] - centres[0] if len(centres) > 1 else float(self.model.space.unit)
        return float(centres[0] - pixel / 2), float(centres[-1] + pixel / 2)

    def _colours(self, frame: Frame) -> np.ndarray:
        """Return the red, green and blue of each pixel. They are paler if lineages are drawn."""
        occupied = frame.pixels != EMPTY
        pale = frame.pedigree is not None
        growth: Any = to_rgb(SKY if pale else BLUE)
        if self.shows_types:
            types, type_indices = np.unique(frame.pixels[occupied], return_inverse=True)
            growth = _type_colours(types, pale)[type_indices]
        if self.view.shows_alleles:
            growth = _allele_colours(len(self.model.selection.alleles), frame)[
                frame.pixels[occupied]
            ]
        colours = self._ground.copy()
        colours[occupied] = growth * (1 - _SHOWING_THROUGH * (1 - colours[occupied]))
        return colours

    @cached_property
    def _ground(self) -> np.ndarray:
        """The colour of each pixel where it is not occupied, which shows any habitat."""
        habitat, x, y = self.model.habitat, self.view.x, self.view.y
        if habitat.is_uniform:
            return np.ones((len(y), len(x), 3), np.float32)
        return quality_colours(habitat.qualities_on(x, y), habitat.peak_quality).astype(np.float32)

    def _draw_front(self, axes: Axes, frame: Frame) -> list:
        """Draw the overhang-corrected front, and return the entries for the legend."""
        x = frame.front + float(self.model.space.step) / 2  # the far edge of a lattice's site
        handles: list = axes.step(
            x, self.view.y, where="mid", color="black", linewidth=0.9, label="corrected front"
        )
        if self._shows_overhangs:
            label = "under an overhang" if self.model.dimension == 2 else "empty behind it"
            handles.append(Patch(color=ORANGE, label=label))
        return handles


def _inches_per_length(width: float, height: float) -> float:
    """Return the scale of a picture of a rectangle, which is the same along every axis."""
    shorter, longer = sorted((width, height))
    wanted = max(_LONGER_SIDE_INCHES / longer, _SHORTER_SIDE_INCHES / shorter)
    return min(wanted, _MOST_INCHES / longer)


def _side(name: str, length: float, scale: float) -> tuple[float, str]:
    """Return an axis's inches and its label, which says so if it cannot be drawn to scale."""
    inches = length * scale
    if inches < _LEAST_INCHES:
        factor = math.ceil(2 * _LEAST_INCHES / inches)
        return inches * factor, f"{name}, stretched ×{factor}"
    if (factor := math.ceil(round(inches / _MOST_INCHES, 2))) > 1:  # only a map can be so wide
        return inches / factor, f"{name}, shrunk ×{factor}"
    return inches, name


def _allele_colours(count: int, frame: Frame) -> np.ndarray:
    return allele_colours(count) if frame.pedigree is None else 0.4 + 0.6 * allele_colours(count)


def _type_colours(types: np.ndarray, pale: bool) -> np.ndarray:
    """Return a colour for each genetic type, from a hash, so that it is the same in every frame.

    The colours vary in lightness as well as in hue, for colour-blind readers.
    """
    hashes = (types.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    hashes = (hashes ^ hashes >> 29) * np.uint64(0xBF58476D1CE4E5B9)
    hue, saturation, value = ((hashes >> shift & 0xFF) / 255 for shift in (56, 48, 40))
    colours = hsv_to_rgb(np.stack([hue, 0.35 + 0.5 * saturation, 0.45 + 0.55 * value], axis=-1))
    return 0.3 + 0.7 * colours if pale else colours
