"""The tables of alleles, from a real run, against its arrays."""

import numpy as np
import pytest

import slfvrun as api
from tests.engine.alleles.test_exact import experiment
from tests.engine.habitats.landscapes import box

ALLELES = {"wild": None, "=fit": {"fitness": 1.5, "share": 0.1}, "absent": {"fitness": 1.2}}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    cases = {
        "hard": {},
        "soft": {"selection": "soft"},
        "equal": {"alleles": {"=fit": None, "absent": None, "wild": {"fitness": 2}}},
        "plain": {"alleles": None},
    }
    record = {"types": True, "ancestry": {"samples": 6}}
    config = experiment(ALLELES, [], replicates=30, cases=cases, record=record)
    folder = api.simulate(config, tmp_path_factory.mktemp("alleles"), workers=1, progress=False)
    return folder, api.aggregate(folder)


def test_the_tables_hold_the_means_of_the_stored_counts(study):
    folder, tables = study
    arrays, rows = api.read_case(folder, "hard"), tables["alleles"].query("case == 'hard'")
    times = rows.t.unique()
    assert times[-1] <= arrays.end_time.min() < 1.2 * times[-1]
    counts = arrays.allele_counts[:, : len(times)]
    shares = counts / counts.sum(axis=2, keepdims=True)
    for column, values in (("frequency", shares), ("present", shares > 0), ("fixed", shares == 1)):
        np.testing.assert_allclose(rows[column], values.mean(axis=0).ravel())
        assert (rows[f"{column}_se"] > 0).all()
    assert list(rows.allele[:3]) == list(ALLELES)

    fitness = tables["fitness"].query("case == 'hard'")
    np.testing.assert_allclose(fitness.mean_fitness, (shares @ [1, 1.5, 1.2]).mean(axis=0))
    travelled = fitness.front_speed @ np.diff(times, prepend=0)
    assert travelled == pytest.approx(arrays.front_position[:, arrays.t == times[-1]].mean())
    assert list(arrays.to_xarray().allele_counts.allele) == list(ALLELES)

    summary = tables["summary"].set_index("case")
    assert summary.loc["hard", "surfing_=fit"] == np.mean(arrays.final_allele_counts[:, 1] > 0)
    absent = summary.loc["hard", ["surfing_absent", "surfing_absent_low", "surfing_absent_high"]]
    assert list(absent) == pytest.approx([0, 0, 1 - 0.025 ** (1 / 30)])
    assert np.isnan(summary.loc["plain", "surfing_wild"])


def test_what_selection_falsifies_is_withheld(study):
    summary = study[1]["summary"].set_index("case")
    for column in ("speed", "gamma_determ"):
        assert list(summary.index[summary[column].isna()]) == ["hard"]
    assert list(summary.index[summary.heterozygosity_decay.isna()]) == ["hard", "soft"]
    assert summary.gamma_determ["equal"] == 2 * summary.gamma_determ["plain"]


def test_the_report_draws_frequencies_and_speeds(study):
    page = api.report(study[0]).read_text()
    for words in ("frequencies", "speed", "mean fitness", "95% interval", "Colours are alleles"):
        assert words in page
    for name in ("allele_frequencies", "front_speed", "front_fitness", "process"):
        assert next(study[0].parent.rglob(f"figures/{name}.png"))


def test_a_snapshot_colours_each_allele_as_its_legend_says():
    config = experiment(ALLELES | {"=fit": {"fitness": 1.5, "founders": {"y": [0, 4]}}}, [])
    figure = api.snapshot(config, time=10, alleles=True)
    (image,), (legend,) = figure.axes[0].images, figure.legends
    colours, (left, right, bottom, top) = image.get_array(), image.get_extent()
    y, x = (
        low + (np.arange(count) + 0.5) * (high - low) / count
        for count, low, high in zip(colours.shape, (bottom, left), (top, right), strict=False)
    )
    alleles = api.grow(config, time=10).alleles(*np.meshgrid(x[::7], y[::7]))
    assert len(np.unique(alleles)) == 3
    for patch, name in zip(legend.get_patches(), ALLELES, strict=True):
        has_colour = np.isclose(colours[::7, ::7], patch.get_facecolor()[:3], atol=1e-6).all(axis=2)
        assert np.array_equal(has_colour, alleles == name)
    with pytest.raises(api.InputError, match="this case has no alleles"):
        api.snapshot(api.load_config("transect"), alleles=True)


def tables_of(folder, **keys):
    alleles = {"wild": None, "fit": {"fitness": 6.9, "share": 1}}
    config = experiment(alleles, [], replicates=3, domain=box(5, 12), **keys)
    return api.aggregate(api.simulate(config, folder, workers=1, progress=False))


def test_a_run_far_quicker_than_the_first_allele_has_its_tables(tmp_path):
    assert tables_of(tmp_path)["alleles"].query("allele == 'fit'").frequency.min() == 1


def test_a_run_that_ends_before_its_first_sample_still_says_who_surfed(tmp_path, caplog):
    tables = tables_of(tmp_path, record={"front_interval": 100})
    assert tables["summary"].surfing_fit[0] == 1
    assert "lower record.front_interval" in caplog.text


def test_no_speed_is_given_once_the_wall_holds_the_front_back(tmp_path):
    fitness = tables_of(tmp_path, stop={"time": 2})["fitness"]
    assert fitness.front_speed.dropna().min() > 1
    assert np.isnan(fitness.front_speed.iloc[-1])
    assert (fitness.mean_fitness_se > 0).all()
