from types import SimpleNamespace

import numpy as np

from slfvrun.analysis.output.summary import family_table
from slfvrun.analysis.topics.ancestry import LINEAGES, MEDIAN_TIME, UNRELATED, WANDER_RMS
from slfvrun.analysis.topics.colonies import fit_against_the_radius
from slfvrun.plotting.style import figure_style
from slfvrun.reporting.topics import ancestry, colonies, types
from tests.analysis.topics.test_ancestry import comb_studies
from tests.analysis.topics.test_types import colonies_of, disc


def first_curves(declarations, results, family_fits=()):
    """The values that each figure draws first, by its name."""
    study = SimpleNamespace(results=results, family_fits=family_fits)
    specs = [spec for figure in declarations for spec in figure.specs(study, results)]
    with figure_style():
        return {spec.name: spec.draw().axes[0].lines[0].get_ydata() for spec in specs}


def test_each_figure_of_ancestry_draws_its_own_curve():
    (result,) = comb_studies(1)
    expected = {
        "lineages": result.curves[LINEAGES],
        "lineage_wander": result.curves[WANDER_RMS],
        "lineage_slopes": result.slopes[WANDER_RMS],
        "pairs": result.curves[MEDIAN_TIME],
        "pair_slopes": result.slopes[MEDIAN_TIME],
        "unrelated_pairs": result.curves[UNRELATED],
    }
    drawn = first_curves(ancestry.FIGURES, [result])
    assert drawn.keys() == expected.keys()
    for name, band in expected.items():
        np.testing.assert_array_equal(np.array(drawn[name], float), band.value)


def test_a_family_of_discs_gets_its_figure():
    results = colonies_of([disc(8), disc(216)], np.random.default_rng(0), count=10)
    (family,) = fit_against_the_radius(results)
    drawn = first_curves(types.FIGURES + colonies.FIGURES, results, [family])
    assert list(drawn) == ["sectors", "heterozygosity", "surviving_sectors_1"]
    assert list(drawn["surviving_sectors_1"]) == list(family.data.value)


def test_discs_that_are_too_small_to_show_an_exponent_get_none():
    results = colonies_of([disc(1), disc(2)], np.random.default_rng(0), count=10)
    (family,) = fit_against_the_radius(results)
    assert not family_table([family]).rows
    assert not first_curves(colonies.FIGURES, results, [family])
