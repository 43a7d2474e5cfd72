"""The engine for the continuum, which hands a model to the kernel without rounding any length."""

import math

import numpy as np

from slfvrun.engine.plane.engine import KernelEngine
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.outlines import KERNEL_OUTLINES
from slfvrun.engine.plane.inputs.spec import SIZE_CLASS, KernelSpec
from slfvrun.model.laws import SizeClass
from slfvrun.model.process import Model


def spec_of(model: Model) -> KernelSpec:
    """Return a model in the form that the kernel takes."""
    domain, sizes = model.domain, model.law.size_classes()
    centres = Bounds(-math.inf, math.inf, -math.inf, math.inf)  # where events may be centred
    if domain.is_bounded:
        # The barrier is the box's right-hand edge.
        top = float(model.box.full_height / 2)
        centres = Bounds(-float(model.box.margin), float(domain.barrier), -top, top)
    return KernelSpec(
        rate=float(model.intensity),
        centres=centres,
        periodic=domain.periodic,
        barrier=float(domain.barrier),
        start=model.start,
        outline=KERNEL_OUTLINES[model.law.outline],
        classes=np.array(list(map(_with_half_sides, sizes.members)), SIZE_CLASS),
        exponent=sizes.exponent,
        aspect=sizes.aspect,
        by_centre=model.rule == "centre",
    )


def _with_half_sides(size: SizeClass) -> tuple[float, ...]:
    sides = size.least_width, size.width, size.least_height, size.height
    return size.probability, *(side / 2 for side in sides)


def describe(model: Model) -> list[str]:
    """Return the lines with which `simulate --dry-run` says how the model is simulated."""
    return ["in the continuum, with no rounding of sizes or places"]


ENGINE = KernelEngine(spec_of, describe)
