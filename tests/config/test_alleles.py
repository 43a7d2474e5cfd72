"""Alleles in a config: their names, their overrides, and the errors that name them."""

import pytest

import slfvrun as api
from slfvrun.errors import InputError
from tests.engine.alleles.test_exact import experiment


def step(source, target, probability):
    return {"from": source, "to": target, "probability": probability}


TWO = {"wild": {"fitness": 1}, "fit": {"fitness": 1.2}}
THREE = TWO | {"weak": {"fitness": 0.5}}


@pytest.mark.parametrize(
    ("alleles", "mutations", "keys", "message"),
    [
        (TWO | {"dead": {"fitness": 0}}, [], {}, "alleles.dead.fitness: must be greater than 0"),
        (TWO | {"odd": {"fitness": -1}}, [], {}, "alleles.odd.fitness: must be greater than 0"),
        (TWO | {"a": {"share": 0.7}, "b": {"share": 0.4}}, [], {}, "shares of a, b add up to 1.1"),
        (TWO | {"a": {"share": 5}}, [], {}, "alleles.a.share: a chance must be from 0 to 1"),
        ({"wild": {"share": 0.5}, "fit": {"share": 0.1}}, [], {}, "wild: .* its share is 0.9"),
        (TWO | {"a": {"share": 0.1, "founders": {}}}, [], {}, "alleles.a.founders: share and"),
        (TWO | {"a": {"founders": {"x": [0, 4]}}}, [], {}, "alleles.a.founders: it holds no"),
        (TWO | {"a": {"founders": {"y": [50, 80]}}}, [], {}, "no founder.*y from -6 to 6"),
        (TWO | {"a": {"fitnes": 2}}, [], {}, "alleles.a.fitnes: .*did you mean fitness"),
        (TWO | {"a": 1.2}, [], {}, "alleles.a: expected `key: value` pairs"),
        (
            TWO | {"giant": {"fitness": 1001}},
            [],
            {},
            "giant.fitness: .* as wild, past the limit of 1,000",
        ),
        (TWO | {"fit_se": None}, [], {}, "surfing_fit_se belongs to the allele fit"),
        (TWO, [step("wild", "Fit", 0.1)], {}, "no allele 'Fit'; did you mean fit"),
        (TWO, [step("wild", "wild", 0.1)], {}, "wild cannot mutate to itself"),
        (TWO, [step("wild", "fit", 0.1)] * 2, {}, "from wild to fit is given twice"),
        (TWO, [step("wild", "fit", -0.1)], {}, "from wild to fit.*must be 0 or more"),
        (
            THREE,
            [step("wild", "fit", 0.6), step("wild", "weak", 0.5)],
            {},
            "from wild add up to 1.1",
        ),
        (None, [step("wild", "fit", 0.1)], {}, "no allele 'wild'; add `alleles`"),
        (None, [], {"selection": "soft"}, "there are no alleles to select"),
        (TWO, [], {"selection": "soft", "rule": "centre"}, "the centre rule leaves no choice"),
        (TWO, [], {"domain": {"width": 9, "height": 8, "margin": 1, "step": 0.1}}, "continuum"),
        (TWO, [], {"dimension": 1, "domain": {"width": 9, "margin": 1}}, "two dimensions"),
        (
            TWO | {"a": {"founders": {"x": 5, "y": 0, "radius": 3}}},
            [],
            {"start": {"disc": 2}, "domain": {"radius": 9}},
            "holds no founder, as those lie in the start, within 2 of the origin",
        ),
    ],
)
def test_bad_input_is_named(alleles, mutations, keys, message):
    with pytest.raises(InputError, match=message):
        experiment(alleles, mutations, **keys)


def alleles_after(**overrides):
    return api.load_config("surfing", overrides).cases[0].config["alleles"]


@pytest.mark.parametrize("name", ["Fit B", "v1.2", "quality", "theta", "sites", "007", "été"])
def test_a_name_is_the_users_text_and_can_be_swept(name):
    sweep = {f"alleles.{name}.fitness": [2, 3], f"alleles.{name}.founders.y": [[0, 1]]}
    alleles = {"intensity": None, name: {"share": 0.5}}
    cases = experiment(alleles, [], sweep=sweep).cases
    expected = [
        {"intensity": {"fitness": 1}, name: {"fitness": w, "founders": {"y": [0, 1]}}}
        for w in (2, 3)
    ]
    assert [case.config["alleles"] for case in cases] == expected


def test_shares_probabilities_and_the_kind_of_selection_can_be_swept():
    sweep = {
        "alleles.fit.share": [0, 0.1],
        "mutations.0.probability": [0, 1],
        "selection": ["hard", "soft"],
    }
    cases = experiment(TWO, [step("wild", "fit", 0.1)], sweep=sweep).cases
    assert len({case.key for case in cases}) == 8
    assert cases[-1].name == "share=0.1,probability=1,selection=soft"


def test_an_override_changes_adds_or_removes_one_allele():
    assert list(alleles_after(**{"alleles.marked": None})) == ["wild", "fit", "weak"]
    assert list(alleles_after(**{"alleles.new.share": 0.1}))[-1] == "new"
    with pytest.raises(InputError, match="there is no allele 'fitt'; did you mean fit"):
        alleles_after(**{"alleles.fitt.fitness": 2})
    assert alleles_after(**{"alleles.marked.share": 0.1})["marked"] == {"fitness": 1, "share": 0.1}
    placed = alleles_after(**{"alleles.fit.founders": {"y": [8, 9]}})["fit"]
    assert placed == {"fitness": 1.1, "founders": {"y": [8, 9]}}


def test_a_misspelt_allele_is_not_added_by_removing_it():
    with pytest.raises(InputError, match="there is no allele 'markd'; did you mean marked"):
        alleles_after(**{"alleles.markd": None})


CONTROLS = {"both": {}, "neutral": {"alleles": None}, "wild": {"alleles": {"fit": None}}}
FIT = {"wild": {}, "fit": {"share": 0.5}}


def fitnesses_by_case(cases):
    return {case.name: case.simulation.model.selection.fitnesses.tolist()[1:] for case in cases}


def test_a_case_is_not_swept_over_an_allele_that_it_removes():
    cases = experiment(FIT, [], cases=CONTROLS, sweep={"alleles.fit.fitness": [2, 3]}).cases
    expected = {"both,fitness=2": [2], "both,fitness=3": [3], "neutral": [], "wild": []}
    assert fitnesses_by_case(cases) == expected
    assert not cases[2].simulation.model.selection.alleles


@pytest.mark.parametrize(("key", "value", "both"), [("fit.fitness", 2, [2]), ("fit", None, [])])
def test_an_override_does_not_bring_back_an_allele_that_a_case_removes(key, value, both):
    config = experiment(FIT, []).cases[0].config | {"cases": CONTROLS, "selection": None}
    config["sweep"] = {"alleles.fit.fitness": [4, 5]}
    cases = api.load_config(config, {f"alleles.{key}": value}).cases
    assert list(fitnesses_by_case(cases).values()) == [both, [], []]
    assert not cases[1].simulation.model.selection.alleles


def test_the_first_alleles_share_may_be_written_out():
    fit = {"fit": {"share": 0.05}}
    implied, written = (experiment({"wild": each} | fit, []) for each in ({}, {"share": 0.95}))
    assert implied.cases[0].key == written.cases[0].key
    assert api.load_config(implied.cases[0].config).cases[0].key == implied.cases[0].key


@pytest.mark.parametrize(("selection", "count"), [("hard", 1), ("soft", 0)])
def test_an_allele_that_could_overtake_the_front_is_warned_of(selection, count):
    case = experiment(TWO | {"giant": {"fitness": 10}}, [], selection=selection).cases[0]
    assert sum("giant is 10 times" in text for text in case.simulation.warnings()) == count
