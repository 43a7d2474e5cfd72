"""A topic takes its predictions from the model's universality class, or else stays out."""

from fractions import Fraction

import numpy as np

from slfvrun.analysis.theory.universality import KPZ, UniversalityClass, exponent_text
from slfvrun.analysis.topics import amplitudes
from slfvrun.analysis.topics.limit_shape import AXIS_SPEED
from slfvrun.reporting.contents import report_contents
from slfvrun.reporting.figures import FigureSpec
from tests.analysis.made_up import analyse_replicates
from tests.analysis.made_up_kpz import OVAL, ROWS, airy_like, oval, periodic_case
from tests.analysis.output.test_drift_marks import study_of

OTHER = UniversalityClass(
    name="Another", beta=Fraction("0.241"), dynamic_exponent=Fraction("1.611")
)


def test_the_exponents_that_follow_for_kpz():
    exponents = (
        KPZ.alpha,
        KPZ.variance_exponent,
        KPZ.wandering_exponent,
        KPZ.decay_exponent,
        KPZ.surviving_sectors_exponent,
    )
    assert list(map(exponent_text, exponents)) == ["1/2", "2/3", "2/3", "2/3", "1/3"]


def test_another_class_gets_its_own_powers_and_nothing_of_kpz(monkeypatch):
    monkeypatch.setattr("slfvrun.analysis.theory.universality.KPZ", OTHER)
    rng = np.random.default_rng(0)
    flat = analyse_replicates(
        [airy_like(rng) for _ in range(100)], periodic_case(ROWS), with_slopes=True
    )
    radial = analyse_replicates([oval(rng) for _ in range(10)], OVAL, with_slopes=True)
    assert "x^(-0.759)" in radial.fits[AXIS_SPEED].form
    for result in (flat, radial):
        assert not set(amplitudes.TOPIC.quantities) & {*result.estimates, *result.omitted}

    items = [item for part in report_contents(study_of([flat, radial])).values() for item in part]
    figures = {item.name: item for item in items if isinstance(item, FigureSpec)}
    assert figures["growth"].caption.endswith("Another predicts β = 0.241.")
    assert not [name for name, figure in figures.items() if "KPZ" in figure.caption]
    assert figures["histogram"].draw().axes[0].get_legend_handles_labels()[1] == [
        "Gaussian",
        "heights",
    ]
