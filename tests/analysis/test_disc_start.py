"""From a disc, distance counts from its edge, and what presumes a point waits for one."""

from dataclasses import replace

import numpy as np
import pytest

import slfvrun
from slfvrun.analysis.topics.amplitudes import GAMMA_FROM_MEAN, GAMMA_FROM_VARIANCE
from slfvrun.analysis.topics.crossings import OFFSET_RMS
from slfvrun.analysis.topics.geodesics import (
    CROSSING_VAR_CORRECTED,
    CROSSING_VAR_EXPONENT,
    WANDERING_EXPONENT,
)
from slfvrun.analysis.topics.growth import BETA, BETA_CORRECTED, LAG_EXPONENT, VAR_TAU_CORRECTED
from slfvrun.analysis.topics.hitting_times import TAU_VAR, VAR_SIGMA_EXPONENT, VAR_TAU_EXPONENT
from slfvrun.analysis.topics.limit_shape import AXIS_SPEED
from slfvrun.analysis.topics.radial import RADIAL_BETA
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from tests.analysis.made_up import advice_for, analyse_replicates, silent_reason
from tests.analysis.made_up_kpz import RAYS, X, oval
from tests.support import radial_case, sizes

LIMITS_OF_A_POINT = (BETA_CORRECTED, VAR_TAU_CORRECTED, WANDERING_EXPONENT, CROSSING_VAR_CORRECTED)
OF_A_POINT = (
    *LIMITS_OF_A_POINT,
    *(BETA, RADIAL_BETA, CROSSING_VAR_EXPONENT, GAMMA_FROM_MEAN, GAMMA_FROM_VARIANCE),
)


def from_a_disc(radius, **windows):
    """Two replicates whose every spread is an exact power of the distance from the edge."""
    distance = np.maximum(X - radius, 0)
    template = oval(np.random.default_rng(0))
    replicates = []
    for sign in (-1, 1):
        tau = np.tile(distance / 2 + sign * distance**0.3 / 10, (RAYS, 1))
        arrays = {
            "probe_tau": tau,
            "probe_sigma": tau + distance**0.1,
            "crossing_times": tau[:4],
            "crossing_offsets": np.tile(sign * distance**0.7, (4, 1)),
        }
        replicates.append(replace(template, **arrays))
    case = radial_case(
        sizes((2, 1)),
        300,
        start={"disc": radius},
        intensity=1,
        record={"rays": RAYS, "probe_spacing": 10},
        analysis={"probes": {"first": 10, "spacing": 10}, "windows": windows},
    )
    return analyse_replicates(replicates, case, earliest_end=distance[-1] / 2, with_slopes=True)


def test_exponents_count_from_the_edge_and_x_from_the_centre():
    result = from_a_disc(40)
    expected = {
        VAR_TAU_EXPONENT: 0.6,
        VAR_SIGMA_EXPONENT: 0.6,
        WANDERING_EXPONENT: 0.7,
        LAG_EXPONENT: 0.1,
    }
    assert {each: result[each].value for each in expected} == pytest.approx(expected, rel=1e-4)
    assert result.slopes[TAU_VAR].value == pytest.approx(0.6)
    assert result.slopes[OFFSET_RMS].value == pytest.approx(0.7)
    assert result.slopes[OFFSET_RMS].x.min() > 50
    fit = result.fits[VAR_TAU_EXPONENT]
    assert (fit.low, fit.high) == (100, 300)  # from 40 + √(10 × 260)
    assert fit.form.endswith("log (x − 40)")
    assert fit.band.value == pytest.approx(2 * (fit.band.x - 40) ** 0.6 / 100)


def test_what_presumes_a_point_is_withheld_with_the_reason():
    result = from_a_disc(100)
    assert not set(OF_A_POINT) & set(result.estimates)
    for limit in LIMITS_OF_A_POINT:
        assert "`start: point`" in advice_for(result, limit)
    for slope in (BETA, RADIAL_BETA, CROSSING_VAR_EXPONENT):
        assert "`start: point`" in silent_reason(result, slope)
    assert not result.remarks


@pytest.mark.parametrize("radius", [5, 100])
def test_any_disc_has_a_speed(radius):
    result = from_a_disc(radius)
    assert result[AXIS_SPEED].value == pytest.approx(2)
    # Its prior expects a delay that these times lack.
    assert result[SPEED_LIMIT].value == pytest.approx(2, abs=2 * result[SPEED_LIMIT].error)
    assert result[SPEED_LIMIT].error < 0.02


def test_it_is_given_once_the_disc_is_outgrown():
    result = from_a_disc(5)
    expected = {WANDERING_EXPONENT: 0.7, VAR_TAU_CORRECTED: 0.6, CROSSING_VAR_CORRECTED: 0.6}
    assert {each: result[each].value for each in expected} == pytest.approx(expected)
    assert result.fits[WANDERING_EXPONENT].low == 20  # three radii from the edge
    assert result.fits[CROSSING_VAR_EXPONENT].low == 60  # the first probe beyond ten radii


def test_a_window_that_the_user_starts_sooner_is_fitted():
    result = from_a_disc(100, wandering=[120, None], crossing=[120, None])
    for quantity, truth in ((WANDERING_EXPONENT, 0.7), (CROSSING_VAR_EXPONENT, 0.6)):
        assert result[quantity].value == pytest.approx(truth)
        assert result.fits[quantity].low == 120


def test_a_real_disc_gives_no_exponent_that_a_point_could_not(tmp_path):
    config = {"seed": 1, "replicates": 40, "start": {"disc": 40}, "domain": {"radius": 100}}
    config |= {"intensity": 1, "shapes": {"kind": "square", "a": 1}}
    folder = slfvrun.simulate(slfvrun.load_config(config), tmp_path, workers=1)
    tables = slfvrun.aggregate(folder)
    summary = tables["summary"].iloc[0]
    assert 0.25 < summary.var_tau_exponent < 0.75
    assert summary[[each.name for each in OF_A_POINT]].isna().all()
    assert summary.speed_limit == pytest.approx(1.599, abs=3 * summary.speed_limit_se)
    assert tables["hitting_times"].x.min() > 40
