"""Figures of the sampling sites."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.curves import Band
from slfvrun.analysis.topics.sites import SiteTables
from slfvrun.reporting import plots
from slfvrun.reporting.figures import CaseFigure
from slfvrun.text import short_names

_MOST_SPECTRA = 6  # in a panel, as there are no more colours
_NAME_LENGTH = 24  # characters, in a legend


def _band(rows: pd.DataFrame, x: str, y: str) -> Band:
    return Band(*(rows[column].to_numpy(float) for column in (x, y, f"{y}_se")))


def _draw_by_time(axes: Axes, rows: pd.DataFrame, x: str, y: str, labels: tuple[str, str]) -> None:
    """Draw the rows whose sites are all sampled at the end, and then the others."""
    is_at_end = rows.time_a.isna() & rows.time_b.isna()
    for series, chosen in enumerate((rows[is_at_end], rows[~is_at_end])):
        if len(chosen):
            plots.draw_points(axes, _band(chosen, x, y), series, labels[series])
    axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))


def _draw_diversity(axes: Axes, result: CaseResult) -> None:
    rows, labels = result.details[SiteTables].each_site, ("at the end", "at a given time")
    _draw_by_time(axes, rows, "from_start_a", "divergence", labels)


def _draw_fst(axes: Axes, result: CaseResult) -> None:
    pairs, labels = result.details[SiteTables].pairs, ("both at the end", "either at a given time")
    _draw_by_time(axes, pairs[pairs.site_a != pairs.site_b], "distance", "fst", labels)


def _draw_spectra(axes: Axes, result: CaseResult) -> None:
    spectrum = result.details[SiteTables].spectrum.dropna(subset="branch_length")
    names = spectrum.site.unique()
    names = names[np.unique(np.linspace(0, len(names) - 1, _MOST_SPECTRA).round().astype(int))]
    for series, (name, label) in enumerate(
        zip(names, short_names(names, _NAME_LENGTH), strict=True)
    ):
        band = _band(spectrum[spectrum.site == name], "count", "branch_length")
        # A label that began with _ would be left out of the legend.
        plots.draw_band(axes, band, plots.series_colour(series), f" {label}")


def _has_some(column: str, result: CaseResult) -> bool:
    tables = result.details.get(SiteTables)
    table = tables and (tables.pairs if column in tables.pairs else tables.spectrum)
    return table is not None and bool((table[column].abs() > 0).any())


FIGURES = [
    CaseFigure(
        name="site_diversity",
        title="Diversity against distance",
        caption="The mean length of the branches between two samples of one site. "
        "Multiply it by a mutation rate to get the nucleotide diversity.",
        x_label="distance from the start",
        y_label="diversity",
        log="",
        draw=_draw_diversity,
        shows=lambda result: _has_some("divergence", result),
    ),
    CaseFigure(
        name="site_fst",
        title="F_ST against distance",
        caption="Each point is a pair of sites.",
        x_label="distance between the sites",
        y_label="F_ST",
        log="",
        draw=_draw_fst,
        shows=lambda result: _has_some("fst", result),
    ),
    CaseFigure(
        name="site_spectrum",
        title="The frequency spectrum",
        caption="The length of the branches above just so many of a site's samples, for up to "
        f"{_MOST_SPECTRA} sites. A well-mixed population of constant size has a slope of −1.",
        x_label="samples with the derived allele",
        y_label="branch length",
        draw=_draw_spectra,
        shows=lambda result: _has_some("branch_length", result),
        per_figure=1,  # as a legend names the sites of one case
    ),
]
