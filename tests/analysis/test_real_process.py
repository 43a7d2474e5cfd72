"""Estimates of limits on the real process, in boxes of ordinary sizes with every default.

Made-up data cannot show that a fit's form is wrong, as it has the form that its author believed.
"""

import functools

import numpy as np
import pytest

from slfvrun.analysis.case import analyse_case
from slfvrun.analysis.output.precision import is_shown
from slfvrun.analysis.stats.resampling import Curve, Resampler
from slfvrun.analysis.theory import limits
from slfvrun.analysis.theory.universality import KPZ
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.analysis.topics.width import DETACH_TIME
from tests.analysis.made_up import assert_covers
from tests.engine.replaying import run_tuned
from tests.support import case_of, radial_case, sizes

pytestmark = pytest.mark.verify

LIMIT = 3.5  # standard errors, for some 200 comparisons
STUDY = 50  # replicates
SHAPES = {"squares": sizes((1, 1)), "discs": sizes((1, 1), kind="ellipses")}
# From much longer runs, with the configs of `make continuum` and `make kpz`.
LONG_RUN = {
    "squares": {"speed": 1.5990, "gamma": 2.46, "lambda": 1.73, "diagonal": 1.0096},
    "discs": {"speed": 1.0686, "gamma": 1.24, "lambda": 1.0686, "diagonal": 1},
}
GAMMA_ERROR = 0.03  # relative, between the long runs' own estimates of it
REPLICATES = {
    (60, 60): 500,
    (150, 300): 500,
    (400, 400): 200,
    ("point", 60): 500,
    ("point", 150): 300,
    ("point", 400): 100,
}
BOXES = [(law, box) for law in SHAPES for box in REPLICATES]
# With fewer flat runs, the check for a shared bias would often miss the one that is planted below.
RUNS = [(law, box, seed) for law, box in BOXES for seed in ([1] if "point" in box else [1, 2, 3])]
# Two estimates miss their limits in short runs by up to this much, and are often not marked.
# See "Drift that escapes the test" in docs/method.md.
KNOWN_BIAS = {"wandering_exponent": -0.04, "lag_exponent": 0.03}
each_box = pytest.mark.parametrize(("law", "box"), BOXES, ids=str)


def case_for(law, box):
    if box[0] == "point":
        return radial_case(SHAPES[law], box[1], intensity=1)
    return case_of(SHAPES[law], *box, 1, "periodic", step=0, intensity=1)


@functools.cache
def replicates_in(law, box, seed):
    simulation = case_for(law, box).simulation
    return [run_tuned(simulation, simulation.stream(seed, k)) for k in range(REPLICATES[box])]


@functools.cache
def analyse_replicates(law, box, seed, first=0, count=None):
    replicates = replicates_in(law, box, seed)[first:][:count]
    return analyse_case(
        experiment="real",
        case=case_for(law, box),
        indices=np.arange(len(replicates)),
        replicates=enumerate(replicates),
        earliest_end=min(each.end_time for each in replicates),
        rng=np.random.default_rng(first),
    )


def joint_score(speeds):
    """The bias that the boxes share, in standard errors."""
    scores = [(each.value - LONG_RUN[law]["speed"]) / each.error for law, each in speeds]
    return sum(scores) / np.sqrt(len(scores))


@each_box
def test_the_speed_limit_is_found_to_one_percent(law, box):
    speed = analyse_replicates(law, box, 1)[SPEED_LIMIT]
    assert speed.value == pytest.approx(LONG_RUN[law]["speed"], abs=LIMIT * speed.error)
    assert speed.error * np.sqrt(REPLICATES[box] / 500) < 0.01 * speed.value


def test_the_boxes_share_no_bias():
    speeds = [(law, analyse_replicates(law, box, seed)[SPEED_LIMIT]) for law, box, seed in RUNS]
    assert abs(joint_score(speeds)) < 3


def test_a_fit_of_positions_with_three_terms_is_biased_and_the_check_sees_it():
    speeds = []
    for law, box, seed in RUNS:
        if box[0] != "point":
            replicates = replicates_in(law, box, seed)
            t = min((each.t for each in replicates), key=len)
            positions = np.array([each.front_position[: len(t)] for each in replicates])
            mean = Resampler(len(replicates), 200, np.random.default_rng(0)).mean(positions)
            window = analyse_replicates(law, box, seed)[DETACH_TIME].value, t[-1]
            fit = limits.limit_of_slowness(Curve(t, mean / t), window, KPZ)
            speeds.append((law, fit.estimate))
    assert joint_score(speeds) > 3


@pytest.mark.parametrize("law", SHAPES)
def test_the_speed_limit_covers_as_often_as_its_error_says_and_is_seldom_marked(law):
    speeds = [
        analyse_replicates(law, box, 1, first, STUDY)[SPEED_LIMIT]
        for box, count in REPLICATES.items()
        for first in range(0, count, STUDY)
    ]
    assert_covers(speeds, LONG_RUN[law]["speed"])
    assert np.mean([each.drifts for each in speeds]) < 0.15


def known_limits(law, front_shape):
    """Each limit, with its own error.

    The plain slopes of Var τ, Var σ and the crossings' variance are not here: they are the slopes
    over their windows, and no estimates of a limit.
    """
    long_run = LONG_RUN[law]
    exact = {
        "speed": long_run["speed"],
        "axis_speed": long_run["speed"],
        "diagonal_ratio": long_run["diagonal"],
        "kpz_lambda": long_run["lambda"],
        "lag_exponent": 0,
        "alpha": 1 / 2,
        "skewness": KPZ.height_laws[front_shape].skewness,
        "kurtosis": KPZ.height_laws[front_shape].kurtosis,
        "wandering_exponent": 2 / 3,
        "var_tau_exponent_corrected": 2 / 3,
        "var_sigma_exponent_corrected": 2 / 3,
    }
    for name in ("beta2", "beta", "beta_corrected", "radial_beta", "radial_beta_corrected"):
        exact[name] = 1 / 3
    gamma = long_run["gamma"], GAMMA_ERROR * long_run["gamma"]
    return {name: (limit, 0) for name, limit in exact.items()} | {
        "kpz_gamma_from_variance": gamma,
        "kpz_gamma_from_mean": gamma,
    }


@each_box
def test_an_estimate_covers_its_limit_or_is_marked_or_is_not_shown(law, box):
    result = analyse_replicates(law, box, 1)
    known = known_limits(law, result.model.start.front_shape)
    scores = {}
    for quantity, estimate in result.estimates.items():
        if quantity.name in known and is_shown(result, quantity) and not estimate.drifts:
            limit, error = known[quantity.name]
            is_short = (box[1] if box[0] == "point" else box[0]) < 400
            biased = limit + is_short * KNOWN_BIAS.get(quantity.name, 0)
            nearest = np.clip(estimate.value, *sorted([limit, biased]))
            scores[quantity.name] = (estimate.value - nearest) / np.hypot(estimate.error, error)
    assert scores
    assert not {name: score for name, score in scores.items() if abs(score) > LIMIT}
