"""Figures draw only the estimates that the tables show."""

from dataclasses import replace

import numpy as np
import pytest

from slfvrun.analysis.output.summary import family_table, format_cell
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.study import fit_families
from slfvrun.analysis.topics.hitting_times import SPEED, VAR_SIGMA_EXPONENT, VAR_TAU_EXPONENT
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.reporting.across import overview, trends
from slfvrun.reporting.figures import CaseFigure
from tests.analysis.made_up import paper_like, studies, with_speeds
from tests.analysis.output.test_drift_marks import study_of

FIT = "fit, over its window"


def roughened(result, quantity):
    """The same case with 100 times the error in one estimate."""
    draws = result[quantity].draws
    rough = Estimate(draws[0] + 100 * (draws - draws[0]))
    result = replace(result, estimates=result.estimates | {quantity: rough})
    assert format_cell(result, quantity) == "–"
    return result


def fits_and_notes(axes):
    fits = [line for line in axes.lines if line.get_label() == FIT]
    return len(fits), "\n".join(text.get_text() for text in axes.texts)


def sweep(rough=0, quantity=SPEED_LIMIT):
    """Six cases, of which the first few are too rough to show."""
    rng = np.random.default_rng(0)
    results = with_speeds("setting2", lambda case: case.swept["shapes.n"], rng, quantity)
    assert len(results) == 6
    return [roughened(each, quantity) for each in results[:rough]] + results[rough:]


def test_a_rough_estimate_has_neither_its_fit_nor_its_number_in_a_panel():
    labels = {VAR_TAU_EXPONENT: "τ:", VAR_SIGMA_EXPONENT: "σ:"}
    figure = CaseFigure(name="variances", title="", estimates=labels, y_label="")
    (result,) = studies(paper_like, count=1)
    result = replace(result, replicates=200)
    results = [result, roughened(result, VAR_TAU_EXPONENT)]
    (spec,) = figure.specs(study_of(results), results)
    tau, sigma = (f"{label} {format_cell(result, each)}" for each, label in labels.items())
    assert list(map(fits_and_notes, spec.draw().axes)) == [(2, f"{tau}\n{sigma}"), (1, sigma)]


@pytest.mark.parametrize("rough", [0, 2])
def test_a_trend_has_only_the_shown_points_and_a_line_only_if_the_table_has_it(rough):
    results = sweep(rough)
    fits = fit_families(results)
    (spec,) = trends.figures(fits, over_window=False)
    (axes,) = spec.draw().axes
    shown = [each[SPEED_LIMIT].value for each in results[rough:]]
    assert list(axes.lines[0].get_ydata()) == pytest.approx(shown)
    listed = [row[4] for row in family_table(fits).rows]
    assert len(listed) == (0 if rough else 1)
    assert fits_and_notes(axes) == ((0, "") if rough else (1, f"trend {listed[0]}"))


def test_a_trend_of_mostly_rough_points_is_not_drawn():
    assert not list(trends.figures(fit_families(sweep(rough=3)), over_window=False))


def test_a_trend_over_a_window_is_never_among_those_of_limits():
    fits = fit_families(sweep(quantity=SPEED))
    assert [spec.name for spec in trends.figures(fits, over_window=True)] == ["window_trends_1"]
    assert not list(trends.figures(fits, over_window=False))
    assert not list(overview.figures(sweep(quantity=SPEED)))


def test_the_overview_leaves_out_a_rough_speed():
    results = sweep(rough=2)
    (spec,) = overview.figures(results)
    drawn = spec.draw().axes[0].lines[0].get_xdata()
    assert list(drawn) == [each[SPEED_LIMIT].value for each in results[2:]]
