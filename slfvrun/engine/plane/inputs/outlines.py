"""What the kernel knows of each outline, or kind of shape. A new one joins `KERNEL_OUTLINES`.

The geometry itself is compiled code, in `shapes/`. It is imported only when a run starts.
"""

from dataclasses import dataclass

import numpy as np

from slfvrun.model.laws.outlines import ELLIPSE, RECTANGLE, Outline


class RectangularOutline:
    """The rectangle, which is painted exactly. Its members mean what a `TaperedOutline`'s do."""

    area_fraction = RECTANGLE.area_fraction
    speed_factor = 1.6
    inner_scale = outer_scale = outer_scale_of_any_sum = 1.0
    large_paint_cost = 1.0

    def has_core(self, half_widths: np.ndarray, half_heights: np.ndarray, on_lattice: bool) -> bool:
        return True


@dataclass(frozen=True)
class TaperedOutline:
    """Any outline that narrows toward its top and bottom.

    Its paint is bounded by two ellipses: one that lies inside it, and one that holds it. The two
    fields marked "fitted" choose the size of the pixels, and so the random stream, but they never
    change the law of the process.
    """

    geometry_class: str  # its compiled geometry in the continuum, as "module:Class"
    area_fraction: float  # its area / (width × height)
    speed_factor: float  # fitted: the front's speed is about this × intensity × E[width² × height]
    inner_scale: float  # the inner ellipse's half-axes / the outline's half-sides
    outer_scale: float  # the outer ellipse's half-axes / the outline's half-sides
    large_paint_cost: float = 2.2  # fitted: the time to paint a large one / a rectangle's

    @property
    def outer_scale_of_any_sum(self) -> float:
        """The `outer_scale` of a Minkowski sum of two, even if their aspect ratios differ."""
        return self.outer_scale * 2**0.5

    def has_core(self, half_widths: np.ndarray, half_heights: np.ndarray, on_lattice: bool) -> bool:
        """Return whether the smallest event can be the *core*.

        That is so if it can sweep out each of the others exactly, by moving its centre over a set.
        """
        if on_lattice:
            return len(half_widths) == 1
        stretched = half_widths * half_heights[0]
        return np.allclose(stretched, half_heights * half_widths[0], rtol=1e-15, atol=0)


KernelOutline = RectangularOutline | TaperedOutline

KERNEL_OUTLINES: dict[Outline, KernelOutline] = {
    RECTANGLE: RectangularOutline(),
    ELLIPSE: TaperedOutline(
        "slfvrun.engine.plane.shapes.ellipses:Ellipses",
        ELLIPSE.area_fraction,
        speed_factor=1.04,
        inner_scale=1.0,
        outer_scale=1.0,
    ),
}
