"""Maps as their users have them: each gives the same case as the plain array, or a clear error."""

import sys

import numpy as np
import pytest
import rasterio
import yaml
from PIL import Image
from rasterio.transform import Affine

import slfvrun as api
from slfvrun.errors import InputError
from slfvrun.keys import limits
from tests.engine.habitats.landscapes import box

GREYS = np.array([[255, 0, 51, 102], [204, 255, 153, 0], [0, 51, 255, 255]], np.uint8)
IS_CLEAR = GREYS == 153
BASE = {"replicates": 1, "intensity": 1, "shapes": {"kind": "square", "a": 1}, "domain": box(18, 6)}
COLONY = {"start": "point", "domain": {"radius": 50}}
NORTH_UP = Affine(10, 0, 500, 0, -10, 8030)

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


def load(habitat, overrides=None, **keys):
    return api.load_config(BASE | {"habitat": habitat} | keys, overrides).cases[0]


def qualities(case, x, y):
    return case.simulation.model.habitat.qualities_on(np.array(x, float), np.array(y, float))


def write_raster(path, values, transform=NORTH_UP, **options):
    values = values.reshape(-1, *values.shape[-2:])
    shape = dict(zip(("count", "height", "width"), values.shape, strict=True))
    with rasterio.open(
        path, "w", **shape, dtype=values.dtype, transform=transform, **options
    ) as out:
        out.write(values)
    return path


def turned(picture):
    exif = picture.getexif()
    exif[0x0112] = 3  # the camera was upside down
    return picture.rotate(180), {"exif": exif}


def with_alpha(picture):
    picture = picture.convert("RGB")
    picture.putalpha(Image.fromarray(np.where(IS_CLEAR, 0, 255).astype(np.uint8)))
    return picture, {}


PICTURES = {
    "grey.png": lambda picture: (picture, {}),
    "colour.PNG": lambda picture: (picture.convert("RGB"), {}),
    "palette.png": lambda picture: (picture.convert("RGB").quantize(), {}),
    "deep.png": lambda _: (Image.fromarray(257 * GREYS.astype(np.uint16)), {}),
    "deep.pgm": lambda _: (Image.fromarray(257 * GREYS.astype(np.int32)), {}),
    "float.pfm": lambda _: (Image.fromarray((GREYS / 255).astype(np.float32)), {}),
    "plain.bmp": lambda picture: (picture, {}),
    "plain.gif": lambda picture: (picture, {}),
    "turned.png": turned,
    "clear alpha.png": with_alpha,
    "clear grey.png": lambda picture: (picture, {"transparency": 153}),
    "clear palette.png": lambda picture: (picture.convert("P"), {"transparency": 153}),
    "clear deep.png": lambda _: (
        Image.fromarray(257 * GREYS.astype("u2")),
        {"transparency": 39321},
    ),
}


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_runs_from_black_to_white_and_has_no_data_where_it_is_clear(name, tmp_path):
    picture, options = PICTURES[name](Image.fromarray(GREYS))
    picture.save(tmp_path / name, **options)
    expected = np.ma.array(GREYS / 255, mask=IS_CLEAR & name.startswith("clear"))
    assert load({"map": tmp_path / name}).key == load({"map": expected}).key


def test_arrays_files_and_rows_of_any_type_give_one_case(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(GREYS).astype(">f8"))
    write_raster(tmp_path / "a.tif", GREYS, Affine.identity())
    maps = (GREYS, GREYS.tolist(), tmp_path / "a.npy", tmp_path / "a.tif")
    keys = {load({"map": each}).key for each in maps}
    assert keys == {load({"map": [[1]]}, {"habitat.map": GREYS}).key}


def test_the_first_row_is_at_the_top_and_the_map_is_stretched_over_the_margins():
    found = qualities(load({"map": GREYS}), [-0.9, 4.1, 9.1, 18.9, 19.1], [2.9, 0, -2.9])
    assert np.array_equal(found, np.pad(GREYS, ((0, 0), (0, 1))))
    assert np.array_equal(qualities(load({"map": GREYS}, **COLONY), [-49, 49], [49]), [[255, 102]])


@pytest.mark.parametrize("form", ["north.tif", "south.tif", "scaled.tiff", "grid.asc"])
def test_a_raster_has_its_own_edges_and_no_data(form, tmp_path):
    heights = np.where(IS_CLEAR, -9999, GREYS.astype(np.int16) - 51)
    path = tmp_path / form
    if form == "south.tif":
        write_raster(path, heights[::-1], Affine(10, 0, 500, 0, 10, 8000), nodata=-9999)
    elif form == "scaled.tiff":
        write_raster(path, GREYS // 51, nodata=3, crs="EPSG:32632")
        with rasterio.open(path, "r+") as raster:
            raster.scales, raster.offsets = [51], [-51]
    else:
        write_raster(path, heights, nodata=-9999)
    habitat = {"map": path, "origin": [505, 8025], "quality": {-51: 2, 0: 0, 102: 1}}
    found = qualities(load(habitat, **COLONY), [-6, 0, 10, 20, 30], [0, -10, -20])
    assert found.tolist() == [[0, 1, 2, 0, 0.5], [0, 1, 1, 0, 2], [0, 2, 0, 1, 1]]


def test_a_knot_that_is_no_binary_fraction_still_gives_an_obstacle():
    case = load({"map": [[0.1, 0.3]], "quality": {0.1: 0, 0.3: 1}})
    assert qualities(case, [1, 17], [0]).tolist() == [[0, 1]]


def test_patches_are_painted_in_order_and_wrap():
    patches = [{"x": 5, "y": 3, "radius": 2, "quality": 0}, {"x": [5, None], "quality": 3}]
    found = qualities(load({"patches": patches}), [2, 4, 6], [-2, 0])
    assert found.tolist() == [[1, 0, 3], [1, 1, 3]]
    to_the_edge = load({"patches": [{"y": [1, None], "quality": 0}]})
    assert qualities(to_the_edge, [5], [-2.9, 0, 2.9]).ravel().tolist() == [1, 1, 0]


def test_a_path_starts_from_the_config_and_every_key_can_be_swept(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    for name in ("a", "b"):
        np.save(tmp_path / "in" / name, GREYS + (name == "b"))
    habitat = {"map": "a.npy", "quality": {0: 1, 0.5: 2}, "patches": [{"x": [3, 4], "quality": 0}]}
    sweep = {"habitat.map": ["a.npy", "b.npy"], "habitat.patches.0.quality": [0, 0.5]}
    sweep["habitat.quality"] = [{-1.5: 0, 7: 1}]
    config = BASE | {"habitat": habitat, "sweep": sweep}
    (tmp_path / "in" / "c.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    monkeypatch.chdir(tmp_path)
    cases = api.load_config("in/c.yaml").cases
    assert len({case.key for case in cases}) == 4
    assert cases[2].swept["habitat.map"] == "b.npy"
    assert cases[2].config["habitat"]["quality"] == {"-1.5": 0, "7": 1}
    assert api.load_config(cases[3].config).cases[0].key == cases[3].key
    one_knot = load(habitat | {"map": GREYS}, {"habitat.quality.0.5": 3})
    assert one_knot.config["habitat"]["quality"] == {"0": 1, "0.5": 3}
    arrays = api.load_config(BASE | {"sweep": {"habitat.map": [GREYS, GREYS + 1]}}).cases
    assert len({case.name for case in arrays}) == 2


BAD_FILES = {
    "missing.png": (lambda path: None, "no such file"),
    "text.png": (lambda path: path.write_text("hello"), "cannot be read"),
    "text.tif": (lambda path: path.write_text("hello"), "cannot be read"),
    "empty.npy": (lambda path: path.touch(), "cannot be read"),
    "objects.npy": (lambda path: np.save(path, np.array([[None]])), "cannot be read"),
    "colour.npy": (lambda path: np.save(path, np.ones((2, 2, 3))), r"shape \(2, 2, 3\)"),
    "words.npy": (lambda path: np.save(path, np.array([["a"]])), "real numbers"),
    "infinite.npy": (lambda path: np.save(path, [[1, np.inf]]), "infinite"),
    "negative.npy": (lambda path: np.save(path, [[1, -3]]), "from -3 to 1.*habitat.quality"),
    "black.png": (lambda path: Image.new("L", (2, 2)).save(path), "every quality is 0"),
    "void.npy": (lambda path: np.save(path, [[np.nan]]), "no data"),
    "degrees.tif": (lambda path: write_raster(path, GREYS, crs="EPSG:4326"), "degrees.*project"),
    "bands.tif": (lambda path: write_raster(path, np.array([GREYS] * 3)), "3 bands"),
    "tilted.tif": (lambda path: write_raster(path, GREYS, Affine.rotation(9)), "rotated"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_map_is_refused_with_its_cause(name, tmp_path):
    make, words = BAD_FILES[name]
    make(tmp_path / name)
    with pytest.raises(InputError, match=rf"habitat\.map: .*{words}"):
        load({"map": tmp_path / name})


@pytest.mark.parametrize("name", ["a.png", "a.asc", "a.tif", "a.npy"])
def test_a_map_that_is_cut_short_or_too_large_is_refused(name, tmp_path, monkeypatch):
    path, values = tmp_path / name, np.random.default_rng(0).integers(1, 255, (60, 60), np.uint8)
    write = {".png": lambda path, _: Image.fromarray(values).save(path), ".npy": np.save}
    write.get(path.suffix, write_raster)(path, values)
    assert limits.MAP_PIXELS >= 10_000**2
    with monkeypatch.context() as patch, pytest.raises(InputError, match="past the limit"):
        patch.setattr(limits, "MAP_PIXELS", 3599)
        load({"map": path})
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="cannot be read"):
        load({"map": path})


@pytest.mark.parametrize(
    ("name", "transform", "words", "answer"),
    [
        ("a.asc", Affine(1 / 120, 0, -0.01, 0, -1 / 120, 0.01), "in degrees", {"x": [-1, 1]}),
        ("a.tif", Affine.identity(), "white is not 1", {"quality": {0: 0, 255: 1}}),
    ],
)
def test_a_raster_that_may_be_misread_gets_a_warning(
    name, transform, words, answer, tmp_path, caplog
):
    habitat = {"map": write_raster(tmp_path / name, GREYS, transform)}
    load(habitat | answer)
    assert not caplog.text
    load(habitat)
    assert words in caplog.text


def test_a_patch_outside_the_box_gets_a_warning():
    patches = [{"x": 5, "y": 9, "radius": 1, "quality": 0}, {"x": [500, 600], "quality": 0}]
    (warning,) = load({"patches": patches}).simulation.warnings()
    assert "habitat.patches.1 lies outside" in warning


def test_without_rasterio_the_error_says_how_to_install_it(tmp_path, monkeypatch):
    path = write_raster(tmp_path / "a.tif", GREYS)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match="pip install rasterio"):
        load({"map": path})


@pytest.mark.parametrize("keys", [{}, COLONY], ids=["flat", "radial"])
def test_a_start_off_the_map_is_refused_with_an_origin_that_works(keys, tmp_path):
    habitat = {"map": write_raster(tmp_path / "a.tif", GREYS * (GREYS < 255))}
    with pytest.raises(InputError, match="off the map") as refusal:
        load(habitat, **keys)
    advice = yaml.safe_load(str(refusal.value).partition("try `")[2].rstrip("`"))
    assert qualities(load(habitat, advice, **keys), [0], [0]) > 0


@pytest.mark.parametrize(
    ("habitat", "keys", "words"),
    [
        ({"map": [[1, 2], [1]]}, {}, "rows of one length"),
        ({"map": GREYS, "quality": {0: 0}}, {}, "every quality is 0"),
        ({"map": GREYS, "quality": {0: -1}}, {}, "0 or more"),
        ({"map": GREYS, "quality": {"sea": 0}}, {}, "not a finite number"),
        ({"map": GREYS, "quality": {1: 0, "1.0": 1}}, {}, "the same"),
        ({"map": GREYS, "x": [4, 2]}, {}, "range is empty"),
        ({"origin": [1, 2]}, {}, "goes with `map`"),
        ({"patches": [{"x": [1, 2]}]}, {}, "quality is missing"),
        ({"map": GREYS}, {"domain": box(18, 6) | {"step": 0.5}}, "set domain.step to 0"),
        ({"map": GREYS}, {"dimension": 3}, "two dimensions"),
        (None, {"stop": "covered"}, "arrival"),
        (None, {"record": {"arrival": {"spacing": 1e-3}}}, "raise it to 0.0038"),
        (None, {"record": {"arrival": {"spacing": 1}}, "dimension": 3}, "two dimensions"),
    ],
)
def test_bad_keys_are_refused(habitat, keys, words):
    with pytest.raises(InputError, match=words):
        load(habitat, **keys)
