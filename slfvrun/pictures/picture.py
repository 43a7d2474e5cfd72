"""Frames of the process as pictures and animations."""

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

from slfvrun.engine.protocol import EMPTY, Frame, View
from slfvrun.model.genealogy import ROOT, Pedigree
from slfvrun.model.process import Model
from slfvrun.plotting.style import BLUE, ORANGE, SKY, encoded, house_style

_INCHES = 7.0  # the longer side of the view


@dataclass(frozen=True)
class Style:
    types: bool
    front: bool


def animation(model: Model, view: View, frames: Iterable[Frame], style: Style) -> bytes:
    images, buffer = [], io.BytesIO()
    for frame in frames:
        with house_style():
            png = encoded(figure_of(model, view, frame, style), "png", dpi=100)
        images.append(Image.open(io.BytesIO(png)).convert("RGB").quantize(dither=Image.Dither.NONE))
    pauses = [100] * (len(images) - 1) + [1500]  # milliseconds
    images[0].save(buffer, "GIF", save_all=True, append_images=images[1:], duration=pauses, loop=0)
    return buffer.getvalue()


def figure_of(model: Model, view: View, frame: Frame, style: Style) -> Figure:
    extent = (*_edges(view.x, model), *_edges(view.y, model))
    sides = np.array([extent[1] - extent[0], extent[3] - extent[2]])
    width, height = np.maximum(sides / sides.max() * _INCHES, 1.5)
    figure = Figure(figsize=(width + 1, height + 1))
    axes = figure.add_axes(
        (0.75 / (width + 1), 0.55 / (height + 1), width / (width + 1), height / (height + 1))
    )
    axes.imshow(_colours(view, frame, style), origin="lower", extent=extent, aspect="auto")
    if not model.radial:
        axes.axvline(0, color="black", linewidth=0.8)
    elif model.start.radius:
        axes.add_patch(Circle((0, 0), float(model.start.radius), fill=False, linewidth=0.8))
    if frame.lineages is not None:
        _draw_lineages(axes, model, frame.lineages)
    if style.front:
        corrected = frame.front + float(model.domain.step) / 2
        handles: list = axes.step(
            corrected, view.y, where="mid", color="black", linewidth=0.9, label="corrected front"
        )
        if not style.types:
            handles.append(Patch(color=ORANGE, label="under an overhang"))
        columns = 2 if width > 4 else 1
        figure.legend(handles=handles, loc="upper right", ncols=columns, borderpad=0.1)
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel="x", ylabel="y")
    axes.set_title(f"t = {frame.time:,.5g}", loc="left")
    axes.spines[:].set_visible(True)
    return figure


def _edges(points: np.ndarray, model: Model) -> tuple[float, float]:
    pixel = points[1] - points[0] if len(points) > 1 else float(model.unit)
    return float(points[0] - pixel / 2), float(points[-1] + pixel / 2)


def _colours(view: View, frame: Frame, style: Style) -> np.ndarray:
    occupied = frame.pixels != EMPTY
    colours = np.ones((*occupied.shape, 3), np.float32)
    if style.types:
        types, which = np.unique(frame.pixels[occupied], return_inverse=True)
        colours[occupied] = _type_colours(types, pale=frame.lineages is not None)[which]
        return colours
    colours[occupied] = to_rgb(BLUE if frame.lineages is None else SKY)
    if style.front:
        colours[_under_overhangs(view, frame)] = to_rgb(ORANGE)
    return colours


def _type_colours(types: np.ndarray, pale: bool) -> np.ndarray:
    """A fixed colour for each type, varied in lightness too for colour-blind readers."""
    mixed = (types.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> 29) * np.uint64(0xBF58476D1CE4E5B9)
    hue, saturation, value = ((mixed >> shift & 0xFF) / 255 for shift in (56, 48, 40))
    colours = hsv_to_rgb(np.stack([hue, 0.35 + 0.5 * saturation, 0.45 + 0.55 * value], axis=-1))
    return 0.3 + 0.7 * colours if pale else colours  # so that lineages stand out


def _under_overhangs(view: View, frame: Frame) -> np.ndarray:
    """Empty points behind the corrected front that are open to the empty region ahead of it."""
    from scipy import ndimage  # slow to load, and few pictures need it

    behind = view.x < frame.front[:, None]
    regions = ndimage.label(frame.pixels == EMPTY)[0]
    return behind & (regions > 0) & np.isin(regions, np.unique(regions[~behind]))


def _draw_lineages(axes: Axes, model: Model, pedigree: Pedigree) -> None:
    children = np.flatnonzero(pedigree.parent != ROOT)
    places = np.column_stack([pedigree.x, pedigree.y])
    steps = np.stack([places[children], places[pedigree.parent[children]]], axis=1)
    if model.domain.periodic:  # leave out the steps across the seam
        steps = steps[np.abs(steps[:, 0, 1] - steps[:, 1, 1]) < float(model.box.height) / 2]
    axes.add_collection(
        LineCollection(list(steps), colors="black", linewidths=0.6, capstyle="round")
    )
    is_sample = ~np.isin(np.arange(len(places)), pedigree.parent)
    axes.plot(*places[is_sample].T, "o", color="black", markersize=1.8)
    founders = places[pedigree.parent == ROOT]
    axes.plot(*founders.T, "o", color="white", markeredgecolor="black", markersize=3.5)
