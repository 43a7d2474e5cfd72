"""Reading a map from a picture, a NumPy file or a GIS raster."""

import contextlib
import functools
import os
import warnings
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from slfvrun.errors import InputError
from slfvrun.keys import limits
from slfvrun.model.habitats.contents import MapContents, check_size, contents_of

_RASTER_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid", ".txt": "AAIGrid"}
_KINDS = "a picture such as a PNG, a .npy file, a GeoTIFF or an ASCII grid (.asc)"
_COARSEST_IN_DEGREES = 0.5  # the side of a pixel
_IN_DEGREES = (
    "x",
    "it names no projection, and seems to be in degrees; if so, mark it with `rio edit-info FILE "
    "--crs EPSG:4326` and then project it, or else give habitat.x",
)
_AS_THEY_ARE = (
    "quality",
    "a TIFF's values are taken as they are, so white is not 1; "
    "give habitat.quality, such as `{0: 0, 255: 1}`, or save it as a PNG",
)


class MapFile(NamedTuple):
    """What a file gives."""

    contents: MapContents
    edges: list[list[Fraction]] | None = None  # the x and the y of a raster that knows its place
    is_picture: bool = False
    doubt: tuple[str, str] | None = None  # a key, and a warning for a config that lacks it


@contextlib.contextmanager
def reading_each_file_once() -> Iterator[None]:
    """Keep the maps that are read until their cases are built. The next config reads afresh."""
    try:
        yield
    finally:
        read_map_file.cache_clear()
        read_map_rows.cache_clear()


@functools.cache
def read_map_rows(rows: tuple[tuple[float, ...], ...]) -> MapFile:
    """Return the map that a config has written out."""
    return MapFile(contents_of(rows))


@functools.cache
def read_map_file(path: Path) -> MapFile:
    """Read a map, or raise an InputError that gives the cause, but not the path."""
    if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        raise InputError("no such file; check the path, which starts from the config's folder")
    suffix = path.suffix.lower()
    try:
        if suffix in _RASTER_DRIVERS:
            return _read_raster(path, _RASTER_DRIVERS[suffix])
        if suffix in (".npy", ""):  # the copy that is stored with results has no suffix
            return MapFile(contents_of(np.lib.format.open_memmap(path, mode="r")))
        return _read_picture(path)
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        cause = getattr(error, "strerror", None) or error.__cause__ or error
        raise InputError(f"it cannot be read ({cause}); give {_KINDS}") from None


def _read_picture(path: Path) -> MapFile:
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as opened:
            check_size(opened.size[::-1])
            opened.load()
            ImageOps.exif_transpose(opened, in_place=True)  # as a viewer shows it
            picture: Any = opened
            if picture.mode.startswith("I"):  # 16 bits
                grey, white = np.asarray(picture), 65535
                is_clear = grey == picture.info.get("transparency", -1)
            elif picture.mode == "F":
                grey, white, is_clear = np.asarray(picture), 1, np.ma.nomask
            elif "A" in picture.mode or "transparency" in picture.info:
                picture = picture.convert("RGBA")
                grey, white = np.asarray(picture.convert("L")), 255
                is_clear = np.asarray(picture.getchannel("A")) < 128
            else:
                grey, white, is_clear = np.asarray(picture.convert("L")), 255, np.ma.nomask
    except Image.DecompressionBombError:
        raise InputError(
            f"it is past the limit of {limits.MAP_PIXELS:,} pixels; crop it, or make it coarser"
        ) from None
    return MapFile(contents_of(np.ma.array(grey, mask=is_clear), white), is_picture=True)


def _read_raster(path: Path, driver: str) -> MapFile:
    try:
        import rasterio
    except ImportError:
        raise InputError(
            "a GIS raster needs rasterio; run `pip install rasterio`, "
            "or `pip install '.[gis]'` in slfvrun's folder"
        ) from None

    with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver=driver) as raster:
        check_size(raster.shape)
        if raster.crs and raster.crs.is_geographic:
            raise InputError(
                "it is in degrees, in which east and north have different scales; project it "
                "first, as `rio warp IN.tif OUT.tif --dst-crs EPSG:3035` does for Europe"
            )
        bands = sum(meaning.name != "alpha" for meaning in raster.colorinterp)
        if bands != 1:
            raise InputError(
                f"it has {bands} bands; keep one, as `rio stack IN.tif OUT.tif --bidx 1` does, "
                "or save a colour picture as a PNG"
            )
        place, has_crs = raster.transform, bool(raster.crs)
        if place.b or place.d:
            raise InputError("it is rotated; turn it to the north, with `rio warp IN.tif OUT.tif`")
        values = raster.read(1, masked=True)
        if (raster.scales[0], raster.offsets[0]) != (1, 0):
            values = values * raster.scales[0] + raster.offsets[0]
    if place.is_identity:  # it has no place, like a picture
        return MapFile(
            contents_of(values), doubt=_AS_THEY_ARE if values.dtype.kind == "u" else None
        )
    rows, columns = values.shape
    ends = (place.c, place.c + columns * place.a), (place.f, place.f + rows * place.e)
    edges = [sorted(Fraction(f"{end:.15g}") for end in pair) for pair in ends]
    north_up = values[:: -1 if place.e > 0 else 1, :: -1 if place.a < 0 else 1]
    is_fine = not has_crs and abs(place.a) < _COARSEST_IN_DEGREES
    fits_the_globe = np.abs(ends[0]).max() <= 360 and np.abs(ends[1]).max() <= 90
    return MapFile(
        contents_of(north_up), edges, doubt=_IN_DEGREES if is_fine and fits_the_globe else None
    )
