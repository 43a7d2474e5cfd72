"""A model in the continuum, put to the kernel in its own units of length."""

import numpy as np

from slfvrun.engine.driver.engine import KernelEngine
from slfvrun.engine.kernel.scene import SIZE_CLASS, WHOLE_PLANE, Box, Scene
from slfvrun.model.domain import Plane
from slfvrun.model.outlines import RECTANGLE
from slfvrun.model.process import Model


def scene_of(model: Model) -> Scene:
    domain, law = model.domain, model.law.size_classes()
    if isinstance(domain, Plane):
        box, start_radius = WHOLE_PLANE, float(domain.start.radius)
    else:
        top = float(domain.full_height / 2)
        box, start_radius = Box(-float(domain.margin), float(domain.barrier), -top, top), None
    classes = [
        (
            each.probability,
            each.least_width / 2,
            each.width / 2,
            each.least_height / 2,
            each.height / 2,
        )
        for each in law.members
    ]
    return Scene(
        rate=float(model.intensity),
        box=box,
        periodic=domain.periodic,
        barrier=float(domain.barrier),
        start_radius=start_radius,
        classes=np.array(classes, SIZE_CLASS),
        curved=model.law.outline != RECTANGLE,
        exponent=law.exponent,
        aspect=law.aspect,
    )


def describe(model: Model) -> list[str]:
    return ["in the continuum, with no rounding of sizes or places"]


ENGINE = KernelEngine(scene_of, describe)
