"""Estimates of limits on the real process, at ordinary sizes and with every default.

Made-up data cannot show that a fit's form or prior is wrong, as it has the form that its author
believed. The priors were fixed on other seeds, and without this mixture.
"""

import functools
from unittest import mock

import numpy as np
import pytest

from slfvrun.analysis.case import analyse_case
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.theory.universality import KPZ
from slfvrun.analysis.topics.geodesics import WANDERING_EXPONENT
from slfvrun.analysis.topics.growth import BETA_CORRECTED
from slfvrun.analysis.topics.predictions import predictions_for, process_amplitudes
from slfvrun.analysis.topics.roughness import ALPHA
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from tests.analysis.made_up import assert_covers
from tests.engine.replaying import run_tuned
from tests.support import case_of, radial_case, sizes

pytestmark = pytest.mark.verify

# Each law with an event's width, and its speed and that speed's error in `make continuum` and
# `make kpz`, whose runs are much longer.
LAWS = {
    "squares": (sizes((1, 1)), 1, (1.5994, 0.0003)),
    "discs": (sizes((1, 1), kind="ellipses"), 1, (1.0682, 0.0003)),
    "mixture": ({"kind": "mixture", "a": 1, "weights": [1, 2, 3, 4, 5, 6, 7]}, 3, (6.304, 0.011)),
}
# The number of replicates, by the start and the size in events.
RUNS = {
    ("periodic", 60, 60): 500,
    ("periodic", 150, 200): 300,
    ("periodic", 420, 560): 400,
    ("periodic", 500, 100): 200,
    ("open", 100, 100): 300,
    ("point", 60): 500,
    ("point", 150): 150,
    ("point", 280): 400,
    ("point", 500): 30,
}
GENETIC_RUN = ("periodic", 200, 200)


def case_for(law, run, **keys):
    shapes, width, _ = LAWS[law]
    if run[0] == "point":
        return radial_case(shapes, run[1] * width, intensity=1, **keys)
    return case_of(shapes, run[1] * width, run[2], width + 1, run[0], step=0, intensity=1, **keys)


def simulate(case, count, seed=1):
    return [run_tuned(case.simulation, case.simulation.stream(seed, k)) for k in range(count)]


def analyse(case, replicates, seed=0):
    return analyse_case(
        experiment="real",
        case=case,
        indices=np.arange(len(replicates)),
        replicates=enumerate(replicates),
        earliest_end=min(each.end_time for each in replicates),
        rng=np.random.default_rng(seed),
    )


@functools.cache
def results_of(law):
    results = {}
    for run, count in RUNS.items():
        case = case_for(law, run)
        is_costly = law == "mixture" and run[1] > 100
        results[run] = analyse(case, simulate(case, min(count, 100) if is_costly else count))
    case = case_for(law, GENETIC_RUN, record={"types": True, "ancestry": {"samples": 200}})
    return results | {"genetic": analyse(case, simulate(case, 50))}


def known_limits(law, result):
    """Each limit by its name, with its own error."""
    heights = KPZ.height_laws[result.model.space.front_shape]
    exact = {each.name: float(each.predicted(KPZ)) for each in result.estimates if each.predicted}
    exact |= {"skewness": heights.skewness, "kurtosis": heights.kurtosis, "lag_exponent": 0}
    exact |= {"surviving_types_decay": 2 / 3, "local_heterozygosity_decay": 2 / 3}
    speed = LAWS[law][2]
    return {name: (limit, 0) for name, limit in exact.items()} | {
        "speed_limit": speed,
        "axis_speed": speed,
    }


def scores_of(law, result):
    """How many errors each estimate of a limit is from it, whether it is shown or marked or not."""
    known = known_limits(law, result)
    return {
        quantity.name: (estimate.value - limit[0]) / np.hypot(estimate.error, limit[1])
        for quantity, estimate in result.estimates.items()
        if (limit := known.get(quantity.name))
    }


def root_mean_square(values):
    return np.sqrt(np.mean(np.square(list(values))))


def assert_calibrated(scores):
    assert root_mean_square(scores.values()) < 1.5, scores
    assert not {name: score for name, score in scores.items() if not abs(score) < 3.6}


@pytest.mark.parametrize("law", LAWS)
def test_every_error_covers_its_limit(law):
    results = results_of(law)
    scores = {
        (run, name): score
        for run, result in results.items()
        for name, score in scores_of(law, result).items()
    }
    (process,) = process_amplitudes(list(results.values()))
    for number, prediction in enumerate(predictions_for(process)):
        ratio = prediction.ratio
        scores[number, prediction.measured.quantity.name] = (ratio.value - 1) / ratio.error
    assert len(scores) > 90
    assert_calibrated(scores)


def test_no_one_estimate_is_off_in_every_run():
    by_name = {}
    for law in LAWS:
        for result in results_of(law).values():
            for name, score in scores_of(law, result).items():
                by_name.setdefault(name, []).append(score)
    spreads = {
        name: root_mean_square(scores) for name, scores in by_name.items() if len(scores) > 8
    }
    assert max(spreads.values()) < 1.5, spreads
    speeds = by_name["speed_limit"]
    assert len(speeds) == len(LAWS) * (len(RUNS) + 1)
    assert abs(sum(speeds)) / np.sqrt(len(speeds)) < 3


@pytest.mark.parametrize("law", ["squares", "discs"])
def test_the_errors_are_no_wider_than_they_need_be(law):
    results = results_of(law)
    assert results["periodic", 420, 560][BETA_CORRECTED].error < 0.03
    assert results["periodic", 420, 560][ALPHA].error < 0.06
    assert results["point", 280][WANDERING_EXPONENT].error < 0.045
    for result in results.values():
        speed = result[SPEED_LIMIT]
        assert speed.error * np.sqrt(result.replicates / 500) < 0.01 * speed.value


def test_the_mark_of_drift_is_rare():
    estimates = [
        estimate
        for law in LAWS
        for result in results_of(law).values()
        for estimate in result.estimates.values()
    ]
    assert np.mean([each.drifts for each in estimates]) < 0.02


def test_with_no_corrections_the_errors_miss_and_the_check_sees_it():
    def without_corrections(terms, *arguments):
        return Corrections(lambda x: 0 * terms(x), *arguments)

    case = case_for("squares", ("periodic", 150, 200))
    with mock.patch("slfvrun.analysis.topics.support.limits.Corrections", without_corrections):
        scores = scores_of("squares", analyse(case, simulate(case, 300)))
    with pytest.raises(AssertionError):
        assert_calibrated(scores)


@functools.cache
def small_studies(run):
    """80 studies of 10 replicates, and 50 of 50."""
    case = case_for("squares", run, analysis={"resamples": 100})
    replicates = simulate(case, 2500, seed=2)
    return {
        size: [analyse(case, replicates[k * size : (k + 1) * size], k) for k in range(count)]
        for size, count in ((10, 80), (50, 50))
    }


def scatter_over_error(results, quantity):
    """The scatter between studies, over the part of their errors that replicates can show."""
    results = [each for each in results if np.isfinite(each[quantity].error)]
    shares = [
        each.fits[quantity].systematic_share if quantity in each.fits else 0 for each in results
    ]
    errors = [each[quantity].error for each in results] * np.sqrt(1 - np.square(shares))
    scatter = np.std([each[quantity].value for each in results], ddof=1)
    return scatter / root_mean_square(errors)


@pytest.mark.parametrize("size", [10, 50])
@pytest.mark.parametrize("run", [("periodic", 60, 60), ("open", 60, 60), ("point", 60)], ids=str)
def test_in_small_runs_each_error_matches_the_scatter_or_its_number_is_withheld(run, size):
    results = small_studies(run)[size]
    given = [quantity for result in results for quantity in result.estimates]
    common = {quantity for quantity in given if given.count(quantity) > len(results) / 2}
    ratios = {quantity.name: scatter_over_error(results, quantity) for quantity in common}
    assert {"speed_limit", "speed", "beta_corrected", "var_tau_exponent"} <= set(ratios)
    assert not {name: ratio for name, ratio in ratios.items() if not 1 / 1.3 < ratio < 1.3}
    assert_covers([result[SPEED_LIMIT] for result in results], LAWS["squares"][2][0])
