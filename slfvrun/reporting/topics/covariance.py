"""The figure of the heights' covariance: beside Airy's, wherever the amplitudes are known."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from slfvrun.analysis.across.scales import scales_of
from slfvrun.analysis.study import Study
from slfvrun.analysis.theory.airy import GREATEST_U
from slfvrun.analysis.topics.amplitudes import SECTION
from slfvrun.analysis.topics.predictions import ScaledCovariance, label_of, scaled_covariances
from slfvrun.reporting.layout import finish, panels
from slfvrun.reporting.plates import Plate, pages
from slfvrun.reporting.strokes import draw_points
from slfvrun.text import shorten

_PANELS = 12  # to a figure

Panel = tuple[str, list[ScaledCovariance]]


def plates(study: Study) -> Iterator[Plate]:
    processes = [
        (f"{each.members[0].experiment}: {label_of(each)}", scaled_covariances(each))
        for each in scales_of(study.results)
    ]
    processes = [(title, curves) for title, curves in processes if curves]
    for name, page in pages("covariance", processes, size=_PANELS):
        yield Plate(
            name=name,
            heading=SECTION.heading,
            title="Covariance of the heights",
            caption="In the last profile, with u = (Aℓ/2)(Γt)^(−2/3). Nothing is fitted.",
            draw=partial(_covariances, page),
        )


def _covariances(processes: Sequence[Panel]) -> Figure:
    figure, grid = panels(len(processes))
    u = np.linspace(0, GREATEST_U, 100)
    for axes, (title, curves) in zip(grid, processes, strict=True):
        axes.set_title(shorten(title), loc="left")
        for scaled in curves:
            if scaled.result.case.simulation.model.radial:
                draw_points(axes, scaled.band(), series=1, label="radial")
                axes.plot(u, scaled.predicted(u), "--", color="black", linewidth=0.9, label="Airy₂")
            else:
                draw_points(axes, scaled.band(), label="flat")
                axes.plot(u, scaled.predicted(u), color="black", linewidth=0.9, label="Airy₁")
    return finish(figure, x_label="u", y_label="covariance / (Γt)^(2/3)")
