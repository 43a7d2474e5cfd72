import numpy as np
import pytest

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.study import fit_families
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.analysis.topics.speed import RATIO_TO_DETERMINISTIC, RATIO_TO_STOCHASTIC, SPEED_LIMIT
from slfvrun.config.experiment import read_experiment
from slfvrun.keys.tree import from_python
from tests.analysis.made_up import T, analyse_replicates, assert_covers, made_up
from tests.support import case_of, sizes

EXACT = 2.9  # off the lattices' line, which meets 0 at 3


def swept(steps):
    config = {
        "replicates": 1,
        "domain": {"width": 60, "height": 8, "margin": 1, "boundary": "periodic"},
        "shapes": sizes((2, 2)),
        "intensity": 1,
        "sweep": {"domain.step": steps},
    }
    return read_experiment("steps", from_python(config, "steps")).cases


def results_for(cases, rng=None):
    results = []
    for case in cases:
        step = case.swept["domain.step"]
        noise = rng.normal(0, 0.01) + np.append(0, rng.normal(0, 0.01, 200)) if rng else np.zeros(3)
        speed = Estimate((3 + step if step else EXACT) + noise)
        results.append(CaseResult("steps", case, 10, estimates={SPEED_LIMIT: speed, SPEED: speed}))
    return results


def estimates_for(cases, rng=None):
    fits = fit_families(results_for(cases, rng))
    return {(each.quantity.name, each.fit.low): each.fit.estimate for each in fits}


def test_the_exact_speed_stands_beside_the_extrapolation_and_is_not_fitted():
    actual = {key: each.value for key, each in estimates_for(swept([0.5, 0, 0.25])).items()}
    assert actual == pytest.approx(
        {
            ("speed_limit_slope", 0.25): 1,
            ("speed_slope", 0.25): 1,
            ("continuum_speed", 0.25): 3,
            ("continuum_speed_ratio", 0.25): 3 / 4,
            ("exact_speed", 0): EXACT,
            ("extrapolation_bias", 0.25): 3 / EXACT - 1,
            ("lattice_bias", 0.25): 3.25 / EXACT - 1,
            ("lattice_bias", 0.5): 3.5 / EXACT - 1,
        }
    )


def test_one_lattice_has_a_covered_bias_and_no_extrapolation():
    rng = np.random.default_rng(0)
    cases = swept([0, 0.5])
    actual = [estimates_for(cases, rng) for _ in range(100)]
    assert set(actual[0]) == {("exact_speed", 0), ("lattice_bias", 0.5)}
    assert_covers([each["lattice_bias", 0.5] for each in actual], 3.5 / EXACT - 1)


def test_the_limiting_speed_is_set_against_both_bounds():
    case = case_of(sizes((1, 1, 1), (3, 1, 1)), 60, 800, 2, "periodic", step=0, intensity=1)
    result = analyse_replicates([made_up(front_position=5 * T)] * 2, case)
    speed = result[SPEED_LIMIT]
    assert speed.value == pytest.approx(5, rel=0.01)
    assert result[RATIO_TO_DETERMINISTIC].draws == pytest.approx(speed.draws / 2)
    assert result[RATIO_TO_STOCHASTIC].draws == pytest.approx(speed.draws / 2.5)
