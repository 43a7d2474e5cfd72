"""The figures' font, cut down once. Otherwise most of a PDF's time goes on cutting it down anew."""

import contextlib
import functools
import tempfile
from collections.abc import Iterator
from pathlib import Path

import matplotlib as mpl
from fontTools import subset
from matplotlib import font_manager

_WHOLE = "DejaVu Sans"  # supplies any character that the small font lacks
_SMALL = "slfvrun Sans"
_FAMILY_NAME_IDS = (1, 16)
_POSTSCRIPT_NAME_ID = 6
_CHARACTERS = "".join(map(chr, range(0x20, 0x7F))) + "αβγδεζηθλμνξρστχΓΔ†–−…·×±→∞√⁻⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂"


@contextlib.contextmanager
def small_font() -> Iterator[None]:
    families = [_WHOLE]
    with contextlib.suppress(OSError):  # no room for a temporary file
        if Path(_registered().name).exists():
            families = [_SMALL, _WHOLE]
    with mpl.rc_context({"font.family": families}):
        yield


@functools.cache
def _registered() -> tempfile.TemporaryDirectory[str]:
    """The folder that holds it, for as long as this process lives."""
    options = subset.Options(drop_tables=["FFTM", "GDEF", "GPOS", "GSUB", "MATH"], legacy_kern=True)
    with subset.load_font(Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=_CHARACTERS)
        subsetter.subset(font)
        for name in font["name"].names:
            if name.nameID in _FAMILY_NAME_IDS:
                name.string = _SMALL
            elif name.nameID == _POSTSCRIPT_NAME_ID:
                name.string = _SMALL.replace(" ", "")
        folder = tempfile.TemporaryDirectory()
        path = Path(folder.name, "small.ttf")
        font.save(path)
    font_manager.fontManager.addfont(path)
    return folder
