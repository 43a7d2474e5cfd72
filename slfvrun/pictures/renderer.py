"""Drawing the frames that an engine gives, as figures and as animations.

A *frame* is the state of one replicate at one time, at the points of a *view*: the grid that has
one point for each pixel. The *corrected front* is the farthest occupied point of each row. Empty
space behind it is *under an overhang*, unless it is a closed hole. In three dimensions a frame
shows the slice z = 0. In one, it shows the occupied set against time.
"""

import io
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import hsv_to_rgb, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch
from PIL import Image

from slfvrun.engine.protocol import EMPTY, Frame, PixelCentres
from slfvrun.model.genealogy import ROOT, Pedigree
from slfvrun.model.process import Model
from slfvrun.plotting.style import BLUE, ORANGE, SKY, figure_bytes, figure_style

_LONGER_SIDE_INCHES = 7.0
_LEAST_SIDE_INCHES = 1.5
_HISTORY_ASPECT = 0.6  # height / width, for a picture against time
_MAP_LABEL_INCHES = 1.6  # beside a map of the front, for the gap before it and its colour bar
_FRAME_MILLISECONDS = 100
_LAST_FRAME_MILLISECONDS = 1500


@dataclass(frozen=True, kw_only=True)
class FrameRenderer:
    """This class draws the frames of one model in one view."""

    model: Model
    view: PixelCentres
    shows_types: bool
    shows_front: bool

    def figure(self, frame: Frame) -> Figure:
        """Draw one frame. Call this inside `figure_style`."""
        left, right = self._outer_edges(self.view.x)
        bottom, top = self._outer_edges(self.view.y)
        is_history = self.model.dimension == 1
        sides = np.array([1, _HISTORY_ASPECT] if is_history else [right - left, top - bottom])
        width, height = np.maximum(sides / sides.max() * _LONGER_SIDE_INCHES, _LEAST_SIDE_INCHES)
        map_width = self._map_width(height)
        full_width = width + 1 + (map_width and map_width + _MAP_LABEL_INCHES)  # 1 for the labels
        full_height = height + 1
        figure = Figure(figsize=(full_width, full_height))

        def add_axes(left_inches: float, inches: float) -> Axes:
            across = left_inches / full_width, inches / full_width
            return figure.add_axes((across[0], 0.55 / full_height, across[1], height / full_height))

        axes = add_axes(0.75, width)
        if map_width:
            colour_bar = add_axes(width + map_width + 1.6, 0.15)
            self._draw_map(add_axes(width + 1.45, map_width), colour_bar, frame)
        axes.imshow(
            self._colours(frame), origin="lower", extent=(left, right, bottom, top), aspect="auto"
        )
        _draw_start(axes, self.model)
        if frame.pedigree is not None:
            _draw_lineages(axes, self.model, frame.pedigree)
        if self.shows_front:
            handles = self._draw_front(axes, frame)
            columns = 2 if width > 4 else 1
            legend = figure.legend(handles=handles, loc="upper right", ncols=columns, borderpad=0.1)
            legend.set_bbox_to_anchor(((width + 1) / full_width, 1))
        axes.set(xlim=(left, right), ylim=(bottom, top), xlabel="x")
        axes.set_ylabel("t" if is_history else "y")
        plane = ", z = 0" if self.model.dimension == 3 else ""
        axes.set_title(f"t = {frame.time:,.5g}{plane}", loc="left")
        axes.spines[:].set_visible(True)
        return figure

    def _map_width(self, height: float) -> float:
        """Return the inches that a map of the front takes, given its height. With none it is 0."""
        if (grid := self.view.front_map) is None:
            return 0
        width = height * len(grid.x) / len(grid.y)
        return float(np.clip(width, _LEAST_SIDE_INCHES, _LONGER_SIDE_INCHES))

    def _draw_map(self, axes: Axes, colour_bar: Axes, frame: Frame) -> None:
        """Draw the front's height over y and z, as seen from ahead, with the slice dashed."""
        assert self.view.front_map and frame.front_map is not None
        z, y = self._outer_edges(self.view.front_map.x), self._outer_edges(self.view.front_map.y)
        image = axes.imshow(frame.front_map, origin="lower", extent=(*z, *y), aspect="auto")
        axes.axvline(0, color="white", linestyle="--", linewidth=0.8)
        axes.set(xlabel="z", ylabel="y")
        axes.set_title("the front's height", loc="left")
        axes.spines[:].set_visible(True)
        axes.figure.colorbar(image, cax=colour_bar, label="x")

    def gif(self, frames: Iterable[Frame]) -> bytes:
        """Return a GIF that loops through the frames, and pauses on the last."""
        images = []
        for frame in frames:
            with figure_style():
                png = figure_bytes(self.figure(frame), "png", dpi=100)
            image = Image.open(io.BytesIO(png)).convert("RGB")
            images.append(image.quantize(dither=Image.Dither.NONE))
        durations = [_FRAME_MILLISECONDS] * (len(images) - 1) + [_LAST_FRAME_MILLISECONDS]
        gif = io.BytesIO()
        images[0].save(
            gif, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0
        )
        return gif.getvalue()

    def _outer_edges(self, centres: np.ndarray) -> tuple[float, float]:
        """Return where the pixels with these centres begin and end, along one axis."""
        pixel = centres[1] - centres[0] if len(centres) > 1 else float(self.model.unit)
        return float(centres[0] - pixel / 2), float(centres[-1] + pixel / 2)

    def _colours(self, frame: Frame) -> np.ndarray:
        """Return the red, green and blue of each pixel. They are paler if lineages are drawn."""
        occupied = frame.pixels != EMPTY
        pale = frame.pedigree is not None
        colours = np.ones((*occupied.shape, 3), np.float32)
        if self.shows_types:
            types, type_indices = np.unique(frame.pixels[occupied], return_inverse=True)
            colours[occupied] = _type_colours(types, pale)[type_indices]
            return colours
        colours[occupied] = to_rgb(SKY if pale else BLUE)
        if self.shows_front and self.model.dimension > 1:
            colours[_under_overhangs(self.view, frame)] = to_rgb(ORANGE)
        return colours

    def _draw_front(self, axes: Axes, frame: Frame) -> list:
        """Draw the overhang-corrected front, and return the entries for the legend."""
        x = frame.front + float(self.model.domain.step) / 2  # the far edge of a lattice's site
        handles: list = axes.step(
            x, self.view.y, where="mid", color="black", linewidth=0.9, label="corrected front"
        )
        if not self.shows_types and self.model.dimension > 1:
            handles.append(Patch(color=ORANGE, label="under an overhang"))
        return handles


def _draw_start(axes: Axes, model: Model) -> None:
    """Draw the edge of the set that is occupied at time 0, unless that set is a point."""
    if model.start.front_shape == "flat":
        axes.axvline(0, color="black", linewidth=0.8)
    elif model.start.radius and model.dimension > 1:
        axes.add_patch(Circle((0, 0), float(model.start.radius), fill=False, linewidth=0.8))


def _type_colours(types: np.ndarray, pale: bool) -> np.ndarray:
    """Return a colour for each genetic type, from a hash, so that it is the same in every frame.

    The colours vary in lightness as well as in hue, for colour-blind readers.
    """
    hashes = (types.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    hashes = (hashes ^ hashes >> 29) * np.uint64(0xBF58476D1CE4E5B9)
    hue, saturation, value = ((hashes >> shift & 0xFF) / 255 for shift in (56, 48, 40))
    colours = hsv_to_rgb(np.stack([hue, 0.35 + 0.5 * saturation, 0.45 + 0.55 * value], axis=-1))
    return 0.3 + 0.7 * colours if pale else colours


def _under_overhangs(view: PixelCentres, frame: Frame) -> np.ndarray:
    """Return which pixels are empty and behind the corrected front, but not in a closed hole."""
    from scipy import ndimage  # slow to load, and few pictures need it

    behind = view.x < frame.front[:, None]
    components, _ = ndimage.label(frame.pixels == EMPTY)  # 0 where it is occupied
    reaches_ahead = np.isin(components, np.unique(components[~behind]))
    return behind & (components > 0) & reaches_ahead


def _draw_lineages(axes: Axes, model: Model, pedigree: Pedigree) -> None:
    """Draw a line from each node of a genealogy to its parent.

    Black dots mark the sampled points of the front, and white dots their ancestors in the start.
    """
    children = np.flatnonzero(pedigree.parent != ROOT)
    places = np.column_stack([pedigree.x, pedigree.y])
    segments = np.stack([places[children], places[pedigree.parent[children]]], axis=1)
    if model.domain.periodic:  # a segment that wraps around in y would cross the whole picture
        y_distances = np.abs(segments[:, 0, 1] - segments[:, 1, 1])
        segments = segments[y_distances < float(model.box.height) / 2]
    axes.add_collection(
        LineCollection(list(segments), colors="black", linewidths=0.6, capstyle="round")
    )
    is_sample = ~np.isin(np.arange(len(places)), pedigree.parent)
    axes.plot(*places[is_sample].T, "o", color="black", markersize=1.8)
    founders = places[pedigree.parent == ROOT]
    axes.plot(*founders.T, "o", color="white", markeredgecolor="black", markersize=3.5)
