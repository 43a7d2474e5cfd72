"""Reading sampling sites, whose names are the user's text."""

import pytest
import yaml

import slfvrun as api
from slfvrun.errors import InputError

BOX = {
    "replicates": 1,
    "domain": {"width": 30, "height": 12, "margin": 1, "step": 0},
    "intensity": 1,
    "shapes": {"kind": "square", "a": 1},
    "stop": {"time": 10},
}
COLONY = {"start": "point", "domain": {"radius": 20}}
DISC = {"x": 5, "y": 0, "radius": 2, "samples": 3}


def load(sites, overrides=None, **keys):
    return api.load_config(BOX | {"record": {"ancestry": {"sites": sites}}} | keys, overrides)


@pytest.mark.parametrize(
    ("site", "keys", "words"),
    [
        (DISC | {"x": 33}, {}, "outside the box"),
        (DISC | {"y": -9}, {}, "outside the box"),
        ({"x": [31, 40], "samples": 1}, {}, "outside the box"),
        (DISC | {"x": 16, "y": 16}, COLONY, "raise domain.radius"),
        ({"y": [None, -20], "samples": 1}, COLONY, "raise domain.radius"),
        (DISC | {"time": 10.5}, {}, "after the stop"),
        (DISC | {"time": -1}, {}, "0 or more"),
        (DISC | {"samples": 10**6 + 1}, {}, "past the limit"),
        (DISC | {"samples": 0}, {}, "at least 1"),
        (DISC | {"samples": None}, {}, "samples is missing"),
        ({"y": [-1, 1], "samples": 1}, {}, "infinite occupied area"),
        ({"x": [-1, 1], "samples": 1}, {}, "infinite occupied area"),
        ({"samples": 1}, {}, "has no region"),
        ({"x": [4, 4], "samples": 1}, {}, "range is empty"),
        (DISC | {"radius": None}, {}, "needs a radius"),
        (DISC | {"x": [0, 1]}, {}, "no radius"),
        (DISC | {"raduis": 1}, {}, "did you mean radius"),
        (DISC, {"domain": BOX["domain"] | {"step": 0.5}}, "set domain.step to 0"),
        (DISC, {"dimension": 3}, "only in two dimensions"),
    ],
)
def test_a_bad_site_is_named(site, keys, words):
    with pytest.raises(InputError, match=rf"sites\.Cape Horn\b.*{words}"):
        load({"Cape Horn": site}, **keys)


def test_the_site_that_passes_a_limit_on_all_of_them_is_named():
    with pytest.raises(InputError, match=r"sites\.b: .* 1,200,000"):
        load({name: DISC | {"samples": 600_000} for name in "ab"})
    with pytest.raises(InputError, match=r"sites\.200: .* 200 sites"):
        load({str(number): DISC for number in range(201)})


@pytest.mark.parametrize("sites", [{}, [DISC], {"a\tb": DISC}])
def test_sites_need_names_of_one_line(sites):
    with pytest.raises(InputError, match=r"record\.ancestry"):
        load(sites)


@pytest.mark.parametrize("name", ["North-East", "St. Ives", "1.5", "010", "no", "theta", "日本"])
def test_a_name_is_kept_and_can_be_overridden_and_swept(name, tmp_path):
    key = f"record.ancestry.sites.{name}"
    sites = {name: DISC, "intensity": {"x": [0, 4], "samples": 2}}
    changes = {f"{key}.Radius": 1, "record.ancestry.sites.intensity.x.1": 6}
    cases = load(sites, changes, sweep={f"{key}.x": [3, 4]}).cases
    assert [case.name for case in cases] == ["x=3", "x=4"]
    assert cases[1].config["record"]["ancestry"]["sites"] == {
        name: DISC | {"x": 4, "radius": 1},
        "intensity": {"x": [0, 6], "samples": 2},
    }
    (tmp_path / "again.yaml").write_text(cases[1].to_yaml(1), encoding="utf-8")
    assert api.load_config(tmp_path / "again.yaml").cases[0].key == cases[1].key
    (only,) = load(sites, {key: None}).cases[0].simulation.sites
    assert only.name == "intensity"


def test_names_that_differ_only_in_their_capitals_are_two_sites():
    assert len(load({"a": DISC, "A": DISC}).cases[0].simulation.sites) == 2


def test_an_unbounded_end_may_be_null_infinite_or_left_out():
    forms = ("{x: [0, null]}", "{x: [0, .inf], y: [-.inf, ~]}", "{x: [0, null], y: null}")
    keys = {load({"a": yaml.safe_load(form) | {"samples": 1}}).cases[0].key for form in forms}
    assert len(keys) == 1


def test_an_item_of_a_list_is_set_by_its_number():
    shapes = {"kind": "rectangles", "sizes": [{"width": 1, "height": 1}] * 2}
    config = BOX | {"shapes": shapes, "sweep": {"shapes.sizes.1.width": [0.5, 2]}}
    cases = api.load_config(config, {"shapes.sizes.0.height": 2}).cases
    assert [case.name for case in cases] == ["width=0.5", "width=2"]
    sizes = cases[0].config["shapes"]["sizes"]
    assert [(size["width"], size["height"]) for size in sizes] == [(1, 2), (0.5, 1)]
    with pytest.raises(InputError, match="sizes has no item 2"):
        api.load_config(config, {"shapes.sizes.2.height": 2})
