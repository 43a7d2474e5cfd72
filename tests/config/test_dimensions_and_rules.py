"""The keys `dimension` and `rule`: what they give, what they refuse, and how they are swept."""

import math

import pytest

import slfvrun as api
from slfvrun.model.size import crossing_time

BOX = {"width": 20, "height": 10, "margin": 2, "step": 0, "boundary": "periodic"}
PLANE = {"replicates": 1, "intensity": 3, "domain": BOX, "shapes": {"kind": "square", "a": 1}}
LINE = {**PLANE, "dimension": 1, "domain": {"width": 20, "margin": 2}}
SPACE = {**PLANE, "dimension": 3}
SIZES = [{"width": 1, "height": 2, "depth": 3}, {"width": 4, "height": 1, "weight": 3}]


def cases(config, overrides=()):
    return api.load_config(config, overrides, name="test").cases


def model(config, **changes):
    return cases(config | changes)[0].simulation.model


def test_the_lower_bounds():
    boxes, ellipsoids = ({"kind": kind, "sizes": SIZES} for kind in ("rectangles", "ellipses"))
    moment = (1 * 2 * 3 + 3 * 16 * 1 * 1) / 4  # E[w²hd]
    assert model(SPACE, shapes=boxes).gamma_lb_sto == pytest.approx(3 / 2 * moment)
    assert model(SPACE, shapes=boxes).gamma_determ == pytest.approx(3 / 2 * 13 / 4 * 18 / 4)
    assert model(SPACE, shapes=ellipsoids).gamma_lb_sto == pytest.approx(math.pi * 3 / 16 * moment)
    widths = {"kind": "ellipses", "sizes": [{"width": 1}, {"width": 4, "weight": 3}]}
    assert model(LINE, shapes=widths).gamma_lb_sto == pytest.approx(3 / 2 * 49 / 4)
    assert model(LINE, shapes=widths, rule="centre").gamma_lb_sto == pytest.approx(3 / 8 * 49 / 4)
    assert model(PLANE, rule="centre").gamma_lb_sto == 3 / 2 / 8
    assert model(SPACE, rule="centre").gamma_determ == 3 / 2 / 16
    assert math.isnan(model(SPACE, shapes=boxes, rule="centre").gamma_lb_sto)


def test_theta_is_the_rate_in_the_whole_length_or_volume():
    assert model(LINE, intensity=None, theta=48).intensity == 2
    assert model(SPACE, intensity=None, theta=24 * 10 * 10).intensity == 1
    open_box = BOX | {"boundary": "open", "depth": 6}
    assert model(SPACE, intensity=None, theta=24 * 14 * 10, domain=open_box).intensity == 1


def test_the_defaults_change_neither_the_key_nor_the_stored_config():
    (plain,), (explicit,) = cases(PLANE), cases(PLANE | {"dimension": 2, "rule": "Contact"})
    assert plain == explicit
    assert cases(PLANE | {"rule": "center"}) == cases(PLANE | {"rule": "centre"})


def test_a_depth_is_the_height_unless_it_is_given():
    (case,) = cases(SPACE | {"shapes": {"kind": "rectangles", "sizes": SIZES}})
    assert case.config["domain"]["depth"] == 10
    assert [size["depth"] for size in case.config["shapes"]["sizes"]] == [3, 1]


def test_a_sweep_drops_the_keys_that_a_dimension_lacks_and_its_cases_read_back():
    config = PLANE | {
        "domain": BOX | {"depth": 8},
        "shapes": {"kind": "ellipses", "sizes": SIZES},
        "record": {"probe_rows": 3, "profile_spacing": 0.5, "profile_spacing_z": 2},
        "sweep": {"dimension": [1, 2, 3], "rule": ["contact", "centre"]},
    }
    swept = cases(config)
    assert [case.name for case in swept][1:3] == [
        "dimension=1,rule=centre",
        "dimension=2,rule=contact",
    ]
    assert [case.simulation.front.profile_shape for case in swept[::2]] == [(1,), (20,), (20, 4)]
    assert len({case.key for case in swept}) == 6
    for case in swept:
        assert cases(case.config)[0].simulation == case.simulation


def test_a_line_is_not_swept_over_its_height():
    swept = cases(PLANE | {"sweep": {"dimension": [1, 2], "domain.height": [8, 16]}})
    names = ["dimension=1", "dimension=2,height=8", "dimension=2,height=16"]
    assert [case.name for case in swept] == names


@pytest.mark.parametrize("key", ["height", "aspect"])
def test_a_line_is_not_swept_over_the_height_of_its_events(key, caplog):
    config = PLANE | {"shapes": {"kind": "uniform", "width": [0.5, 1], key: 1}}
    swept = cases(config | {"sweep": {"dimension": [1, 2], f"shapes.{key}": [1, 2]}})
    assert [list(case.swept) for case in swept] == [
        ["dimension"],
        *[["dimension", f"shapes.{key}"]] * 2,
    ]
    assert "not swept" not in caplog.text
    (line,) = cases(LINE | {"shapes": config["shapes"], "sweep": {f"shapes.{key}": [1, 2]}})
    assert line.name == "test"
    assert f"shapes.{key} is not swept" in caplog.text


@pytest.mark.parametrize(
    ("dimension", "wait"), [(2, 1 / (3 * math.pi * 1e-4)), (3, 1e6 / 4 / math.pi)]
)
def test_the_wait_for_a_centre_in_a_tiny_disc_is_forecast_and_warned_of(dimension, wait, caplog):
    def with_disc(radius):
        keys = {"dimension": dimension, "rule": "centre", "start": {"disc": radius}}
        return cases(PLANE | keys | {"domain": {"radius": 9}})[0].simulation

    tiny = with_disc(0.01)
    assert crossing_time(tiny.model) == pytest.approx(wait, rel=0.05)
    suggested = float(caplog.text.partition("raise start.disc to about ")[2])
    caplog.clear()
    with_disc(suggested)
    assert not caplog.text


@pytest.mark.parametrize("side", ["height", "depth"])
def test_a_periodic_box_so_thin_that_it_is_a_plane_is_warned_of(side, caplog):
    box = BOX | {"depth": 10}
    cases(SPACE | {"domain": box | {side: 3}})
    cases(SPACE | {"domain": box | {side: 2, "boundary": "open"}})
    assert not caplog.text
    cases(SPACE | {"domain": box | {side: 2}})
    assert f"raise domain.{side}, or set dimension to 2" in caplog.text


def test_an_override_takes_a_shipped_config_to_another_dimension_or_rule():
    for overrides in ({"dimension": 1}, {"dimension": 3}, {"rule": "centre"}):
        (case,) = api.load_config("setting1", overrides | {"domain.step": 0}).cases
        assert case.config.items() >= overrides.items()


POINT = {"start": "point", "domain": {"radius": 9}}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (PLANE | {"dimension": 4}, "dimension: must be 1, 2 or 3"),
        (PLANE | {"dimension": 2.5}, "dimension: must be 1, 2 or 3"),
        (PLANE | {"sweep": {"dimension": [2, 0]}}, "must be 1, 2 or 3.*dimension=0"),
        (PLANE | {"rule": "centr"}, "did you mean cent"),
        (PLANE | {"rule": "centre", "domain": BOX | {"step": 0.5}}, "rule: .*set domain.step to 0"),
        (PLANE | {"rule": "centre"} | POINT, "a point never grows"),
        (SPACE | {"rule": "centre"} | POINT | {"start": {"disc": 0}}, "a point never grows"),
        (SPACE | {"domain": BOX | {"step": 0.5}}, "domain.step: a lattice is offered only in two"),
        (SPACE | {"record": {"types": True}}, "record.types: .*only in two dimensions"),
        (LINE | {"record": {"ancestry": {"samples": 1}}}, "ancestry: .*only in two dimensions"),
        (SPACE | {"domain": BOX | {"depth": 1}}, "domain.depth: .*wrap onto itself"),
        (SPACE | POINT | {"domain": {"radius": 9, "depth": 3}}, "domain.depth: .*unbounded"),
        (PLANE | {"domain": BOX | {"depth": 5}}, "domain.depth: .*set `dimension: 3`"),
        (PLANE | {"shapes": {"kind": "ellipses", "sizes": SIZES}}, "sizes.depth: .*axis z"),
        (LINE | {"shapes": {"kind": "ellipses", "sizes": [{"width": 1, "height": "x"}]}}, "height"),
        (LINE | {"domain": BOX}, "domain.height: .*axis y, which `dimension: 1` lacks"),
        (LINE | POINT | {"record": {"rays": 8}}, "record.rays: .*axis y"),
        (SPACE | {"domain": BOX | {"height": 1e5}}, "rows, past the limit"),
        (
            SPACE
            | {"domain": BOX | {"boundary": "open", "margin": 1}}
            | {"shapes": {"kind": "ellipses", "sizes": SIZES[:1]}},
            "domain.margin: .*try 1.5",
        ),
    ],
)
def test_what_is_not_offered_is_refused_with_its_cause(config, message):
    with pytest.raises(api.InputError, match=message):
        cases(config)
