"""A model on a lattice, put to the kernel in sites from x = 0 and from the axis."""

import numpy as np

from slfvrun.engine.driver.engine import KernelEngine
from slfvrun.engine.kernel.scene import SIZE_CLASS, Box, Scene
from slfvrun.model.outlines import RECTANGLE
from slfvrun.model.process import Model
from slfvrun.model.rounding import commonest_footprints, lattice_bound

_SIZES_SHOWN = 8


def scene_of(model: Model) -> Scene:
    domain, curved = model.box, model.law.outline != RECTANGLE
    last_column = domain.columns - 1 - domain.origin_column
    classes = [
        (share, each.half_width, each.half_width, each.half_height, each.half_height)
        for each, share in model.footprints.items()
    ]
    return Scene(
        rate=model.site_rate,
        box=Box(
            left=-domain.origin_column - 0.5,
            right=last_column + 0.5,
            bottom=-domain.axis_row - 0.5,
            top=domain.rows - domain.axis_row - 0.5,
        ),
        periodic=domain.periodic,
        barrier=float(last_column),
        start_radius=None,
        classes=np.array(classes, SIZE_CLASS),
        curved=curved,
        on_lattice=True,
        tapers=tuple(np.array(each.row_half_widths) for each in model.footprints if curved),
    )


def describe(model: Model) -> list[str]:
    sizes = [
        f"{2 * each.half_width + 1} × {2 * each.half_height + 1}"
        + (f" ({share:.3g})" if share < 1 else "")
        for each, share in commonest_footprints(model, _SIZES_SHOWN)
    ]
    if len(model.footprints) > _SIZES_SHOWN:
        sizes.append(f"and {len(model.footprints) - _SIZES_SHOWN:,} rarer sizes")
    bound = lattice_bound(model)
    return [
        f"{model.box.columns:,} × {model.box.rows:,} sites; events span {', '.join(sizes)} sites",
        f"the lattice's own γ_lb,sto is {bound:.5g}, {bound / model.gamma_lb_sto - 1:+.1%} "
        "from the law's",
    ]


ENGINE = KernelEngine(scene_of, describe)
