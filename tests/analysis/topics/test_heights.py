from fractions import Fraction

import numpy as np
import pytest

from slfvrun.analysis.fronts.geometry import geometry_of
from slfvrun.analysis.topics.heights import HISTOGRAM, SKEWNESS_IN_TIME
from slfvrun.analysis.topics.roughness import HEIGHT_DIFFERENCE, squared_differences
from tests.analysis.made_up import T, analyse_replicates, box_case, made_up

CASE = box_case(1000, "periodic")


def curves_of(heights):
    replicates = [made_up(profile_t=T[-1:], profiles=each) for each in heights]
    return analyse_replicates(replicates, CASE).curves


def assert_gaussian(band):
    assert band.value == pytest.approx(np.exp(-(band.x**2) / 2) / np.sqrt(2 * np.pi), abs=0.012)


def test_the_histogram_recovers_a_density_on_a_coarse_lattice():
    heights = np.round(np.random.default_rng(3).normal(0, 7, (100, 1, 1000)))
    assert_gaussian(curves_of(heights)[HISTOGRAM])


def test_heights_that_are_not_rounded_need_only_another_geometry(monkeypatch):
    geometry = geometry_of(CASE.simulation)
    geometry.unit = Fraction(3)
    geometry.rounding_step = 0.0
    monkeypatch.setattr("slfvrun.analysis.context.geometry_of", lambda _: geometry)
    curves = curves_of(np.random.default_rng(3).normal(0, 0.01, (100, 1, 1000)))
    assert_gaussian(curves[HISTOGRAM])
    assert curves[SKEWNESS_IN_TIME].value == pytest.approx(0, abs=0.03)
    assert curves[HEIGHT_DIFFERENCE].value == pytest.approx(2 * 0.03**2, rel=0.03)


def test_squared_differences_by_hand():
    profile = np.array([0, 1, 3, 0])
    unwrapped = squared_differences(profile, np.array([1, 2]), periodic=False)
    assert unwrapped == pytest.approx([14 / 3, 5])
    assert squared_differences(profile, np.array([1]), periodic=True) == pytest.approx([14 / 4])
