"""The table from which the sizes of events are drawn, with one entry for each class of sizes."""

import functools
from typing import NamedTuple

import numpy as np

from slfvrun.engine.common.random_bits import side_spread
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.plane.inputs.coordinates import HalfSides
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of

# Each of these is two fields, whose names end in _x for the width and _y for the height.
_QUANTITIES = (
    "least",  # the least half-side in the class
    "spread",  # how widely the half-side varies, in the form that `side_quantile` takes
    "range",  # an event whose erosion meets a tile is centred within this of the tile's middle
    "outer_margin",  # added to the half-side, it gives a shape that holds all of the paint
    "inner_margin",  # added to the half-side, it gives a shape that holds nothing but paint
)
_ENTRY = np.dtype([(f"{name}_{axis}", float) for name in _QUANTITIES for axis in "xy"])


@by_reference
class SizeTable(NamedTuple):
    """The classes of sizes, and what they all share."""

    classes: np.ndarray
    core: HalfSides
    paint_margin: HalfSides
    by_centre: bool  # whether the rule is that an event fires if its centre is occupied
    has_one_size: bool  # whether every tick proposes the same size
    vary: bool  # whether sizes vary within a class
    power: float  # within a class, a side has a density ∝ side^(power − 1)
    aspect: float  # width / height, or 0 if the sides are independent


@functools.lru_cache(maxsize=1)
def size_table(spec: KernelSpec) -> SizeTable:
    """Return the table of a model's sizes."""
    tiling = tiling_of(spec)
    power = 1.0 - spec.exponent
    classes = np.zeros(len(spec.classes), _ENTRY)
    tile_sides = {"x": tiling.width, "y": tiling.height}
    half_site = 0.5 if spec.on_lattice else 0.0
    outline = spec.outline
    outer_scale = np.where(spec.is_ticking, outline.outer_scale, outline.outer_scale_of_any_sum)
    for axis, side in (("x", "half_width"), ("y", "half_height")):
        least, greatest = spec.classes[f"least_{side}"], spec.classes[side]
        core = getattr(spec.core, side)
        classes[f"least_{axis}"] = least
        classes[f"spread_{axis}"] = side_spread(least, greatest, power)
        classes[f"range_{axis}"] = tile_sides[axis] / 2 + (greatest - core) + half_site
        grown_by = getattr(spec.paint_margin, side)
        margin, paint = grown_by + spec.paint_slack, greatest + grown_by
        classes[f"outer_margin_{axis}"] = margin + (outer_scale - 1) * paint
        classes[f"inner_margin_{axis}"] = margin + (outline.inner_scale - 1) * paint
    # A taper lists a shape's half-width by row of sites. Rectangles and the continuum have none.
    for size, taper in zip(classes, spec.tapers, strict=False):
        _fit_margins_to_sites(size, minkowski_sum(taper, spec.core_taper))
    vary = bool(classes["spread_x"].any() or classes["spread_y"].any())
    return SizeTable(
        classes=classes,
        core=spec.core,
        paint_margin=spec.paint_margin,
        by_centre=spec.by_centre,
        has_one_size=not vary and len(spec.ticking_classes) == 1,
        vary=vary,
        power=power,
        aspect=float(spec.aspect),
    )


def minkowski_sum(taper: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return the half-width of each row of sites in the sum of two shapes, given their own."""
    rows = len(taper)
    sums = np.zeros(rows + len(other) - 1, taper.dtype)
    for shift, half_width in enumerate(other):
        sums[shift : shift + rows] = np.maximum(sums[shift : shift + rows], taper + half_width)
    return sums


def _fit_margins_to_sites(size: np.void, painted_taper: np.ndarray) -> None:
    """Set a class's margins from the half-widths of the rows of sites that it paints.

    The outer ellipse holds the unit squares around those sites. The inner one holds no other site.
    """
    top = len(painted_taper) // 2
    half_widths, rows = painted_taper[top:], np.arange(top + 1)
    axis_x, axis_y = half_widths[0] + 1, top + 1
    outer = np.hypot((half_widths + 0.5) / axis_x, (rows + 0.5) / axis_y).max()
    inner = np.hypot((half_widths + 1) / axis_x, rows / axis_y).min() * (1 - 1e-6)
    for name, scale in (("outer_margin", outer), ("inner_margin", inner)):
        size[f"{name}_x"] = scale * axis_x - size["least_x"]
        size[f"{name}_y"] = scale * axis_y - size["least_y"]
