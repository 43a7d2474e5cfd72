"""The look of every figure."""

import contextlib
import copy
import io
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PINK = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"

# Every setting is given, so that none of the user's shows through. A backend would outlast us.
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
_OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},  # the same figure, the same bytes
    "png": {"pil_kwargs": {"compress_level": 3}},
}
# Settings belong to the whole process, so two threads would restore each other's.
_ONE_THREAD = threading.RLock()


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Make and encode every figure inside this."""
    with (
        _ONE_THREAD,
        mpl.rc_context(_SETTINGS),
        warnings.catch_warnings(),
        np.errstate(all="ignore"),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", ".*no positive values")
        warnings.filterwarnings("ignore", "Attempting to set identical")
        yield


def encoded(figure: Figure, kind: str, dpi: int = 160) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, **copy.deepcopy(_OPTIONS.get(kind, {})))
    return buffer.getvalue()
