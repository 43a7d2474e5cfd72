"""Figures with one panel for each case."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis import estimators
from slfvrun.analysis.case import CaseResult
from slfvrun.report import case_panels
from slfvrun.report.style import (
    finish,
    panels,
    short,
)


@dataclass(frozen=True)
class CaseFigure:
    name: str
    title: str
    caption: str
    x_label: str
    y_label: str
    needs: str  # the estimate or curve without which a case has no panel
    draw: Callable[[Axes, CaseResult], None]

    def shows(self, result: CaseResult) -> bool:
        if self.needs in estimators.BY_NAME:
            return self.needs in result.fits
        return self.needs in result.bands and bool(np.any(result.bands[self.needs].value > 0))

    def figure(self, results: Sequence[CaseResult]) -> Figure:
        figure, grid = panels(len(results))
        for axes, result in zip(grid, results, strict=True):
            axes.set_title(title_of(result), loc="left")
            self.draw(axes, result)
        return finish(figure, self.x_label, self.y_label)


def title_of(result: CaseResult) -> str:
    name = result.case.name
    return short(name if name == result.experiment else f"{result.experiment}: {name}")


PAPER = (
    CaseFigure(
        "hitting_times",
        "Mean hitting times",
        "τ is when x is reached, and σ when all before it is filled. The speed is 1 / slope of τ.",
        "x",
        "mean time",
        "tau_mean",
        case_panels.hitting_times,
    ),
    CaseFigure(
        "lag",
        "How far the bulk lags",
        "The mean of σ − τ. An exponent near 0 says that it stays bounded.",
        "x",
        "σ − τ",
        "lag",
        case_panels.lag,
    ),
    CaseFigure(
        "variances",
        "Variances of the hitting times",
        "The numbers are the slopes of the fits.",
        "x",
        "variance",
        "tau_var",
        case_panels.variances,
    ),
    CaseFigure(
        "variance_slopes",
        "Local slopes of the variances",
        "An exponent has settled where its local slope is flat.",
        "x",
        "local slope",
        "tau_var",
        lambda axes, result: case_panels.slopes(
            axes, result, {"tau_var": "Var τ", "sigma_var": "Var σ"}, 1, 2 / 3
        ),
    ),
    CaseFigure(
        "width",
        "Front width",
        "The standard deviation of a profile, before and after the front detaches from x = 0.",
        "t",
        "width",
        "width_mean",
        case_panels.width,
    ),
    CaseFigure(
        "width_slopes",
        "Local slopes of the width",
        "The slope falls once the box is too low for the front's longest waves.",
        "t",
        "local slope",
        "width_mean",
        lambda axes, result: case_panels.slopes(axes, result, {"width_mean": "width"}, 1, 1 / 3),
    ),
    CaseFigure(
        "profiles",
        "Front profiles",
        "The overhang-corrected front of one replicate, at log-spaced times from light to dark.",
        "x",
        "y",
        "height_difference",
        case_panels.profiles,
    ),
)
KPZ = (
    CaseFigure(
        "growth",
        "Growth of the fluctuations",
        "The variance across replicates and rows grows as t to the 2β. KPZ predicts β = 1/3.",
        "t",
        "variance",
        "beta",
        case_panels.growth,
    ),
    CaseFigure(
        "variances_corrected",
        "Variances of the hitting times, with a constant",
        "The numbers are p in variance = c + A xᵖ. KPZ predicts 2/3.",
        "x",
        "variance",
        "var_tau_exponent_corrected",
        lambda axes, result: case_panels.variances(axes, result, "_corrected"),
    ),
    CaseFigure(
        "roughness",
        "Roughness",
        "In the last profile, these grow as the distance to the 2α. KPZ predicts α = 1/2.",
        "distance in y",
        "squared difference",
        "alpha",
        case_panels.roughness,
    ),
    CaseFigure(
        "roughness_slopes",
        "Local roughness exponent",
        "Half the local slope. It falls to 0 at the correlation length.",
        "distance in y",
        "local α",
        "alpha",
        lambda axes, result: case_panels.slopes(axes, result, {"height_difference": "α"}, 0.5, 0.5),
    ),
    CaseFigure(
        "histogram",
        "The law of the heights",
        "Standardised, and pooled over the window of the skewness. Nothing is fitted.",
        "standard deviations from the mean",
        "density",
        "skewness",
        case_panels.histogram,
    ),
    CaseFigure(
        "skewness",
        "Skewness and excess kurtosis",
        "Of the heights, against time.",
        "t",
        "",
        "skewness",
        case_panels.shape,
    ),
    CaseFigure(
        "speed_limit",
        "The speed at infinite time",
        "The fit presumes KPZ's approach to the limit, as t to the −2/3.",
        "t",
        "speed",
        "speed_limit",
        case_panels.speed_limit,
    ),
)
TYPES = (
    CaseFigure(
        "sectors",
        "Sectors and surviving types",
        "Along the front. The numbers are decay exponents.",
        "t",
        "number",
        "sectors",
        lambda axes, result: case_panels.decay(
            axes, result, {"sectors": "sectors", "surviving_types": "types"}
        ),
    ),
    CaseFigure(
        "heterozygosity",
        "Heterozygosity",
        "The chance that two sites of the front differ in type. The numbers are decay exponents.",
        "t",
        "heterozygosity",
        "sectors",
        lambda axes, result: case_panels.decay(
            axes,
            result,
            {"heterozygosity": "any two rows", "local_heterozygosity": "one event apart"},
        ),
    ),
)
