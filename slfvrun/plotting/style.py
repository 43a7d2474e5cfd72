"""The colours and matplotlib settings of every figure, and saving a figure as bytes."""

import contextlib
import io
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PINK = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"

# Every setting is given, so that none of the user's has any effect. The backend is left out,
# because `rc_context` would not restore it.
_SETTINGS: Any = {key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key != "backend"}
_SETTINGS |= {
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 6),
    "axes.titley": 1.0,
    "lines.linewidth": 1.6,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a case name is a dollar sign
    "pdf.fonttype": 42,
    "pdf.compression": 3,
}
# matplotlib's settings belong to the whole process, so only one thread may change them at a time.
_SETTINGS_LOCK = threading.RLock()


@contextlib.contextmanager
def figure_style() -> Iterator[None]:
    """Apply our settings and silence harmless warnings, while a figure is made and saved."""
    with (
        _SETTINGS_LOCK,
        mpl.rc_context(_SETTINGS),
        warnings.catch_warnings(),
        np.errstate(all="ignore"),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", ".*no positive values")
        warnings.filterwarnings("ignore", "Attempting to set identical")
        yield


def make_room_for_title(axes: Axes) -> None:
    """Move the y axis's power of ten, which extreme units bring, left of where the title starts."""
    axes.yaxis.get_offset_text().set(x=-0.02, horizontalalignment="right")


def figure_bytes(figure: Figure, file_format: str, dpi: int = 160) -> bytes:
    """Return the content of a figure's file, in a format such as "png" or "pdf"."""
    options: dict[str, Any] = {}
    if file_format == "pdf":
        options["metadata"] = {"CreationDate": None}  # so that a figure always has the same bytes
    elif file_format == "png":
        options["pil_kwargs"] = {"compress_level": 3}
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=dpi, **options)
    return buffer.getvalue()
