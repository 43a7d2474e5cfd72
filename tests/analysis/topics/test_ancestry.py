import functools

import numpy as np
import pytest

from slfvrun.analysis.topics import ancestry
from slfvrun.analysis.topics.ancestry import (
    FOUNDERS,
    LINEAGES,
    LINEAGES_DECAY,
    MEDIAN_TIME,
    PAIR_TIME,
    UNRELATED,
    WANDER_RMS,
    WANDERING,
)
from slfvrun.analysis.topics.support import trees
from tests.analysis.made_up import advice_for, assert_results_cover, made_up, walk
from tests.analysis.topics.genetic import analyse_topics, simulate_replicates
from tests.support import case_of, radial_case, sizes

UNIT = sizes((1, 1))
SAMPLES = 200
END = 1000.0
TIMES = 10 ** (np.arange(25) / 8)


def strip(samples, boundary="periodic", length=50, stop=20, windows=None):
    """With its samples 1 apart."""
    record = {"ancestry": {"samples": samples}, "profile_spacing": 1}
    if boundary == "open":
        record["front_span"] = [1 - samples // 2, samples // 2]
    return case_of(
        UNIT,
        length,
        max(samples, 2),
        1,
        boundary,
        step=0,
        intensity=1,
        stop={"time": stop},
        record=record,
        analysis={"resamples": 100, "windows": windows or {}},
    )


def comb(gaps):
    """The tree in which neighbours meet at the ages `gaps`, unless those are past the end."""
    count = len(gaps) + 1
    parents = [-1] * count
    ages = [0.0] * count
    tops = list(range(count))  # these two are kept up at both ends of each run of samples
    other_end = list(range(count))
    for gap in np.argsort(gaps)[: np.count_nonzero(gaps < END)]:
        left, right = other_end[gap], other_end[gap + 1]
        parents[tops[gap]] = parents[tops[gap + 1]] = len(parents)
        tops[left] = tops[right] = len(parents)
        other_end[left], other_end[right] = right, left
        parents.append(-1)
        ages.append(gaps[gap])
    for node in np.flatnonzero(np.array(parents) == -1):
        parents[node] = len(parents)
        parents.append(-1)
        ages.append(END)
    zeros = np.zeros(len(ages))
    return made_up(
        tree_parent=np.array(parents),
        tree_time=np.array(ages),
        tree_x=zeros,
        tree_y=zeros,
        lineage_t=TIMES,
        lineage_wander=TIMES ** (4 / 3),
        end_time=END,
    )


def test_a_tree_by_hand():
    replicate = comb(np.array([2.0, 30, np.inf]))
    result = analyse_topics([ancestry.TOPIC], strip(4, "open"), [replicate] * 2)
    curves = result.curves
    assert result[FOUNDERS].value == 2
    assert curves[LINEAGES].value[::8].tolist() == [4, 3, 2, 2]
    assert curves[UNRELATED].x.tolist() == [1, 2]
    assert curves[UNRELATED].value == pytest.approx([1 / 3, 1 / 2])
    # Of 2, 30 and never, the median is 30. It would be 16 with the last left out.
    assert curves[MEDIAN_TIME].value[0] == pytest.approx(30, rel=0.1)
    assert curves[WANDER_RMS].value == pytest.approx(TIMES ** (2 / 3))


def test_pairs_go_round_a_periodic_front_and_mostly_unrelated_ones_have_no_median():
    replicate = comb(np.array([2.0, np.inf, np.inf]))
    curves = analyse_topics([ancestry.TOPIC], strip(4), [replicate]).curves
    assert curves[UNRELATED].value.tolist() == [3 / 4, 1]
    assert np.isnan(curves[MEDIAN_TIME].value).all()


def test_the_counts_and_ages_are_those_that_tskit_finds():
    (replicate,) = simulate_replicates(strip(60), 1)
    tree = replicate.tree_sequence().first()
    parents, ages, times = replicate.tree_parent, replicate.tree_time, replicate.lineage_t
    counts = trees.lineage_counts(parents, ages, times)
    assert counts.tolist() == [tree.num_lineages(time) for time in times]
    first, second = np.triu_indices(60, 1)
    ancestors = np.array([tree.mrca(*pair) for pair in zip(first, second, strict=True)])
    expected = np.where(ancestors < 0, np.inf, ages[ancestors])
    assert 0 < np.isinf(expected).mean() < 1
    np.testing.assert_array_equal(
        trees.common_ancestor_ages(parents, ages, first, second), expected
    )


def test_from_a_point_all_pairs_are_related_and_an_arc_apart():
    case = radial_case(UNIT, 15, intensity=1, record={"ancestry": {"samples": 24}})
    replicates = simulate_replicates(case, 3)
    result = analyse_topics([ancestry.TOPIC], case, replicates)
    unrelated = result.curves[UNRELATED]
    radius = np.mean([np.hypot(each.tree_x, each.tree_y)[:24] for each in replicates])
    assert result[FOUNDERS].value == 1
    assert not unrelated.value.any()
    assert unrelated.x[0] == pytest.approx(2 * np.pi * radius / 24)


@pytest.mark.parametrize(("samples", "stop"), [(1, 1e-6), (8, 1e-6), (2, 0.11), (1, 10), (4, 10)])
def test_too_small_a_run_is_told_what_to_enlarge(samples, stop):
    case = strip(samples, stop=stop)
    result = analyse_topics([ancestry.TOPIC], case, simulate_replicates(case, 2))
    for exponent in (WANDERING, LINEAGES_DECAY, PAIR_TIME):
        assert "stop.time to" in advice_for(result, exponent)
        assert result.omitted[exponent].remedy.values["stop.time"] >= 50
    assert result[FOUNDERS].value >= 1


def test_samples_that_are_too_far_apart_are_told_how_many_to_take():
    record = {"ancestry": {"samples": 4}}
    case = case_of(
        UNIT, 2000, 400, 1, "periodic", 0, intensity=1, stop={"time": END}, record=record
    )
    result = analyse_topics([ancestry.TOPIC], case, [comb(np.array([2.0, 30, 500]))] * 2)
    assert result[WANDERING].value == pytest.approx(2 / 3)
    for exponent in (LINEAGES_DECAY, PAIR_TIME):
        assert advice_for(result, exponent).endswith("raise record.ancestry.samples to 400")


def test_a_front_that_stalled_at_the_barrier_is_remarked_on():
    case = strip(8, length=5)
    (remark,) = analyse_topics([ancestry.TOPIC], case, simulate_replicates(case, 2)).remarks
    assert "raise domain.width" in remark


def random_comb(rng):
    """Neighbours are still apart at time t with chance t^(−2/3), independently."""
    replicate = comb(rng.random(SAMPLES - 1) ** (-3 / 2))
    replicate.lineage_wander[:] *= 1 + 0.1 * walk(np.log(1 + TIMES), rng)[0]
    return replicate


@functools.cache
def comb_studies(count):
    rng = np.random.default_rng(0)
    case = strip(SAMPLES, "open", length=2000, stop=END)
    return [
        analyse_topics([ancestry.TOPIC], case, [random_comb(rng) for _ in range(30)], seed)
        for seed in range(count)
    ]


KNOWN_ANSWERS = pytest.mark.parametrize(
    ("quantity", "truth"),
    [
        (FOUNDERS, 1 + (SAMPLES - 1) * END ** (-2 / 3)),
        (LINEAGES_DECAY, 2 / 3),
        (WANDERING, 2 / 3),
        (PAIR_TIME, 3 / 2),
    ],
    ids=lambda value: getattr(value, "name", ""),
)


@KNOWN_ANSWERS
def test_one_study_finds_the_truth(quantity, truth):
    (result,) = comb_studies(1)
    assert result[quantity].value == pytest.approx(truth, abs=4 * result[quantity].error)
    assert result[quantity].error < 0.15 * truth


@pytest.mark.verify
@KNOWN_ANSWERS
def test_error_bars_cover_the_truth(quantity, truth):
    assert_results_cover(comb_studies(100), quantity, truth)


@pytest.mark.verify
def test_error_bars_match_the_scatter_of_simulated_studies():
    """In the process itself, the lineages of a replicate wander and merge together."""
    case = strip(64, length=100, stop=40, windows={"lineages": [3, 12], "pairs": [2, 5]})
    studies = [simulate_replicates(case, 20, seed) for seed in range(60)]
    pooled = analyse_topics([ancestry.TOPIC], case, [each for study in studies for each in study])
    results = [analyse_topics([ancestry.TOPIC], case, study) for study in studies]
    for quantity in ancestry.TOPIC.quantities:
        assert_results_cover(results, quantity, pooled[quantity].value)
