from types import SimpleNamespace

import numpy as np

from slfvrun.analysis.colonies import against_the_radius
from slfvrun.plotting.style import house_style
from slfvrun.reporting.topics import ancestry, types
from tests.analysis.topics.test_ancestry import comb_studies
from tests.analysis.topics.test_types import colonies_of, disc


def first_curves(topic, results, families=()):
    """The values that each figure draws first, by its name."""
    study = SimpleNamespace(results=results, families=families)
    with house_style():
        return {each.name: each.draw().axes[0].lines[0].get_ydata() for each in topic.plates(study)}


def test_each_figure_of_ancestry_draws_its_own_curve():
    (result,) = comb_studies(1)
    found = result.found[ancestry.Ancestry]
    expected = {
        "lineages": found.lineages,
        "lineage_wander": found.wander_rms,
        "lineage_slopes": found.wander_slopes,
        "pairs": found.median_time,
        "pair_slopes": found.median_slopes,
        "unrelated_pairs": found.unrelated,
    }
    drawn = first_curves(ancestry, [result])
    assert drawn.keys() == expected.keys()
    for name, band in expected.items():
        np.testing.assert_array_equal(np.array(drawn[name], float), band.value)


def test_a_family_of_discs_gets_its_figure():
    results = colonies_of([disc(1), disc(8)], np.random.default_rng(0), count=3)
    (family,) = against_the_radius(results)
    drawn = first_curves(types, results, [family])
    assert list(drawn) == ["sectors", "heterozygosity", "surviving_sectors_1"]
    assert list(drawn["surviving_sectors_1"]) == list(family.data.value)
