"""The choice of the compiled geometry for a model's outline."""

import pkgutil
from typing import Any

from slfvrun.engine.plane.inputs.outlines import RectangularOutline
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.shapes.ellipse_painter import ellipse_painter
from slfvrun.engine.plane.shapes.footprints import footprints_of
from slfvrun.engine.plane.shapes.rectangles import BoxPainter, Rectangles


def geometry_of(spec: KernelSpec) -> Any:
    """Return the object whose compiled methods test, record and paint events."""
    if isinstance(spec.outline, RectangularOutline):
        return Rectangles(BoxPainter())
    if spec.on_lattice:
        return footprints_of(spec, ellipse_painter(spec))
    return pkgutil.resolve_name(spec.outline.geometry_class)(ellipse_painter(spec))
