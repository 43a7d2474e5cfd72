"""A suggestion is the one that the user meant, and following it works."""

import re
from fractions import Fraction

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import slfvrun as api
from slfvrun.keys.misspelling import suggestion
from tests.support import CLEAN


def refusal(overrides, config=CLEAN):
    with pytest.raises(api.InputError) as caught:
        api.load_config(config, overrides)
    return str(caught.value)


def suggested(message):
    """Return the overrides that each alternative in a message stands for."""
    key = message.split(": ")[1]
    found = []
    for alternative in message.rpartition("try ")[2].split(" or "):
        pairs = re.findall(r"`([\w.]+): (.*?)`", alternative) or [(key, alternative)]
        found.append({name: yaml.load(value, yaml.BaseLoader) for name, value in pairs})
    return found


def box(width, height, margin, step, a, boundary="open"):
    domain = {"width": width, "height": height, "margin": margin, "step": step}
    shapes = {"kind": "square", "a": a}
    return {
        "replicates": 1,
        "intensity": 1,
        "domain": domain | {"boundary": boundary},
        "shapes": shapes,
    }


@pytest.mark.parametrize(
    ("overrides", "meant"),
    [
        (
            {"domain.step": 0.1 * 0.2, "domain.width": 6 * 0.2},
            {"domain.width": "1.2", "domain.step": "0.02"},
        ),
        ({"domain.step": np.float32(0.05)}, {"domain.step": "0.05"}),
        ({"domain.step": 1 / 30}, {"domain.step": "1/30"}),
        ({"domain.width": 6.01}, {"domain.width": "6"}),
        ({"replicates": 0.1 * 3 * 100}, {"replicates": "30"}),
        ({"shapes.a": 0.1 * 3, "domain.margin": 0.3}, {"shapes.a": "0.3"}),
        ({"record.probe_spacing": 0.05 * 3}, {"record.probe_spacing": "0.15"}),
    ],
)
def test_the_values_that_were_meant_are_named(overrides, meant):
    assert suggested(refusal(overrides)) == [meant]


def decimals(least, most):
    return st.integers(round(least * 100), round(most * 100)).map(lambda count: count / 100)


@settings(max_examples=300)
@given(
    st.builds(
        box,
        width=decimals(1, 30) | st.floats(1, 30),
        height=decimals(3, 30) | st.floats(3, 30),
        margin=decimals(0.01, 3),
        step=decimals(0.01, 2) | st.floats(0.01, 40),
        a=decimals(0.1, 2),
        boundary=st.sampled_from(["open", "periodic"]),
    ),
    st.none() | st.floats(0.001, 0.5),
)
def test_every_suggested_number_works(config, spacing):
    config["record"] = {"probe_spacing": spacing and spacing * config["domain"]["width"]}
    try:
        api.load_config(config)
    except api.InputError as error:
        for overrides in suggested(str(error)):
            api.load_config(config, overrides)


@given(st.tuples(*[st.integers(5, 40)] * 3), decimals(0.01, 3), decimals(0.01, 3))
def test_products_of_round_numbers_load_or_give_back_the_round_model(counts, unit, scale):
    def config(unit, scale):
        width, half_height, half_side = (count * unit * scale for count in counts)
        return box(width, 2 * half_height, half_side, unit * scale, 2 * half_side)

    try:
        api.load_config(config(unit, scale))
    except api.InputError as error:
        (overrides,) = suggested(str(error))
        exact = api.load_config(config(Fraction(str(unit)), Fraction(str(scale))))
        assert api.load_config(config(unit, scale), overrides).cases == exact.cases


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("step", "did you mean domain.step?"),
        ("types", "did you mean record.types or analysis.windows.types?"),
        ("domain.intensity", "did you mean intensity, at the top level?"),
        ("domain.setp", "did you mean step?"),
        ("domain.shape_of_it", "choose from width, "),
        ("domain.heights", "did you mean height?"),
        ("reps", "choose from replicates, "),
        ("shapes.width", "choose from kind, a, n"),
        ("analysis.windows.beta", "did you mean beta1 or beta2?"),
        ("analysis.windows.beta3", "choose from speed, "),
    ],
)
def test_an_unknown_key_gets_the_likely_one_or_the_list(key, hint):
    assert hint in refusal({key: 1})


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("n=5", "choose from n=2, n=3, a:b"),
        ("N=3.0", "did you mean n=3?"),
        ("a:bb", "did you mean a:b?"),
    ],
)
def test_a_case_with_another_number_is_not_suggested(name, hint):
    assert suggestion(name, ["n=2", "n=3", "a:b"]) == hint


@pytest.mark.parametrize(("typed", "meant"), [("1.200,5", "1200.5"), ("1,200.5", "1200.5")])
def test_a_number_with_two_marks_is_rewritten_whole(typed, meant):
    assert refusal({"theta": typed}).endswith(f"write {meant}")


def test_a_side_that_is_a_fraction_is_suggested_as_one(caplog):
    api.load_config(box(6, 6, 1, "1/3", 4 / 3))
    assert "write 4/3 " in caplog.text


def test_too_many_rows_of_a_periodic_box_are_not_blamed_on_its_margin():
    keys = {"domain.boundary": "periodic", "domain.height": 4e12, "domain.margin": 3e12}
    assert "domain.height: " in refusal(keys)
