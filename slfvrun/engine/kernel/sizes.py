"""Events, and the table of their sizes.

An event is the core swept over a set, its *sweep*, which is a point for the least size. It fires
if its sweep meets a place where the core would fire. So it *paints* itself, grown by the core.
"""

import math
from typing import NamedTuple

import numpy as np

from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.kernel.tiling import Tiling

# On a lattice, paint stops just short of the next site, so a pixel inside it holds no other sites.
_ALMOST_A_SITE = 0.999

EVENT_FIELDS = [("x", float), ("y", float), ("a", float), ("b", float), ("kind", np.int64)]

_CLASS = np.dtype(
    [
        (name, float)
        for name in (
            "least_a",
            "least_b",
            "spread_a",  # see `side`
            "spread_b",
            "span_a",  # an event whose sweep meets a tile is centred this near to its middle
            "span_b",
            "outer_a",  # what is added to an event's half-axes to hold all of its paint
            "outer_b",
            "inner_a",  # and to hold nothing else
            "inner_b",
        )
    ]
)


class Event(NamedTuple):
    x: float
    y: float
    a: float
    b: float
    kind: int  # its class


class Sizes(NamedTuple):
    classes: np.ndarray
    core_a: float
    core_b: float
    vary: bool  # within a class
    rise: float  # 1 − the exponent of the density
    aspect: float  # 0 if the sides are independent


def slack(scene: Scene) -> float:
    return _ALMOST_A_SITE if scene.on_lattice else 0.0


def sizes_of(scene: Scene, tiling: Tiling) -> Sizes:
    given, (core_a, core_b) = scene.classes, scene.core
    rise = 1.0 - scene.exponent
    classes = np.zeros(len(given), _CLASS)
    half_site = 0.5 if scene.on_lattice else 0.0
    for side, core, tile in (("a", core_a, tiling.width), ("b", core_b, tiling.height)):
        least, greatest = given[f"least_{side}"], given[side]
        ratio = np.divide(greatest, least, out=np.ones(len(given)), where=least > 0)
        classes[f"least_{side}"] = least
        classes[f"spread_{side}"] = ratio**rise - 1 if rise else np.log(ratio)
        classes[f"span_{side}"] = tile / 2 + (greatest - core) + half_site
        classes[f"outer_{side}"] = classes[f"inner_{side}"] = core + slack(scene)
    for size, taper in zip(classes, scene.tapers, strict=False):
        _fit_ellipses(size, taper if scene.core == (0, 0) else doubled(taper))
    vary = bool(classes["spread_a"].any() or classes["spread_b"].any())
    return Sizes(classes, core_a, core_b, vary, rise, float(scene.aspect))


def doubled(taper: np.ndarray) -> np.ndarray:
    """The rows' half-widths of the sum of a footprint and itself."""
    rows = len(taper)
    sums = np.zeros(2 * rows - 1, taper.dtype)
    for shift, half_width in enumerate(taper):
        sums[shift : shift + rows] = np.maximum(sums[shift : shift + rows], taper + half_width)
    return sums


def _fit_ellipses(size: np.void, painted: np.ndarray) -> None:
    """One that holds the squares around some sites, and one that holds no other site."""
    top = len(painted) // 2
    half_widths, rows = painted[top:], np.arange(top + 1)
    a, b = half_widths[0] + 1, top + 1
    outer = np.hypot((half_widths + 0.5) / a, (rows + 0.5) / b).max()
    inner = np.hypot((half_widths + 1) / a, rows / b).min() * (1 - 1e-6)
    size["outer_a"], size["outer_b"] = outer * a - size["least_a"], outer * b - size["least_b"]
    size["inner_a"], size["inner_b"] = inner * a - size["least_a"], inner * b - size["least_b"]


def proposal_rates(scene: Scene, sizes: Sizes) -> np.ndarray:
    """Of one tile, by class."""
    area = 4 * sizes.classes["span_a"] * sizes.classes["span_b"]
    return scene.rate * scene.classes["probability"] * area


@inlined
def side(least: float, spread: float, rise: float, share: float) -> float:
    """The quantile of a density ∝ side^(rise − 1)."""
    if rise == 1:
        return least * (1 + share * spread)
    if rise == 0:
        return least * math.exp(share * spread)
    return least * math.exp(math.log1p(share * spread) / rise)
