from dataclasses import replace
from fractions import Fraction

import pytest

from slfvrun.analysis.across.paper import compare_with_paper
from tests.analysis.made_up import with_speeds
from tests.support import with_intensity_times


def test_only_the_papers_models_are_compared_with_it():
    results = with_speeds("setting1", lambda _: 0.01) + with_speeds("setting2", lambda _: 0.02)
    same, narrow = compare_with_paper(with_speeds("margin07", lambda _: 0.01) + results)
    assert [match.law.name for match in same.matches] == [f"n = {n}" for n in range(1, 8)]
    assert (same.margin, narrow.margin, len(narrow.matches)) == (3.2, 0.7, 12)
    assert same.matches[0].factor.value == pytest.approx(1.25)
    ours, published = same.relative_speeds(same.matches[1])
    assert (ours.value, published) == pytest.approx((2, 2.03 / 1.25))
    case = results[0].case
    other = with_intensity_times(case.simulation, Fraction(5, 6))
    assert not compare_with_paper([replace(results[0], case=replace(case, simulation=other))])
