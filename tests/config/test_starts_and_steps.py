"""The continuum, the other starts, and what a lattice does to a law."""

import re

import numpy as np
import pytest

from slfvrun.config.case import case_from_json
from slfvrun.config.experiment import load_experiment
from slfvrun.config.shipped import shipped_configs
from slfvrun.errors import InputError
from tests.config.test_configs import TEXT, load
from tests.support import CLEAN, slfvrun

POINT = """
replicates: 2
start: point
domain: {radius: 6, step: 0}
intensity: 1
shapes: {kind: square, a: 0.2}
"""


@pytest.mark.parametrize("name", ["setting1", "setting2", "setting3", "margin07", "discs", "quick"])
def test_a_step_of_0_works_on_the_shipped_configs_and_keeps_their_rows(name):
    on_lattice = load_experiment(shipped_configs()[name]).cases
    in_continuum = load_experiment(shipped_configs()[name], {"domain.step": 0}).cases
    for lattice, continuum in zip(on_lattice, in_continuum, strict=True):
        before, after = (each.simulation.front.lines for each in (lattice, continuum))
        assert 0 <= after.first - before.first < after.spacing
        assert 0 <= before.last - after.last < after.spacing
        assert continuum.config["analysis"] == lattice.config["analysis"]
        assert case_from_json(continuum.to_json()) == continuum


def test_0_may_stand_in_a_sweep_of_steps():
    cases = load(TEXT, "sweep.domain.step=[0.05, 0]").cases
    assert [case.name for case in cases] == ["step=0.05", "step=0"]
    assert cases[0].key == load(TEXT).cases[0].key != cases[1].key


def test_rows_may_be_given_as_lengths_on_a_lattice_too():
    as_lengths = load(TEXT, "record.front_span=[-1.01, 0.5]").cases[0]
    assert as_lengths.key == load(TEXT, "record.front_rows=[30, 60]").cases[0].key


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_defaults_of_the_continuum_scale_with_the_events(scale):
    box = {"width": 6 * scale, "height": 4 * scale, "margin": scale, "step": 0}
    (case,) = load_experiment(CLEAN, {"domain": box, "shapes.a": f"{scale}/5"}).cases
    record = case.config["record"]
    assert (record["profile_spacing"], record["probe_spacing"]) == pytest.approx(
        (scale / 40, scale / 100)
    )


@pytest.mark.parametrize("text", [POINT, TEXT.replace("0.05", "0"), TEXT])
@pytest.mark.parametrize("samples", [1, 7, 60])
def test_samples_are_evenly_spaced_over_the_front(text, samples):
    (case,) = load(text, f"record.ancestry.samples={samples}").cases
    simulation, (ancestry,) = case.simulation, case.simulation.observers
    assert np.allclose(
        ancestry.lines_among(simulation.front.lines).coordinates,
        simulation.front.lines.coordinates[ancestry.chosen_among(simulation.front.lines)],
    )
    if not case.simulation.model.space.step:
        assert simulation.front.lines.count % samples <= 1
    assert case_from_json(case.to_json()) == case


def test_rays_include_0_and_45_degrees_and_the_middle_one_is_the_axis():
    angles = load(POINT).cases[0].simulation.probes.lines.coordinates
    assert 45 in angles
    assert angles[len(angles) // 2] == 0


def test_the_half_plane_is_the_default_start_and_a_point_is_a_disc_of_radius_0():
    assert load(TEXT, "start=half-plane").cases[0].key == load(TEXT).cases[0].key
    keys = [
        load(POINT, f"start={each}").cases[0].key for each in ("point", "{disc: 0}", "{disc: 1}")
    ]
    assert keys[0] == keys[1] != keys[2]


@pytest.mark.parametrize(
    ("text", "setting", "message"),
    [
        (POINT, "domain.step=0.05", "only in the continuum"),
        (POINT, "domain.width=5", "unbounded plane"),
        (POINT, "theta=5", "no total rate"),
        (POINT, "start={disc: 6}", "greater than the start's radius"),
        (POINT, "start=disc", "{disc: R}"),
        (POINT, "record.rays=20", "try 24"),
        (POINT, "record.probe_rows=2", "record.rays in place of rows"),
        (POINT, "record={rays: 8, ancestry: {samples: 9}}", "raise record.rays"),
        (POINT, "domain.radius=1e12", "mean events across"),
        (POINT, "stop.time=1e13", "memory"),
        (POINT, "shapes={kind: power_law, exponent: 4, width: [1e-6, 1], aspect: 1}", "memory"),
        (
            TEXT.replace("theta: 200", "intensity: 1\nrecord: {profile_spacing: 1}"),
            "domain={width: 1.5e8, height: 1e6, step: 0, margin: 1}",
            "would take",
        ),
        (TEXT, "start=point", "unbounded plane"),
        (TEXT, "domain.radius=3", "goes with `start: point`"),
        (TEXT, "domain.step=-1", "0 or more"),
        (TEXT, "record.rays=8", "rays go with"),
        (TEXT, "record.front_span=[1, 9]", "-2.5 to 2.5"),
        (TEXT, "record.ancestry.samples=500", "too many"),
        (TEXT.replace("0.05", "0"), "record.front_rows=[1, 5]", "front_span"),
        (TEXT.replace("0.05", "0"), "record.profile_spacing=1e-9", "raise record.profile_spacing"),
    ],
    ids=lambda value: value[:25] if "\n" not in value else "",
)
def test_what_cannot_run_is_refused_with_its_remedy(text, setting, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(text, setting)


@pytest.mark.parametrize(
    ("shapes", "warning"),
    [
        (
            "{a: 0.19999999999999998}",
            "just short of 0.2, so at step 0.05 it loses whole sites; write 0.2",
        ),
        (f"{{kind: square, a: {float(np.float32(0.7))}}}", "write 0.7"),
        ("{kind: uniform, width: [0.1, 0.3], height: 0.29999999999999993}", "write 0.3"),
        ("{kind: uniform, width: 0.2, aspect: 0.6666666666666667}", "write 0.3"),
        ("{kind: ellipses, sizes: [{width: 0.49999999999999994, height: 0.5}]}", "write 0.5"),
        ("{kind: square, a: 0.19}", "62% of their area, and 33% of their lower bound"),
    ],
)
def test_a_lattice_never_shrinks_events_in_silence(shapes, warning, caplog):
    (case,) = load(TEXT, f"shapes={shapes}").cases
    assert warning in caplog.text
    assert case_from_json(case.to_json()).key == case.key
    caplog.clear()
    load(TEXT, f"shapes={shapes}", "domain.step=0")
    assert not caplog.text


def test_sizes_that_fit_and_the_shipped_configs_give_no_warning(caplog):
    load(TEXT, "shapes.a=0.20000000000000004")
    for path in shipped_configs().values():
        load_experiment(path)
    assert not caplog.text


def test_a_dry_run_shows_the_sizes_in_sites_and_the_lattices_own_bound(tmp_path):
    options = "--set", "shapes={kind: square, a: 0.19}", "--dry-run"
    shown = slfvrun("simulate", CLEAN, *options, cwd=tmp_path).stdout
    assert "events span 3 × 3 sites" in shown
    assert "-67.2% from the law's" in shown


def test_a_radius_replaces_the_box_and_a_width_the_plane():
    plane = ("start=point", "domain={radius: 6, step: 0}", "intensity=1")
    assert load(TEXT, *plane).cases[0].simulation.model.space.length == 6
    box = ("start=half_plane", "domain={width: 5, height: 4, margin: 1}")
    assert load(POINT, *box).cases[0].simulation.model.box.width == 5


def test_swept_values_keep_their_names_where_the_resolved_config_has_other_keys():
    discs = load(POINT + "sweep: {start.disc: [0, 2.5]}").cases
    assert [(each.name, each.swept) for each in discs] == [
        ("disc=0", {"start.disc": 0}),
        ("disc=2.5", {"start.disc": 2.5}),
    ]
    spans = load(TEXT + "\nsweep: {record.front_span: [[-1, 1], [0, 1]]}").cases
    assert [each.simulation.front.lines.first for each in spans] == [-1, 0]


def test_samples_that_would_miss_part_of_the_front_give_a_warning(caplog):
    load(POINT, "record={rays: 720, ancestry: {samples: 360}}")
    assert not caplog.text
    load(POINT, "record={rays: 720, ancestry: {samples: 400}}")
    assert "span only 56% of the front's 720 lines; take 360 or 720" in caplog.text


def test_the_default_rays_stay_within_their_limit():
    (case,) = load(POINT, "record.ancestry.samples=125001", "record.probe_spacing=6").cases
    assert case_from_json(case.to_json()).simulation.front.lines.count == 125_008
