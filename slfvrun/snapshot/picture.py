"""Frames of the process as pictures and animations."""

import io
from collections.abc import Iterable

import numpy as np
from matplotlib.colors import hsv_to_rgb, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from PIL import Image
from scipy import ndimage

from slfvrun.engine.frame import EMPTY, Frame, View
from slfvrun.model.domain import Domain
from slfvrun.report.style import BLUE, ORANGE, encoded, house_style

_INCHES = 7.0  # the longer side of the view


def picture(domain: Domain, view: View, frame: Frame, types: bool, front: bool, kind: str) -> bytes:
    with house_style():
        return encoded(_figure(domain, view, frame, types, front), kind)


def animation(
    domain: Domain, view: View, frames: Iterable[Frame], types: bool, front: bool
) -> bytes:
    images, buffer = [], io.BytesIO()
    for frame in frames:
        with house_style():
            png = encoded(_figure(domain, view, frame, types, front), "png", dpi=100)
        images.append(Image.open(io.BytesIO(png)).convert("RGB").quantize(dither=Image.Dither.NONE))
    pauses = [100] * (len(images) - 1) + [1500]  # milliseconds
    images[0].save(buffer, "GIF", save_all=True, append_images=images[1:], duration=pauses, loop=0)
    return buffer.getvalue()


def _type_colours(types: np.ndarray) -> np.ndarray:
    """A fixed colour for each type, varied in lightness too for colour-blind readers."""
    mixed = (types.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> 29) * np.uint64(0xBF58476D1CE4E5B9)
    hue, saturation, value = ((mixed >> shift & 0xFF) / 255 for shift in (56, 48, 40))
    return hsv_to_rgb(np.stack([hue, 0.35 + 0.5 * saturation, 0.45 + 0.55 * value], axis=-1))


def _under_overhangs(view: View, frame: Frame) -> np.ndarray:
    """Empty sites behind the corrected front that are open to the empty region ahead of it."""
    behind = np.array(view.columns) < frame.front[:, None]
    regions = ndimage.label(frame.pixels == EMPTY)[0]
    return behind & (regions > 0) & np.isin(regions, np.unique(regions[~behind]))


def _figure(domain: Domain, view: View, frame: Frame, types: bool, front: bool) -> Figure:
    step, occupied = float(domain.step), frame.pixels != EMPTY
    x, y = (
        (np.array(view.columns) - domain.origin) * step,
        (np.array(view.rows) - domain.axis) * step,
    )
    colours = np.ones((*occupied.shape, 3))
    colours[occupied] = _type_colours(frame.pixels[occupied]) if types else to_rgb(BLUE)
    if front and not types:
        colours[_under_overhangs(view, frame)] = to_rgb(ORANGE)

    width, height = np.maximum(np.array([len(x), len(y)]) / max(len(x), len(y)) * _INCHES, 1.5)
    figure = Figure(figsize=(width + 1, height + 1))
    axes = figure.add_axes(
        (0.75 / (width + 1), 0.55 / (height + 1), width / (width + 1), height / (height + 1))
    )
    half = view.rows.step * step / 2
    extent = (x[0] - half, x[-1] + half, y[0] - half, y[-1] + half)
    axes.imshow(colours, origin="lower", extent=extent, aspect="auto")
    axes.axvline(0, color="black", linewidth=0.8)
    if front:
        corrected = (frame.front - domain.origin + 0.5) * step
        (line,) = axes.step(
            corrected, y, where="mid", color="black", linewidth=0.9, label="corrected front"
        )
        handles = [line, *[Patch(color=ORANGE, label="under an overhang")] * (not types)]
        figure.legend(
            handles=handles, loc="upper right", ncols=2 if width > 4 else 1, borderpad=0.1
        )
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel="x", ylabel="y")
    axes.set_title(f"t = {frame.time:,.5g}", loc="left")
    axes.spines[:].set_visible(True)
    return figure
