"""The figure of the heights' covariance beside Airy's, wherever KPZ's amplitudes are known."""

import numpy as np
from matplotlib.axes import Axes

from slfvrun.analysis.families import shared_name
from slfvrun.analysis.result import Results
from slfvrun.analysis.study import Study
from slfvrun.analysis.theory import airy
from slfvrun.analysis.theory.universality import KPZ
from slfvrun.analysis.topics.predictions import scaled_covariances
from slfvrun.analysis.topics.support.process_amplitudes import ProcessAmplitudes
from slfvrun.reporting.figures import StudyFigure, one_panel_each
from slfvrun.reporting.plots import draw_points
from slfvrun.reporting.topics.predictions import processes_of
from slfvrun.text import shorten

_SERIES = {"flat": 0, "radial": 1}
_LINE_STYLES = {"flat": "-", "radial": "--"}


def _processes_with_covariances(study: Study, cases: Results) -> list[ProcessAmplitudes]:
    return list(filter(scaled_covariances, processes_of(study, cases)))


def _draw_covariances(axes: Axes, process: ProcessAmplitudes) -> None:
    title = f"{process.members[0].experiment}: {shared_name(process.members)}"
    axes.set_title(shorten(title), loc="left")
    u = np.linspace(0, airy.GREATEST_U, 100)
    for scaled in scaled_covariances(process):
        shape = scaled.result.model.start.front_shape
        draw_points(axes, scaled.band(), _SERIES[shape], label=shape)
        exact = scaled.process.scaled_covariance(u)
        style = _LINE_STYLES[shape]
        axes.plot(u, exact, style, color="black", linewidth=0.9, label=scaled.process.name)


FIGURES = [
    StudyFigure(
        name="covariance",
        title="Covariance of the heights",
        caption=f"In the last profile, with u = (Aℓ/2)(Γt)^(−{KPZ.variance_exponent}). "
        "Nothing is fitted.",
        find_items=_processes_with_covariances,
        draw=one_panel_each(_draw_covariances, "u", f"covariance / (Γt)^({KPZ.variance_exponent})"),
    )
]
