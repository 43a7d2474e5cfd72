"""A small copy of the figures' font, which makes their PDFs quicker to write.

For every PDF, matplotlib cuts the font down to the characters in use, and that is slow for a font
as large as DejaVu Sans. So we cut it down once, to the characters that figures usually need.
"""

import contextlib
import functools
import tempfile
from collections.abc import Iterator
from pathlib import Path

import matplotlib as mpl
from fontTools import subset
from matplotlib import font_manager

_FULL_FAMILY = "DejaVu Sans"  # supplies any character that the small font lacks
_SMALL_FAMILY = "slfvrun Sans"
# These number the entries of a TrueType font's table of names.
_FAMILY_NAME_IDS = (1, 16)
_POSTSCRIPT_NAME_ID = 6
_CHARACTERS = "".join(map(chr, range(0x20, 0x7F))) + "αβγδεζηθλμνξρστχΓΔ†–−…·×±→∞√⁻⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂"


@contextlib.contextmanager
def small_font() -> Iterator[None]:
    """Use the small font in the figures that are made inside this context, if it can be made."""
    families = [_FULL_FAMILY]
    with contextlib.suppress(OSError):  # no room for a temporary file
        if Path(_install_small_font().name).exists():
            families = [_SMALL_FAMILY, _FULL_FAMILY]
    with mpl.rc_context({"font.family": families}):
        yield


@functools.cache
def _install_small_font() -> tempfile.TemporaryDirectory[str]:
    """Make the small font, register it, and return its folder, which lasts until Python exits."""
    options = subset.Options(drop_tables=["FFTM", "GDEF", "GPOS", "GSUB", "MATH"], legacy_kern=True)
    with subset.load_font(Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=_CHARACTERS)
        subsetter.subset(font)
        for name in font["name"].names:
            if name.nameID in _FAMILY_NAME_IDS:
                name.string = _SMALL_FAMILY
            elif name.nameID == _POSTSCRIPT_NAME_ID:
                name.string = _SMALL_FAMILY.replace(" ", "")
        folder = tempfile.TemporaryDirectory()
        path = Path(folder.name, "small.ttf")
        font.save(path)
    font_manager.fontManager.addfont(path)
    return folder
