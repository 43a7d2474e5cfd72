"""What every topic must keep to."""

import pickle
from dataclasses import replace
from importlib import import_module

import pytest

from slfvrun.analysis.declarations import FittedQuantity
from slfvrun.analysis.stats import fits
from slfvrun.analysis.topic import WINDOW_SECTION
from slfvrun.analysis.topics.catalogue import SECTIONS, TOPICS
from slfvrun.analysis.topics.hitting_times import LAG, LAG_MEAN
from slfvrun.analysis.topics.roughness import ALPHA
from slfvrun.analysis.topics.saturation import STRIP_ALPHA
from slfvrun.config.experiment import load_experiment
from slfvrun.config.topics import TOPIC_WINDOWS, WINDOWS
from slfvrun.errors import InputError
from tests.support import CLEAN


@pytest.mark.parametrize("name", TOPIC_WINDOWS)
def test_a_topic_uses_each_window_on_its_line(name):
    members = vars(import_module(f"slfvrun.analysis.topics.{name}")).values()
    used = {each.window for each in members if isinstance(each, FittedQuantity)}
    assert set(TOPIC_WINDOWS[name]) <= used


def test_a_window_that_is_on_no_line_is_refused():
    with pytest.raises(ValueError, match=r"config/topics\.py"):
        FittedQuantity(name="new", fitter=fits.line, window="unlisted")
    with pytest.raises(InputError, match="did you mean roughness"):
        load_experiment(CLEAN, {"analysis.windows.rougness": [1, 2]})


def test_no_two_topics_share_a_name():
    quantities = [each.name for topic in TOPICS.values() for each in topic.quantities]
    tables = [name for topic in TOPICS.values() for name in topic.tables]
    for names in (quantities, tables, WINDOWS):
        assert len(names) == len(set(names))


def test_empty_tables_have_the_columns_by_which_stale_files_are_known():
    for topic in TOPICS.values():
        for build in topic.tables.values():
            table = build([])
            assert list(table)[:2] == ["experiment", "case"]
            assert len(table.columns) > 2


def test_a_declaration_pickles_as_itself_even_if_another_kind_has_its_name():
    for declaration in (ALPHA, STRIP_ALPHA, LAG, LAG_MEAN):
        assert pickle.loads(pickle.dumps(declaration)) is declaration
    with pytest.raises(ValueError, match="named 'alpha' already"):
        replace(ALPHA, symbol="another")


def test_no_two_quantities_share_a_label():
    labels = [each.label for topic in TOPICS.values() for each in topic.quantities]
    assert len(labels) == len(set(labels))


def test_an_estimate_over_a_window_is_shown_apart_and_never_beside_a_limit():
    quantities = [each for topic in TOPICS.values() for each in topic.quantities]
    over_window = {each for each in quantities if each.over_window}
    assert {each.name for each in over_window} >= {
        *("speed", "lag", "beta", "beta1", "beta2", "radial_beta"),
        *("var_tau_exponent", "var_sigma_exponent", "crossing_var_exponent"),
    }
    assert not [each.name for each in over_window if each.predicted]
    assert set(SECTIONS[WINDOW_SECTION]) == over_window
    assert not [each for part in list(SECTIONS.values())[:-1] for each in part if each.over_window]
