"""A model in the continuum, as the kernel takes it. No length is rounded."""

import math

import numpy as np

from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.outlines import KERNEL_OUTLINES
from slfvrun.engine.plane.inputs.spec import SIZE_CLASS, KernelSpec
from slfvrun.model.laws.law import SizeClass
from slfvrun.model.process import Model


def spec_of(model: Model) -> KernelSpec:
    """Return a model in the form that the kernel takes."""
    space, sizes = model.space, model.law.size_classes()
    x, y = space.bounds or [(-math.inf, math.inf)] * 2
    return KernelSpec(
        rate=float(model.intensity) * model.selection.greatest_rate_factor,
        centres=Bounds(*map(float, (*x, *y))),
        periodic=space.periodic,
        barrier=float(space.barrier),
        start=model.start,
        outline=KERNEL_OUTLINES[model.law.outline],
        classes=np.array(list(map(_with_half_sides, sizes.members)), SIZE_CLASS),
        exponent=sizes.exponent,
        aspect=sizes.aspect,
        by_centre=model.rule.tests_centre,
        habitat=None if model.habitat.is_uniform else model.habitat,
    )


def _with_half_sides(size: SizeClass) -> tuple[float, ...]:
    sides = size.least_width, size.width, size.least_height, size.height
    return size.probability, *(side / 2 for side in sides)


def describe(model: Model) -> list[str]:
    """Return the lines with which `simulate --dry-run` says how the model is simulated."""
    return ["in the continuum, with no rounding of sizes or places"]
