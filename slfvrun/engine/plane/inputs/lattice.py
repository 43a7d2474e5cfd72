"""A model on a lattice, as the kernel takes it. Lengths are counted in sites."""

import numpy as np

from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.outlines import KERNEL_OUTLINES
from slfvrun.engine.plane.inputs.spec import SIZE_CLASS, KernelSpec
from slfvrun.model.process import Model

_SIZES_SHOWN = 8


def spec_of(model: Model) -> KernelSpec:
    """Return a model in the form that the kernel takes."""
    lattice, footprints = model.lattice, model.lattice.footprints(model.law)
    last_column = lattice.columns - 1 - lattice.origin_column
    classes = [  # each has one size, so its least and greatest half-sides are equal
        (share, size.half_width, size.half_width, size.half_height, size.half_height)
        for size, share in footprints.items()
    ]
    return KernelSpec(
        rate=float(model.intensity * lattice.volume / (lattice.rows * lattice.columns)),
        centres=Bounds(
            left=-lattice.origin_column - 0.5,
            right=last_column + 0.5,
            bottom=-lattice.axis_row - 0.5,
            top=lattice.rows - lattice.axis_row - 0.5,
        ),
        periodic=lattice.periodic,
        barrier=float(last_column),
        start=model.start,
        outline=KERNEL_OUTLINES[model.law.outline],
        classes=np.array(classes, SIZE_CLASS),
        on_lattice=True,
        tapers=tuple(np.array(size.taper) for size in footprints if size.taper),
    )


def describe(model: Model) -> list[str]:
    """Return the lines with which `simulate --dry-run` says how the model is simulated."""
    lattice, footprints = model.lattice, model.lattice.footprints(model.law)
    commonest = sorted(footprints.items(), key=lambda pair: -pair[1])[:_SIZES_SHOWN]
    sizes = [
        f"{2 * size.half_width + 1} × {2 * size.half_height + 1}"
        + (f" ({share:.3g})" if share < 1 else "")
        for size, share in commonest
    ]
    if len(footprints) > _SIZES_SHOWN:
        sizes.append(f"and {len(footprints) - _SIZES_SHOWN:,} rarer sizes")
    share_kept = lattice.share_of_bound_kept(model.law)
    return [
        f"{lattice.columns:,} × {lattice.rows:,} sites; events span {', '.join(sizes)} sites",
        f"the lattice's own γ_lb,sto is {share_kept * model.gamma_lb_sto:.5g}, "
        f"{share_kept - 1:+.1%} from the law's",
    ]
