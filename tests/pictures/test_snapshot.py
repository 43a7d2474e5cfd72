"""The `snapshot` command, judged by the pixels that it draws."""

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from scipy import ndimage

import slfvrun as api
from slfvrun.plotting.style import BLUE, ORANGE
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
    monkeypatch.setattr("slfvrun.run.fresh_replicate.allowed_memory", lambda: 20e6)
    experiment = api.load_config(config)
    with pytest.raises(api.InputError, match="this needs"):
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


def discs(width, height):
    return api.load_config(
        {
            "seed": 3,
            "replicates": 1,
            "domain": {"width": width, "height": height, "margin": 2, "step": 0},
            "intensity": 1,
            "shapes": {"kind": "ellipses", "sizes": [{"width": 2, "height": 2}]},
        }
    )


def pixels_of(colour, figure):
    return np.isclose(figure.axes[0].images[0].get_array(), to_rgb(colour)).all(axis=2)


@pytest.mark.parametrize("boundary", ["open", "periodic"])
def test_overhangs_are_those_of_the_whole_box_at_any_zoom(boundary):
    experiment = api.load_config(CLEAN, {"domain.boundary": boundary})
    whole = api.snapshot(experiment, time=40, front=True)
    left, _, bottom, _ = whole.axes[0].images[0].get_extent()
    empty, orange = ~pixels_of(BLUE, whole), pixels_of(ORANGE, whole)

    # Flood the empty space from the far end of the box.
    ahead = np.logical_and.accumulate(empty[:, ::-1], axis=1)[:, ::-1]
    copies = (5 if boundary == "periodic" else 1, 1)
    flooded = ndimage.binary_propagation(np.tile(ahead, copies), mask=np.tile(empty, copies))
    assert np.array_equal(orange, np.split(flooded, copies[0])[copies[0] // 2] & ~ahead)
    assert (empty & ~ahead & ~orange).any()

    for low in np.arange(-2, 2, 0.5):
        zoomed = api.snapshot(experiment, time=40, front=True, zoom=(1, 6, low, low + 0.25))
        part = pixels_of(ORANGE, zoomed)
        row, column = int((low - bottom) / 0.05), int((1 - left) / 0.05)
        assert np.array_equal(part, orange[row : row + 6, column : column + 101])


def test_no_hole_in_a_slice_is_shown_as_closed():
    experiment = api.load_config("cubes", {"domain": {"width": 20, "height": 10, "depth": 5}})
    figure = api.snapshot(experiment, time=3, front=True)
    white = pixels_of("white", figure)
    assert pixels_of(ORANGE, figure).any()
    assert np.all(white[:, 1:] >= white[:, :-1])


def inches_per_length(axes):
    lengths = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    return axes.get_position().size * axes.figure.get_size_inches() / lengths


@pytest.mark.parametrize(
    ("width", "height", "label", "stretch"),
    [(200, 20, "y", 1), (4, 100, "y", 1), (996, 6, "y, stretched ×7", 7)],
)
def test_a_long_box_is_to_scale_or_says_by_how_much_it_is_not(width, height, label, stretch):
    (axes,) = api.snapshot(discs(width, height), time=1).axes
    across, up = inches_per_length(axes)
    assert (axes.get_ylabel(), up / across) == (label, pytest.approx(stretch))


@pytest.mark.parametrize("depth", [2, 30])
def test_the_map_of_a_front_is_to_scale(depth):
    experiment = api.load_config("cubes", {"domain": {"width": 10, "height": 20, "depth": depth}})
    across, up = inches_per_length(api.snapshot(experiment, time=1, front=True).axes[2])
    assert across == pytest.approx(up)


def test_lineages_go_on_across_the_edge_of_a_periodic_box():
    experiment = api.load_config(CLEAN, {"domain.boundary": "periodic", "domain.height": 1})
    (axes,) = api.snapshot(experiment, lineages=True).axes
    steps = np.array(axes.collections[0].get_segments())  # by step, child or parent, and x or y
    assert np.abs(np.diff(steps[:, :, 1])).max() < 0.5
    above, below = ((sign * steps[:, :, 1] > 0.5).any(axis=1).sum() for sign in (1, -1))
    assert above > 0
    assert below > 0
