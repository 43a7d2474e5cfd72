import numpy as np
import pytest

from slfvrun.analysis.topics import colonies, types
from slfvrun.analysis.topics.colonies import RADIUS_EXPONENT, SURVIVING_SECTORS
from slfvrun.analysis.topics.types import HETEROZYGOSITY, LOCAL_HETEROZYGOSITY, SECTORS, diversity
from tests.analysis.made_up import assert_fits_cover, made_up
from tests.analysis.topics.genetic import analyse_topics, simulate_replicates
from tests.support import case_of, radial_case, sizes

UNIT = sizes((1, 1))
RAYS = 720
GENETIC_TOPICS = [types.TOPIC, colonies.TOPIC]


def test_diversity_by_hand():
    front = np.array([7, 7, 2, 2, 5, 7])
    assert list(diversity(front, 2, periodic=False)) == pytest.approx([4, 3, 22 / 36, 1])
    assert list(diversity(front, 2, periodic=True)) == pytest.approx([3, 3, 22 / 36, 5 / 6])


def front_of(front_types, position):
    return made_up(
        profile_t=np.array([100.0]),
        profiles=np.full((1, len(front_types)), position),
        front_types=front_types[None],
    )


def disc(radius, stop=100):
    return radial_case(
        UNIT,
        1000,
        {"disc": radius},
        stop={"time": stop},
        record={"types": True, "rays": RAYS},
        analysis={"resamples": 100},
    )


@pytest.mark.parametrize("spacing", [0.125, 0.4, 2.5])
def test_local_heterozygosity_is_one_event_apart_whatever_the_rows(spacing):
    case = case_of(
        UNIT, 9, 100, 1, "periodic", 0, record={"types": True, "profile_spacing": spacing}
    )
    tenths = np.arange(round(100 / spacing)) * spacing // 10
    curves = analyse_topics(GENETIC_TOPICS, case, [front_of(tenths, 5.0)]).curves
    assert curves[LOCAL_HETEROZYGOSITY].value == pytest.approx([1 / 10])


@pytest.mark.parametrize("radius", [5.0, 50.0, 500.0])
def test_on_rays_it_follows_the_radius_and_sectors_go_round(radius):
    quarters = (np.arange(RAYS) + 30) % RAYS // 180
    result = analyse_topics(GENETIC_TOPICS, disc(1), [front_of(quarters, radius)])
    assert result.curves[LOCAL_HETEROZYGOSITY].value == pytest.approx([4 / (2 * np.pi * radius)])
    assert result[SURVIVING_SECTORS].value == 4
    assert not result.fits
    assert not result.remarks


def test_too_few_rays_for_the_sectors_are_remarked_on():
    (remark,) = analyse_topics(
        GENETIC_TOPICS, disc(1), [front_of(np.arange(RAYS) // 3, 5.0)]
    ).remarks
    assert "raise record.rays" in remark


def test_a_point_has_one_type():
    case = radial_case(UNIT, 10, intensity=1, record={"types": True})
    result = analyse_topics(GENETIC_TOPICS, case, simulate_replicates(case, 2))
    curves = result.curves
    assert set(curves[SECTORS].value) == {1}
    assert set(curves[HETEROZYGOSITY].value) == set(curves[LOCAL_HETEROZYGOSITY].value) == {0}
    assert not result.estimates
    assert "start: {disc: R}" in result.remarks[0]


def colonies_of(cases, rng, count=30):
    """Their mean number of sectors is 8 times the cube root of the disc's radius."""
    results = []
    for case in cases:
        sectors = 8 * float(case.simulation.model.start.radius) ** (1 / 3)
        chance = (sectors - 1) / (RAYS - 1)  # the last ray and the first always differ
        fronts = [front_of(np.cumsum(rng.random(RAYS) < chance), 50.0) for _ in range(count)]
        results.append(analyse_topics(GENETIC_TOPICS, case, fronts, seed=rng.integers(2**32)))
    return results


@pytest.mark.parametrize("stops", [(100, 100, 100), (100, 800, 2700)])
def test_discs_that_stop_alike_or_in_proportion_are_a_family(stops):
    results = colonies_of(map(disc, (1, 8, 27), stops), np.random.default_rng(0))
    (actual,) = colonies.fit_against_the_radius(results)
    assert actual.quantity is RADIUS_EXPONENT
    assert actual.fit.estimate.value == pytest.approx(1 / 3, abs=4 * actual.fit.estimate.error)
    assert colonies.table(results)["start_radius"].tolist() == [1, 8, 27]
    assert not list(colonies.remarks(results, [actual]))


def test_other_discs_are_told_why_they_are_not():
    results = colonies_of([disc(1, 100), disc(8, 200)], np.random.default_rng(0), count=2)
    assert not list(colonies.fit_against_the_radius(results))
    assert "in proportion" in next(colonies.remarks(results, []))


@pytest.mark.verify
def test_the_error_bar_of_the_radius_exponent_covers_the_truth():
    rng = np.random.default_rng(0)
    cases = [disc(radius) for radius in (1, 8, 27)]
    actual = [next(colonies.fit_against_the_radius(colonies_of(cases, rng))) for _ in range(100)]
    assert_fits_cover([each.fit for each in actual], 1 / 3)
