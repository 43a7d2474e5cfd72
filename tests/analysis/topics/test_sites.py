"""sites.csv and spectrum.csv, against pairs that are counted one by one."""

import itertools
import logging
import math

import numpy as np
import pandas as pd
import pytest
import tskit

import slfvrun as api
from slfvrun.analysis.families import independent
from slfvrun.analysis.stats.means import mean_of_known, ratio_of_means
from slfvrun.analysis.stats.shares import mean_share
from slfvrun.analysis.study import analyse_study
from tests.cli.in_process import invoke

NAMES = ["=St. Ives", "<b>$x$ & _", "pop_0", "no", "never"]
SITES = [
    {"x": [0, 2], "samples": 5},
    {"x": 8, "y": 5, "radius": 2, "samples": 4, "time": 7},
    {"x": 8, "y": -5, "radius": 2, "samples": 1},
    {"x": 18.5, "y": 0, "radius": 1, "samples": 3},
    {"x": 28, "y": 0, "radius": 1, "samples": 2, "time": 1},
]
CONFIG = {
    "seed": 4,
    "replicates": 12,
    "domain": {"width": 30, "height": 12, "margin": 1, "step": 0, "boundary": "periodic"},
    "intensity": 1,
    "shapes": {"kind": "square", "a": 1},
    "stop": {"time": 12},
    "record": {"ancestry": {"samples": 6, "sites": dict(zip(NAMES, SITES, strict=True))}},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return api.simulate(api.load_config(CONFIG), tmp_path_factory.mktemp("sites"), progress=False)


@pytest.fixture(scope="module")
def tables(folder):
    return api.aggregate(folder)


@pytest.fixture(scope="module")
def genealogies(folder):
    return [api.read_replicate(folder, index).tree_sequence() for index in range(12)]


def by_pairs(trees, a, b):
    """Return the means of: sharing a founder, the ancestor's age, and the branches between."""
    tree, rows = trees.first(), []
    for u, v in itertools.product(trees.samples(population=a + 1), trees.samples(population=b + 1)):
        if u != v:
            is_related = tree.mrca(u, v) != tskit.NULL
            age = tree.tmrca(u, v) if is_related else 12
            rows.append((is_related, age, 2 * age - tree.time(u) - tree.time(v)))
    return np.mean(rows, axis=0) if rows else np.full(3, np.nan)


def test_each_pair_of_sites_has_the_means_of_its_pairs_of_samples(tables, genealogies):
    rows = tables["sites"].set_index(["site_a", "site_b"])
    assert len(rows) == 15
    for a, b in itertools.combinations_with_replacement(range(5), 2):
        row = rows.loc[NAMES[a], NAMES[b]]
        values = pd.DataFrame([by_pairs(trees, a, b) for trees in genealogies]).dropna()
        names = ["common_founder", "pair_time", "divergence"]
        errors = values.sem()
        errors[0] = mean_share(values[0].to_numpy())[1]  # which is never 0
        for found, expected in ((names, values.mean()), ([f"{n}_se" for n in names], errors)):
            np.testing.assert_allclose(row[found].astype(float), expected, atol=1e-9)
        within = np.nansum(
            [by_pairs(genealogies[k], c, c)[2] for k in values.index for c in (a, b)] or np.nan
        )
        if 2 not in (a, b) and len(values):  # a single sample has no diversity
            assert row.fst == pytest.approx(1 - 2 * within / (within + 2 * values[2].sum()))
    assert 0 < rows.loc[NAMES[0], NAMES[1]].common_founder < 1
    assert rows.loc[NAMES[1], NAMES[2]].distance == 2  # across the periodic boundary
    assert math.isnan(rows.loc[NAMES[1], NAMES[2]].fst)


def test_the_fst_of_one_replicate_is_tskits(tmp_path):
    folder = api.simulate(api.load_config(CONFIG, {"replicates": 1}), tmp_path, progress=False)
    trees = api.read_replicate(folder).tree_sequence()
    expected = trees.Fst([trees.samples(population=k) for k in (1, 2)], mode="branch")
    assert api.aggregate(folder)["sites"].fst[1] == pytest.approx(expected)


def test_the_tables_say_how_often_a_site_had_no_samples(folder, tables, genealogies, caplog):
    own = tables["sites"].query("site_a == site_b").set_index("site_a")
    sampled = sum(len(trees.samples(population=4)) > 0 for trees in genealogies)
    assert 1 < sampled < 12
    assert own.replicates.tolist() == [12, 12, 12, sampled, 0]
    assert own["empty"].tolist() == pytest.approx([0, 0, 0, 1 - sampled / 12, 1])
    with caplog.at_level(logging.WARNING):
        api.aggregate(folder)
    assert "no samples at no, never" in caplog.text


def test_a_time_that_the_run_did_not_reach_is_counted_apart(tmp_path):
    late = {"stop": "barrier", "record.ancestry.sites.never.time": 900, "replicates": 2}
    folder = api.simulate(api.load_config(CONFIG, late), tmp_path, progress=False)
    last = api.aggregate(folder)["sites"].iloc[-1]
    assert (last.unreached, last["empty"], last.replicates) == (1, 0, 0)


def test_the_spectrum_is_the_length_of_the_branches_above_each_count(tables, genealogies):
    lengths = np.zeros((12, 6))
    for row, trees in zip(lengths, genealogies, strict=True):
        tree = trees.first(tracked_samples=trees.samples(population=1))
        for node in tree.nodes():
            row[tree.num_tracked_samples(node)] += tree.branch_length(node)
    rows = tables["spectrum"][tables["spectrum"].site == NAMES[0]]
    assert rows["count"].tolist() == [1, 2, 3, 4]
    np.testing.assert_allclose(rows.branch_length, lengths.mean(axis=0)[1:5])
    np.testing.assert_allclose(rows.branch_length_se, pd.DataFrame(lengths).sem()[1:5])


def test_each_site_is_a_population_whose_samples_have_its_time(genealogies):
    trees = genealogies[0]
    assert [each.metadata["name"] for each in trees.populations()] == ["pop_0_", *NAMES]
    assert trees.samples(population=0).tolist() == list(range(6))
    assert set(trees.nodes_time[trees.samples(population=2)]) == {12 - 7}
    x, y = trees.individuals_location[trees.samples(population=2)].T
    assert np.all(np.hypot(x - 8, (y + 1) % 12 - 6) <= 2)


def test_the_fronts_own_statistics_leave_the_sites_out(tables, tmp_path):
    experiment = api.load_config(CONFIG, {"record.ancestry.sites": None})
    without = api.aggregate(api.simulate(experiment, tmp_path, progress=False))
    for name in ("summary", "lineages", "pairs"):
        pd.testing.assert_frame_equal(tables[name], without[name])


def test_cases_that_share_a_growth_count_once_and_have_no_trend(tmp_path):
    sweep = {"sweep": {"record.ancestry.sites.no.x": [5, 6, 7]}}
    study = analyse_study(api.simulate(api.load_config(CONFIG | sweep), tmp_path, progress=False))
    assert (len(study.results), len(independent(study.results))) == (3, 1)
    assert not study.family_fits


def test_names_stay_text_in_tables_pages_and_pictures(folder, tmp_path):
    assert NAMES[1] in invoke("aggregate", folder, "--out", tmp_path)
    assert ",'=St. Ives,<b>$x$ & _," in (tmp_path / "sites.csv").read_text()
    page = api.report(folder, out=tmp_path).read_text()
    assert "&lt;b&gt;$x$ &amp; _" in page
    assert "<b>$x" not in page
    for name in ("diversity", "fst", "spectrum"):
        assert (tmp_path / f"figures/site_{name}.png").exists()
    axes = api.snapshot(api.load_config(CONFIG), lineages=True).axes[0]
    assert {text.get_text() for text in axes.texts} >= {NAMES[0], f"{NAMES[1]}, t = 7"}
    assert api.read_case(folder).to_xarray().site_time.sel(site="never").mean() == 1


def test_the_errors_cover_the_scatter_even_if_most_replicates_have_no_value():
    rng = np.random.default_rng(0)
    below = np.where(rng.random((60, 4000)) < 0.3, rng.gamma(9, size=(60, 4000)), np.nan)
    for values, errors in (mean_of_known(below), ratio_of_means(below**1.5 + 3, below)):
        assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.08)
