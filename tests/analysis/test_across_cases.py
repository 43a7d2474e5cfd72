from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.families import family_fits
from slfvrun.analysis.mixtures import mixture_tests
from slfvrun.analysis.paper import comparisons
from slfvrun.analysis.resampling import Estimate
from slfvrun.config.experiment import load_experiment
from tests.analysis.made_up import a_case, analysed, assert_covers, made_up
from tests.support import ROOT


def with_speeds(name, speed_of, rng=None, quantity="speed", **overrides):
    """A shipped config's cases, with made-up speeds that are 1% uncertain if there is an rng."""
    results = []
    for case in load_experiment(ROOT / "configs" / f"{name}.yaml", overrides).cases:
        noise = rng.normal(0, 0.01) + np.append(0, rng.normal(0, 0.01, 200)) if rng else np.zeros(3)
        results.append(
            CaseResult(name, case, 10, estimates={quantity: Estimate(speed_of(case) * (1 + noise))})
        )
    return results


def by_quantity(results):
    return {each.quantity: each.fit.estimate for each in reversed(family_fits(results))}


def family_vicsek(height, rng, alpha=0.45, z=1.6):
    t = np.geomspace(0.1, 20 * height**z, 60)
    squares = 1 + height ** (2 * alpha) * -np.expm1(-((t / height**z) ** (2 * alpha / z)) * 3)
    drift = np.sqrt(squares * t / height**z)
    noisy = (np.sqrt(squares * (1 + 0.1 * rng.standard_normal(len(t)))) for _ in range(30))
    replicates = [
        made_up(t=t, front_position=t + drift * rng.normal(), front_width=each, detach_time=0.2)
        for each in noisy
    ]
    return analysed(replicates, a_case(height, "periodic"), rng.integers(2**32))


def test_finite_size_scaling_covers_alpha_and_z():
    rng = np.random.default_rng(0)
    found = [
        by_quantity([family_vicsek(height, rng) for height in (4, 8, 16, 32, 64)])
        for _ in range(40)
    ]
    assert_covers([each["alpha_corrected"] for each in found], 0.45)
    assert_covers([each["z"] for each in found], 1.6)
    assert all(each["alpha"].value < 0.42 for each in found)


def test_the_saturated_width_is_covered():
    rng = np.random.default_rng(0)
    found = [family_vicsek(16, rng)["saturated_width"] for _ in range(100)]
    assert_covers(found, np.sqrt(1 + 16**0.9))


def test_a_front_is_either_roughening_or_saturated():
    growing = analysed([made_up()] * 2, a_case(8, "periodic"))
    assert "too short" in growing.gaps["saturated_width"]
    assert growing["beta"].value == pytest.approx(0.5)
    assert "saturation" in family_vicsek(4, np.random.default_rng(0)).gaps["beta"]


def test_the_continuum_speed_is_covered():
    def speed(case):
        return 3 * (1 + case.swept["domain.step"] / 0.4) ** 3

    rng = np.random.default_rng(0)
    found = [by_quantity(with_speeds("kpz_step", speed, rng, "speed_limit")) for _ in range(60)]
    assert_covers([each["continuum_speed"] for each in found], 3)
    exact = family_fits(with_speeds("kpz_step", speed, None, "speed_limit"))
    assert {each.label for each in exact} == {"squares", "n=3"}
    assert exact[0].fit.estimate.value == pytest.approx(3, rel=1e-4)


def test_the_trend_against_a_swept_value_is_covered():
    rng = np.random.default_rng(0)
    found = [
        by_quantity(with_speeds("setting2", lambda case: 2 + 7 * case.swept["shapes.n"], rng))
        for _ in range(60)
    ]
    assert_covers([each["speed_slope"] for each in found], 7)


def test_a_speed_that_is_linear_in_the_law_shows_no_excess():
    def linear(case):
        return case.simulation.model.gamma_lb_sto

    results = [
        each for name in ("setting1", "setting2", "setting3") for each in with_speeds(name, linear)
    ]
    assert [test.excess.value for test in mixture_tests(results)] == pytest.approx(
        [0] * 5, abs=1e-12
    )
    results[-1].estimates["speed"].draws[:] *= 1.1
    assert mixture_tests(results)[-1].excess.value == pytest.approx(0.1)
    assert not mixture_tests(results[1:])


def test_only_the_papers_models_are_compared_with_it():
    results = with_speeds("setting1", lambda _: 0.01) + with_speeds("setting2", lambda _: 0.02)
    same, narrow = comparisons(with_speeds("margin07", lambda _: 0.01) + results)
    assert [match.law for match in same.matches] == [f"n = {n}" for n in range(1, 8)]
    assert (same.margin, narrow.margin, len(narrow.matches)) == (3.2, 0.7, 12)
    assert same.matches[0].factor.value == pytest.approx(1.25)
    ours, published = same.relative_speeds(same.matches[1])
    assert (ours.value, published) == pytest.approx((2, 2.03 / 1.25))
    case = results[0].case
    other = replace(case.simulation, model=replace(case.simulation.model, theta=Fraction(3000)))
    assert not comparisons([replace(results[0], case=replace(case, simulation=other))])
