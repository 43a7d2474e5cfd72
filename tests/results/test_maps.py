"""A map is part of its case, and is stored once with the results."""

import logging
import pickle
import shutil
import threading

import numpy as np
import pandas as pd
import pytest
import yaml

import slfvrun as api
from slfvrun.errors import InputError
from tests.engine.habitats.landscapes import box
from tests.support import slfvrun

MAP = np.array([[1, 0.5, 0, 1], [0.2, 1, 1, 1]])
CONFIG = {
    "seed": 2,
    "replicates": 3,
    "intensity": 1,
    "shapes": {"kind": "square", "a": 1},
    "domain": box(18, 8),
    "stop": "covered",
    "habitat": {"map": "land.npy"},
    "record": {"arrival": {"spacing": 2}},
    "sweep": {"habitat.quality.1": [1, 2], "habitat.quality.0": [0]},
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("land.npy", MAP)
    (tmp_path / "land.yaml").write_text(yaml.safe_dump(CONFIG))
    slfvrun("simulate", "land.yaml")
    return tmp_path


def test_a_folder_tops_up_elsewhere_without_the_file(project):
    slfvrun("simulate", "land.yaml", "--out", "whole", "--set", "replicates=5")
    (blob,) = (project / "results/land/blobs").iterdir()
    assert np.array_equal(np.load(blob), MAP.astype(np.float32))
    for name in ("land.npy", "land.yaml"):
        (project / name).unlink()
    shutil.move("results", "moved")
    assert "Ran 4 replicates" in slfvrun("simulate", "moved", "--set", "replicates=5").stdout
    slfvrun("simulate", "moved", "--out", "copy", "--dry-run")
    slfvrun("simulate", "moved", "--out", "copy")
    shutil.rmtree("moved")
    assert (project / "copy/land/blobs" / blob.name).exists()
    pd.testing.assert_frame_equal(
        api.aggregate("copy")["arrival"], api.aggregate("whole")["arrival"]
    )
    stored = api.read_case("copy", "quality.0=0,quality.1=1").case
    assert api.load_config(stored.config).cases[0].key == stored.key


def test_an_edited_map_is_another_model_but_a_moved_one_is_not(project):
    config = api.load_config("land.yaml").cases[0].config
    np.save("other.npy", MAP)
    assert "Nothing" in slfvrun("simulate", "land.yaml", "--set", "habitat.map=other.npy").stdout
    np.save("land.npy", MAP[::-1])
    assert "another map" in slfvrun("simulate", "land.yaml", status=2).stderr
    with pytest.raises(InputError, match="has changed"):
        api.load_config(config)


def test_a_damaged_copy_is_never_used_costs_no_result_and_is_mended(project):
    (blob,) = (project / "results/land/blobs").iterdir()
    blob.write_bytes(blob.read_bytes()[:-4] + bytes(4))
    done = slfvrun("simulate", "results", "--set", "replicates=4", status=1)
    assert "is damaged" in done.stderr
    slfvrun("report", "results")
    assert (project / "results/figures/isochrones.png").exists()
    slfvrun("simulate", "land.yaml")
    assert "Ran 2 replicates" in slfvrun("simulate", "results", "--set", "replicates=4").stdout


def test_an_array_reaches_workers_that_are_not_forks_without_being_sent(tmp_path):
    large = np.kron(MAP, np.ones((300, 300)))
    experiment = api.load_config(CONFIG | {"habitat": {"map": large}, "sweep": None})
    assert len(pickle.dumps(experiment)) > 4 * large.size
    thread = threading.Thread(target=api.simulate, args=(experiment, tmp_path))
    thread.start()
    thread.join()
    assert len(api.read_case(tmp_path)) == 3
    assert len(pickle.dumps(experiment)) < 20_000


def test_the_table_of_arrivals_has_means_only_where_every_replicate_came(tmp_path):
    config = CONFIG | {
        "habitat": {"map": MAP},
        "sweep": None,
        "stop": {"time": 12},
        "replicates": 9,
    }
    folder = api.simulate(api.load_config(config), tmp_path, progress=False)
    table, arrays = api.aggregate(folder)["arrival"], api.read_case(folder)
    assert sorted(set(table.x)) == list(range(0, 19, 2))
    assert sorted(set(table.y)) == [-4, -2, 0, 2]
    times = pd.DataFrame(arrays.arrival_time.reshape(9, -1))
    assert ((table.reached > 0) & (table.reached < 1)).any()
    np.testing.assert_allclose(table.reached, times.notna().mean())
    assert (table.reached_se > 0.1).all()  # nine replicates cannot show that a chance is 0 or 1
    np.testing.assert_allclose(table.arrival_mean, times.mean(skipna=False))
    np.testing.assert_allclose(table.arrival_mean_se, times.sem(skipna=False))
    np.testing.assert_allclose(table.arrival_var, times.var(skipna=False))
    left_out = np.array([times.drop(index).var(skipna=False) for index in times.index])
    np.testing.assert_allclose(table.arrival_var_se, np.sqrt(8 * left_out.var(axis=0)), atol=1e-12)
    assert arrays.to_xarray().arrival_time.dims == ("replicate", "arrival_y", "arrival_x")


@pytest.mark.parametrize("end", [2, 25])
def test_the_summary_is_of_the_land_and_has_a_median_if_half_is_reached(end, tmp_path):
    config = CONFIG | {"habitat": {"map": [[1, 1, 1, 0]]}, "sweep": None, "stop": {"time": end}}
    folder = api.simulate(api.load_config(config), tmp_path, progress=False)
    summary, arrays = api.aggregate(folder)["summary"].iloc[0], api.read_case(folder)
    on_land = pd.DataFrame(arrays.arrival_time[:, :, arrays.arrival_x < 14].reshape(3, -1))
    assert summary.share_reached == pytest.approx(on_land.notna().mean(axis=None))
    median = on_land.quantile(0.5, axis=1, interpolation="lower").mean() if end == 25 else np.nan
    assert summary.median_arrival == pytest.approx(median, nan_ok=True)


COLONY = {"start": {"disc": 2}, "domain": {"radius": 12}}
GENETIC = {"types": True, "ancestry": {"samples": 8, "sites": {"a": {"x": [0, 9], "samples": 3}}}}


@pytest.mark.parametrize("keys", [{}, COLONY], ids=["flat", "radial"])
@pytest.mark.parametrize(
    ("patch", "words"),
    [
        ({"x": [5, 7], "quality": 0.5}, None),
        ({"x": [4, None], "quality": 0}, "could go no further"),
        ({"x": [-30, 30], "quality": 0}, "never left the start"),
    ],
)
def test_a_habitat_gets_curves_and_a_report_but_no_fits_and_a_stall_is_explained(
    patch, words, keys, tmp_path, caplog
):
    patches = [patch, patch | {"x": None, "y": [4, None]}, patch | {"x": None, "y": [None, -4]}]
    patches.append(patch | {"x": [None, -4]})
    config = CONFIG | {"habitat": {"patches": patches}, "sweep": None, "stop": "barrier", **keys}
    experiment = api.load_config(config | {"record": CONFIG["record"] | GENETIC})
    with caplog.at_level(logging.WARNING):
        folder = api.simulate(experiment, tmp_path, progress=False)
        assert caplog.text.count("given up") == bool(words)
        tables = api.aggregate(folder)
    assert not words or caplog.text.count(words) == 2
    assert ("after a long wait" in caplog.text) == bool(words)
    summary = tables["summary"].iloc[0]
    assert summary.stalled == bool(words)
    assert summary[["speed", "speed_limit", "beta2", "gamma_lb_sto"]].isna().all()
    assert tables["fits"].empty
    assert len(tables["front"])
    page = api.report(folder).read_text()
    assert "the habitat is not uniform" in page
    assert (folder / "figures/process.png").exists()


@pytest.mark.parametrize("keys", [{}, COLONY], ids=["flat", "radial"])
def test_a_picture_has_the_map_the_right_way_up_and_to_scale(keys):
    habitat = {"map": [[1, 0], [1, 1]], "x": [-1, 11], "y": [-4, 4]}
    experiment = api.load_config(CONFIG | {"habitat": habitat, "sweep": None, **keys})
    figure = api.snapshot(experiment, time=0)
    (image,) = figure.axes[0].images
    left, right, bottom, top = image.get_extent()
    pixels = image.get_array()

    def colour_at(x, y):
        shares = (y - bottom) / (top - bottom), (x - left) / (right - left)
        return pixels[tuple((np.array(shares) * pixels.shape[:2]).astype(int))]

    assert image.origin == "lower"
    assert colour_at(8, 2).max() < 0.4
    assert colour_at(8, -2).min() == colour_at(3, 2).min() == 1
    inches = figure.axes[0].get_position().size * figure.get_size_inches()
    assert inches[0] / inches[1] == pytest.approx((right - left) / (top - bottom))
