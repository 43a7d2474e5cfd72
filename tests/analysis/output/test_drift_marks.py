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
from slfvrun.reporting.contents import report_contents
from slfvrun.reporting.document import write_report
from slfvrun.reporting.latex import table_latex
from tests.analysis.made_up import X, analyse_replicates, paper_like, with_speeds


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
    rng = np.random.default_rng(0)
    replicates = [paper_like(rng) for _ in range(60)]
    delay = by * np.sqrt(X)
    delayed = [
        replace(each, probe_tau=each.probe_tau + delay, probe_sigma=each.probe_sigma + delay)
        for each in replicates
    ]
    return study_of([analyse_replicates(delayed, with_slopes=True)])


@pytest.fixture(scope="module")
def drifting():
    return speeding_up(by=5)


def names_in(study):
    return study_tables(study)["summary"].drifting[0].split()


def test_the_summary_names_the_estimate_and_what_rests_on_it(drifting):
    new = set(names_in(drifting)) - set(names_in(speeding_up(by=0)))
    assert new == {"speed", "speed_ratio"}


def test_the_terminal_marks_it_and_says_what_to_enlarge(drifting):
    text = summary_text(drifting)
    speed, ratio, exponent, *_ = text.splitlines()[2].split()[1:]
    assert [each.endswith(")†") for each in (speed, ratio, exponent)] == [True, True, False]
    assert "† moves with its fit window" in text
    assert "To lessen that, enlarge the box." in " ".join(text.split())


def test_with_no_drift_there_is_no_word_of_it():
    assert "†" not in summary_text(speeding_up(by=0))


def test_the_report_and_its_latex_mark_it_and_explain_the_mark(drifting, tmp_path):
    page = write_report(drifting, tmp_path).read_text()
    speed = drifting.results[0][SPEED]
    places = page.split(f"{speed.value:.5f}"[:-1])[1:]
    assert len(places) >= 3  # the opening sentence, and two tables
    assert all(each.partition(")")[2].startswith("†") for each in places)
    assert page.count("† moves with its fit window") == 1
    table = (tmp_path / "latex" / "summary.tex").read_text()
    assert table.count(r")$^\dagger$") == 2
    assert "moves with its fit window" in table


def test_a_dagger_in_a_name_is_no_mark():
    table = TextTable("t", "Title", ["experiment", "case", "speed"], [["a†", "b†", "1.0(1)"]])
    assert "moves with" not in table_latex(table)


def test_what_is_worked_out_from_several_cases_is_marked_too():
    rng = np.random.default_rng(0)
    results = [
        replace(each, estimates={SPEED: replace(each[SPEED], drift_p_value=1e-6)})
        for name in ("setting1", "setting2", "setting3")
        for each in with_speeds(name, lambda case: case.simulation.model.gamma_lb_sto, rng)
    ]
    study = study_of(results)
    across = study_tables(study)["across_cases"]
    assert set(across.quantity) == {"speed_slope", "speed_of_parts", "excess_over_parts"}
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
