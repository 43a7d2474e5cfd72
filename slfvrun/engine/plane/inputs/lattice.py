"""The engine for a lattice, which hands a model to the kernel with lengths counted in sites."""

import numpy as np

from slfvrun.engine.plane.engine import KernelEngine
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.outlines import KERNEL_OUTLINES
from slfvrun.engine.plane.inputs.spec import SIZE_CLASS, KernelSpec
from slfvrun.model.process import Model
from slfvrun.model.rounding import lattice_bound

_SIZES_SHOWN = 8


def spec_of(model: Model) -> KernelSpec:
    """Return a model in the form that the kernel takes."""
    domain = model.box
    last_column = domain.columns - 1 - domain.origin_column
    classes = [  # each has one size, so its least and greatest half-sides are equal
        (share, size.half_width, size.half_width, size.half_height, size.half_height)
        for size, share in model.footprints.items()
    ]
    return KernelSpec(
        rate=model.site_rate,
        centres=Bounds(
            left=-domain.origin_column - 0.5,
            right=last_column + 0.5,
            bottom=-domain.axis_row - 0.5,
            top=domain.rows - domain.axis_row - 0.5,
        ),
        periodic=domain.periodic,
        barrier=float(last_column),
        start=model.start,
        outline=KERNEL_OUTLINES[model.law.outline],
        classes=np.array(classes, SIZE_CLASS),
        on_lattice=True,
        tapers=tuple(np.array(size.taper) for size in model.footprints if size.taper),
    )


def describe(model: Model) -> list[str]:
    """Return the lines with which `simulate --dry-run` says how the model is simulated."""
    commonest = sorted(model.footprints.items(), key=lambda pair: -pair[1])[:_SIZES_SHOWN]
    sizes = [
        f"{2 * size.half_width + 1} × {2 * size.half_height + 1}"
        + (f" ({share:.3g})" if share < 1 else "")
        for size, share in commonest
    ]
    if len(model.footprints) > _SIZES_SHOWN:
        sizes.append(f"and {len(model.footprints) - _SIZES_SHOWN:,} rarer sizes")
    speed_bound = lattice_bound(model)
    return [
        f"{model.box.columns:,} × {model.box.rows:,} sites; events span {', '.join(sizes)} sites",
        f"the lattice's own γ_lb,sto is {speed_bound:.5g}, "
        f"{speed_bound / model.gamma_lb_sto - 1:+.1%} from the law's",
    ]


ENGINE = KernelEngine(spec_of, describe)
