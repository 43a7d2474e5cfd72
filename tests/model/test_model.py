from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from slfvrun.config.experiment import load_experiment
from slfvrun.model.laws.outlines import ELLIPSE, Footprint
from tests.reference.lattice import stencil_of
from tests.support import CLEAN, ROOT, simulation_of, sizes


def models(name):
    return [
        case.simulation.model for case in load_experiment(ROOT / "configs" / f"{name}.yaml").cases
    ]


def test_the_papers_lattice():
    (model,) = models("setting1")
    domain = model.space
    assert (domain.rows, domain.columns, domain.origin_column, domain.axis_row) == (
        13281,
        13281,
        640,
        6640,
    )
    assert model.lattice.footprints(model.law) == {Footprint(20, 20): 1}
    assert float(model.intensity) == pytest.approx(0.81652, abs=5e-6)


def test_floors_are_exact():
    overrides = {"shapes": {"kind": "square", "a": 0.3}}  # 0.3 / 0.1 is below 3 in floating point
    model = load_experiment(CLEAN, overrides).cases[0].simulation.model
    assert list(model.lattice.footprints(model.law)) == [Footprint(3, 3)]


def test_the_bounds_of_the_papers_laws():
    rare, mixtures = models("setting1") + models("setting2"), models("setting3")
    assert [each.gamma_determ for each in rare + mixtures] == pytest.approx(
        [3.2661e-3] * 12, abs=5e-8
    )
    assert [each.gamma_lb_sto / each.gamma_determ for each in rare] == pytest.approx(
        np.arange(2, 9) / 2
    )
    expected = [9.798, 7.868, 8.165, 8.165, 7.757]
    assert [1e3 * each.gamma_lb_sto for each in mixtures] == pytest.approx(expected, abs=5e-4)


def test_the_two_point_law_keeps_the_deterministic_bound():
    for n, model in zip((2, 4, 8, 16), models("two_point"), strict=True):
        assert model.gamma_determ == pytest.approx(0.5)
        assert model.gamma_lb_sto == pytest.approx((1 + n**3) / (2 * n * (n + 1)))


@given(*[st.fractions(Fraction(1, 4), 14, max_denominator=4)] * 2)
def test_an_ellipse_covers_its_closed_set_exactly(a, b):
    sites = [
        (x, y) for y in range(-15, 16) for x in range(-15, 16) if (x / a) ** 2 + (y / b) ** 2 <= 1
    ]
    footprint = ELLIPSE.footprint(a, b)
    rows, columns = np.nonzero(stencil_of(footprint))
    assert (
        list(zip(columns - footprint.half_width, rows - footprint.half_height, strict=True))
        == sites
    )


@pytest.mark.parametrize("kind", ["ellipses", "rectangles"])
def test_the_stochastic_bound_is_the_speed_of_a_lone_row(kind):
    model = simulation_of(sizes((2001, 1201, 1), (801, 2401, 2), kind=kind), 10, 10, 1300).model
    jumps = sum(
        share * sum(half * (2 * half + 1) for half in footprint.row_half_widths)
        for footprint, share in model.lattice.footprints(model.law).items()
    )
    assert model.gamma_lb_sto == pytest.approx(float(model.intensity) * jumps, rel=2e-3)


def test_uniform_sides_get_their_exact_probabilities():
    model = simulation_of({"kind": "uniform", "width": [3, 8], "height": [2, 5]}, 10, 10, 4).model
    widths, heights = {1: 1 / 5, 2: 2 / 5, 3: 2 / 5}, {1: 2 / 3, 2: 1 / 3}
    expected = {Footprint(w, h): p * q for w, p in widths.items() for h, q in heights.items()}
    assert model.lattice.footprints(model.law) == pytest.approx(expected, rel=1e-14)
    assert model.gamma_determ == pytest.approx(0.01 / 2 * 5.5 * 5.5 * 3.5)


@pytest.mark.parametrize("exponent", [-1, 0, 1, 2.5, 4])
def test_a_power_law_at_a_fixed_aspect(exponent):
    shapes = {"kind": "power_law", "exponent": exponent, "width": [1, 7], "aspect": 1.5}
    model = simulation_of(shapes, 10, 10, 4).model

    def mass(low, high, power=0):
        return integrate.quad(lambda w: w ** (power - exponent), low, high)[0]

    pieces = {(0, 0): (1, 2), (1, 0): (2, 3), (1, 1): (3, 4), (2, 1): (4, 6), (3, 2): (6, 7)}
    expected = {Footprint(*size): mass(*ends) / mass(1, 7) for size, ends in pieces.items()}
    assert model.lattice.footprints(model.law) == pytest.approx(expected, rel=1e-10)
    assert model.gamma_lb_sto == pytest.approx(0.01 / 2 * mass(1, 7, 3) / 1.5 / mass(1, 7))
