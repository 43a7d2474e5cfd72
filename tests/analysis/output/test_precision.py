"""What is shown, what is left to one line of advice, and what is a warning."""

import re
from dataclasses import replace

import numpy as np
import pytest

from slfvrun.analysis.output.printout import summary_text
from slfvrun.analysis.output.tables import study_tables
from slfvrun.analysis.stats.reasons import Reason
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.study import analyse_study
from slfvrun.analysis.topic import SPEED_SECTION, WINDOW_SECTION
from slfvrun.analysis.topics.catalogue import SECTIONS
from slfvrun.analysis.topics.hitting_times import LAG, SPEED, VAR_TAU_EXPONENT
from slfvrun.analysis.topics.width import BETA2
from slfvrun.text import display_width


@pytest.fixture(scope="module")
def study(undisturbed):
    return analyse_study(undisturbed[0])


def about(value, error):
    return Estimate(value + error * np.array([0, -1, 0, 1]))


def printed(study, estimates, **changes):
    result = replace(study.results[0], estimates=estimates, **{"omitted": {}, **changes})
    return summary_text(replace(study, results=[result]))


def test_a_rough_estimate_gives_way_to_advice(study):
    estimates = {SPEED: about(0.5, 0.01), VAR_TAU_EXPONENT: about(2.3, 0.4), BETA2: about(0, 0.02)}
    _, table, advice = printed(study, estimates).split("\n\n")
    assert table.splitlines()[-1].split() == ["clean", "0.500(10)", "0.000(20)"]
    assert advice == "To measure what is left out, raise record.probe_rows to 10 (for Var τ slope)."
    # The replicates are 20, and the error is twice that which is tolerable.
    advice = printed(study, {SPEED: about(1, 0.5)}).splitlines()[-1]
    assert advice == "To measure what is left out, raise replicates to 200 (for window speed)."


def test_what_cannot_be_estimated_is_advice_and_no_warning(study):
    assert any(reason.needs_advice for reason in study.results[0].omitted.values())
    assert not [each for each in study.warnings if ": no " in each]
    omitted = {BETA2: Reason("its window is empty")}
    advice = " ".join(printed(study, {}, omitted=omitted).split())
    assert re.search(r"raise domain.width to \d+ and domain.height to \d+ \(for β₂ slope\)", advice)


def test_an_unknown_error_never_looks_exact(study):
    estimates = {SPEED: about(1.035, 0), LAG: Estimate(np.array([-1.035, np.nan, np.nan]))}
    assert "-1.035" not in printed(study, estimates)
    assert printed(study, estimates, replicates=1).split()[-2:] == ["1.035", "-1.035(?)"]


def test_the_tables_keep_what_is_not_shown(study):
    assert "Var τ slope" in summary_text(study).partition("what is left out")[2]
    assert study_tables(study)["summary"]["var_tau_exponent"].notna().all()


def test_a_window_that_the_user_left_empty_is_a_warning(undisturbed):
    warnings = analyse_study(undisturbed[0], {"analysis.windows.beta2": [1e6, 2e6]}).warnings
    assert any(each.endswith("widen analysis.windows.beta2") for each in warnings)


@pytest.mark.parametrize("name", ["a", "long " * 30, "日本" * 40])
def test_the_summary_fits_a_terminal(study, name):
    (result,) = study.results
    sharp = {quantity: about(1234.5678, 0.001) for quantity in result.estimates}
    results = [
        replace(
            result, experiment=f"{name}{k}", case=replace(result.case, name=name), estimates=sharp
        )
        for k in range(45)
    ]
    text = summary_text(replace(study, results=results))
    assert max(map(display_width, text.splitlines())) <= 100
    listed = SECTIONS[SPEED_SECTION] + SECTIONS[WINDOW_SECTION]
    columns = [quantity for quantity in listed if quantity in sharp]
    assert text.count("1234.5678(10)") == len(columns) * 40 > 0
    assert "and 5 more in summary.csv" in text
