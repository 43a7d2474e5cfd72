"""An estimate that drifts is marked wherever it is shown."""

from dataclasses import replace

import numpy as np
import pytest

from slfvrun.analysis.across.mixtures import mixture_tests
from slfvrun.analysis.across.paper import compare_with_paper
from slfvrun.analysis.output.printout import summary_text
from slfvrun.analysis.output.summary import TextTable
from slfvrun.analysis.output.tables import study_tables
from slfvrun.analysis.study import Study, fit_families
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.reporting.contents import report_contents
from slfvrun.reporting.document import write_report
from slfvrun.reporting.latex import table_latex
from slfvrun.text import estimate_text
from tests.analysis.made_up import (
    KPZ_SPEED,
    T,
    X,
    analyse_replicates,
    flat_position,
    made_up,
    natural_case,
    walk,
    with_speeds,
)


def study_of(results):
    seeds = {each.experiment: 1 for each in results}
    return Study(
        results=results,
        family_fits=fit_families(results),
        mixtures=mixture_tests(results),
        comparisons=compare_with_paper(results),
        seeds=seeds,
        provenance={name: [] for name in seeds},
        warnings=[],
    )


def speeding_up(by):
    """The mean position has a kink. The hitting times always bend, as they do in a real run."""
    rng = np.random.default_rng(0)
    x = 5 * X
    position = flat_position(T, KPZ_SPEED, gamma=1) + by * np.maximum(T - 80, 0)
    tau = x / KPZ_SPEED + 5 * np.sqrt(x)
    replicates = []
    for _ in range(60):
        times = tau + walk(x ** (2 / 3), rng)
        replicates.append(
            made_up(
                x=x,
                probe_tau=times,
                probe_sigma=times + 1,
                front_position=position + 0.1 * walk(T ** (2 / 3), rng)[0],
                front_width=np.cbrt(T) * rng.uniform(0.9, 1.1),
            )
        )
    return study_of([analyse_replicates(replicates, natural_case(400), with_slopes=True)])


@pytest.fixture(scope="module")
def drifting():
    return speeding_up(by=0.1)


def test_the_summary_names_the_estimate_and_what_rests_on_it(drifting):
    names = set(study_tables(drifting)["summary"].drifting[0].split())
    on_the_same_curve = {"mean_amplitude", "kpz_gamma_from_mean"}
    assert names - on_the_same_curve == {
        "speed_limit",
        "speed_limit_ratio",
        "speed_limit_ratio_sto",
    }


def test_the_terminal_marks_it_and_says_what_to_enlarge(drifting):
    speeds, others = summary_text(drifting).split("\n\n", 1)
    assert [each.endswith(")†") for each in speeds.splitlines()[2].split()[1:]] == [True] * 3
    assert ")†" not in others.partition("Not limits")[2]
    assert "† moves with its fit window" in others
    assert "To check it, raise domain.width to" in " ".join(others.split())


def test_with_no_drift_there_is_no_word_of_it():
    study = speeding_up(by=0)
    assert "†" not in summary_text(study)
    shifts = [each.shift for each in study.results[0].variations[SPEED]]
    assert max(abs(each.value) / each.error for each in shifts) > 10  # but that is no limit


def test_the_report_and_its_latex_mark_it_and_explain_the_mark(drifting, tmp_path):
    page = write_report(drifting, tmp_path).read_text()
    speed = drifting.results[0][SPEED_LIMIT]
    places = page.split(estimate_text(speed.value, speed.error))[1:]
    assert len(places) >= 3  # the opening sentence, and two tables
    assert all(each.startswith("†") for each in places)
    assert page.count("† moves with its fit window") == 1
    table = (tmp_path / "latex" / "speed_limits.tex").read_text()
    assert table.count(r")$^\dagger$") == 3
    assert "moves with its fit window" in table


def test_a_dagger_in_a_name_is_no_mark():
    table = TextTable("t", "Title", ["experiment", "case", "speed"], [["a†", "b†", "1.0(1)"]])
    assert "moves with" not in table_latex(table)


def test_what_is_worked_out_from_several_cases_is_marked_too():
    rng = np.random.default_rng(0)
    speeds = SPEED, SPEED_LIMIT
    results = [
        replace(each, estimates=dict.fromkeys(speeds, replace(each[SPEED], drift_p_value=1e-6)))
        for name in ("setting1", "setting2", "setting3")
        for each in with_speeds(name, lambda case: case.simulation.model.gamma_lb_sto, rng)
    ]
    study = study_of(results)
    across = study_tables(study)["across_cases"]
    slopes = {"speed_slope", "speed_limit_slope"}
    assert set(across.quantity) == {*slopes, "speed_of_parts", "excess_over_parts"}
    assert set(across.drifting) == {"value"}
    tables = [each for part in report_contents(study).values() for each in part]
    cells = [
        cell
        for table in tables
        if isinstance(table, TextTable)
        for row in table.rows
        for cell in row[table.text_columns :]
        if "(" in cell
    ]
    assert len(cells) > 70
    assert all(each.endswith("†") for each in cells)
