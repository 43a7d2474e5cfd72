"""The `snapshot` command, judged by the pixels that it draws."""

import numpy as np
import pytest
from PIL import Image

import slfvrun as api
from tests.cli.in_process import invoke
from tests.support import CLEAN, slfvrun


def test_the_front_the_types_and_an_animation(tmp_path):
    def colours(name, *options):
        slfvrun("snapshot", CLEAN, "--out", tmp_path / name, *options)
        counts = Image.open(tmp_path / name).convert("RGB").getcolors(10**6)
        return {colour for count, colour in counts if count > 500}

    blue, orange = (0, 114, 178), (230, 159, 0)
    assert {blue, orange} <= colours("a.png", "--front", "--zoom", 4, "--time", 40)
    assert len(colours("b.png", "--types")) > 6
    assert colours("c.gif", "--frames", 5, "--zoom", "2:5,-1:1")
    assert Image.open(tmp_path / "c.gif").n_frames == 5


def test_the_continuum_and_a_colony_with_its_lineages(tmp_path):
    def picture(*options):
        invoke("snapshot", CLEAN, "--out", tmp_path / "a.png", *options)
        pixels = np.array(Image.open(tmp_path / "a.png").convert("RGB"))
        return pixels[100:-120, 150:-60]  # within the axes

    def share(pixels, colour):
        return np.all(pixels == colour, axis=2).mean()

    flat = picture("--set", "domain.step=0", "--front")
    assert 0.5 < share(flat, (0, 114, 178)) < 1
    plane = "domain={radius: 4, step: 0}"
    colony = ["--set", "start={disc: 1}", "--set", plane, "--set", "intensity=1"]
    plain, with_lineages = picture(*colony), picture(*colony, "--lineages")
    assert share(with_lineages, (255, 255, 255)) == pytest.approx(
        share(plain, (255,) * 3), abs=0.02
    )
    assert np.mean(with_lineages.max(axis=2) < 60) > 2 * np.mean(plain.max(axis=2) < 60) > 0
    assert len(np.unique(picture(*colony, "--types").reshape(-1, 3)[::97], axis=0)) > 10
    refused = slfvrun("snapshot", CLEAN, "--out", tmp_path / "a.png", *colony, "--front", status=2)
    assert "only a half-plane" in refused.stderr


@pytest.mark.parametrize("config", ["sectors", "colony"])
def test_time_zero_needs_less_memory_than_the_whole_run(config, monkeypatch):
    monkeypatch.setattr("slfvrun.pictures.snapshots.allowed_memory", lambda: 20e6)
    experiment = api.load_config(config)
    with pytest.raises(api.InputError, match="this picture needs"):
        api.snapshot(experiment, types=True)
    assert api.snapshot(experiment, types=True, time=0).axes[0].get_title("left") == "t = 0"


def test_three_dimensions_show_a_slice_with_a_map_and_one_shows_a_history(tmp_path):
    small = {"domain": {"width": 400, "height": 10, "depth": 5}}
    figure = api.snapshot(api.load_config("cubes", small), time=3, front=True)
    slice_axes, _, map_axes = figure.axes
    assert slice_axes.get_title("left") == "t = 3, z = 0"
    assert map_axes.images[0].get_extent() == pytest.approx((-2.5, 2.5, -5, 5), abs=0.02)
    heights, (x, _) = map_axes.images[0].get_array(), slice_axes.lines[-1].get_data()
    assert heights[:, heights.shape[1] // 2].mean() == pytest.approx(x.mean(), abs=0.2)

    (axes,) = api.snapshot(api.load_config("cubes", {"dimension": 1}), time=60).axes
    assert (axes.get_ylabel(), *axes.get_ylim()) == ("t", pytest.approx(0), pytest.approx(60))
    invoke(
        "snapshot",
        "cubes",
        "--set=dimension=1",
        "--zoom=9",
        "--frames=3",
        "--out",
        tmp_path / "a.gif",
    )
    assert Image.open(tmp_path / "a.gif").n_frames == 3
    for option in ("types", "lineages"):
        with pytest.raises(api.InputError, match=f"`{option}`: .*only in two dimensions"):
            api.snapshot(api.load_config("cubes"), **{option: True})
