"""What the topics make of a point or a disc."""

from dataclasses import replace

import numpy as np
import pytest

import slfvrun
from slfvrun.analysis.output.advice import find_omissions, omission_advice
from slfvrun.analysis.output.tables import study_tables
from slfvrun.analysis.study import analyse_study
from slfvrun.analysis.topics.covariance import CovarianceDraws
from slfvrun.analysis.topics.crossings import CROSSING_MEAN, OFFSET_MEDIAN, OFFSET_RMS
from slfvrun.analysis.topics.hitting_times import TAU_MEAN
from slfvrun.analysis.topics.limit_shape import DIAGONAL_RATIO, SPEED_BY_RAY
from slfvrun.analysis.topics.roughness import ALPHA
from slfvrun.analysis.topics.width import POSITION_MEAN, WIDTH_MEAN
from tests.analysis.made_up import advice_for, analyse_replicates
from tests.analysis.made_up_kpz import KEYS, OVAL, RAYS, T, oval
from tests.support import radial_case, sizes

AXIS = [0, RAYS // 2]
RECORD = {"rays": RAYS, "probe_spacing": 10}


@pytest.fixture(scope="module")
def replicates():
    rng = np.random.default_rng(1)
    return [oval(rng) for _ in range(12)]


def stacked(replicates, name):
    return np.array([getattr(each, name) for each in replicates])


def test_curves_concern_the_direction_of_x(replicates):
    curves = analyse_replicates(replicates, OVAL).curves
    tau = stacked(replicates, "probe_tau")[:, AXIS, 1:]
    radii = stacked(replicates, "profiles")[:, :, AXIS]
    offsets = stacked(replicates, "crossing_offsets")[:, [0, 2], 1:]
    times = stacked(replicates, "crossing_times")[:, [0, 2], 1:]
    assert curves[TAU_MEAN].value == pytest.approx(tau.mean(axis=(0, 1)))
    assert curves[POSITION_MEAN].value == pytest.approx(radii.mean(axis=(0, 2)))
    assert curves[CROSSING_MEAN].value == pytest.approx(times.mean(axis=(0, 1)))
    assert curves[OFFSET_RMS].value ** 2 == pytest.approx((offsets**2).mean(axis=(0, 1)))
    assert curves[OFFSET_MEDIAN].value == pytest.approx(np.median(abs(offsets), axis=(0, 1)))


def test_the_width_does_not_measure_the_limit_shape(replicates):
    width = analyse_replicates(replicates, OVAL).curves[WIDTH_MEAN].value[-1]
    assert width == pytest.approx(7.2, rel=0.1)
    assert replicates[0].front_width[-1] > 200


def test_the_covariance_is_between_the_axis_and_its_neighbours(replicates):
    curve = analyse_replicates(replicates * 50, OVAL).details[CovarianceDraws].curve
    last = stacked(replicates, "profiles")[:, -1]
    first = last[:, AXIS * 2].ravel()
    partners = last[:, [1, RAYS // 2 + 1, -1, RAYS // 2 - 1]].ravel()
    assert curve.x[0] == pytest.approx(first.mean() * 2 * np.pi / RAYS)
    assert curve.draws[0, 0] == pytest.approx(np.cov(first, partners, ddof=0)[0, 1], rel=0.005)


def test_a_plane_has_no_wall_and_no_roughness_to_warn_of(replicates):
    case = radial_case(sizes((2, 1)), 300, record=RECORD, stop={"time": 1000}, **KEYS)
    result = analyse_replicates(replicates, case, earliest_end=150)
    assert result.curves[POSITION_MEAN].x.tolist() == T.tolist()
    assert not result.remarks
    assert ALPHA not in result.omitted


def test_probes_inside_a_disc_are_left_out(replicates):
    case = radial_case(sizes((2, 1)), 300, start={"disc": 30}, record=RECORD, **KEYS)
    curves = analyse_replicates(replicates, case).curves
    assert curves[TAU_MEAN].x[0] == curves[OFFSET_RMS].x[0] == 40


def test_a_direction_that_is_too_short_says_what_to_enlarge(replicates):
    tau = replicates[0].probe_tau.copy()
    tau[RAYS // 4, 3:] = np.nan
    result = analyse_replicates([replace(replicates[0], probe_tau=tau), *replicates[1:]], OVAL)
    assert "in some direction" in advice_for(result, DIAGONAL_RATIO)
    assert "raise domain.radius" in omission_advice(find_omissions({DIAGONAL_RATIO: [result]}), [])
    assert SPEED_BY_RAY not in result.curves


def test_a_real_run_with_the_default_record_gives_the_radial_tables(tmp_path):
    config = tmp_path / "point.yaml"
    config.write_text(
        "{seed: 1, replicates: 30, start: point, domain: {radius: 80, step: 0}, intensity: 1,"
        " shapes: {kind: square, a: 1}}"
    )
    slfvrun.simulate(slfvrun.load_config(config), tmp_path / "results", workers=1)
    tables = study_tables(analyse_study(tmp_path / "results"))
    shape = tables["limit_shape"].set_index("angle")
    for angle in (0, 45):
        assert shape.speed[angle] == pytest.approx(1.6, abs=0.03 + 4 * shape.speed_se[angle])
    assert {"x", "crossing_mean", "crossing_var", "offset_rms"} <= set(tables["geodesics"])
    assert tables["summary"].wandering_exponent[0] == pytest.approx(2 / 3, abs=0.2)


def test_one_replicate_gives_a_shape_with_no_error(replicates):
    speed = analyse_replicates(replicates[:1], OVAL).curves[SPEED_BY_RAY]
    assert speed.value[0] == pytest.approx(2, rel=0.1)
    assert np.isnan(speed.error).all()
