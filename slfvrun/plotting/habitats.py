"""The colours in which pictures and figures show a habitat."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

_POOR_TO_BEST = LinearSegmentedColormap.from_list("quality", ["#c9a66b", "white"])
_COLOURS = _POOR_TO_BEST.with_extremes(under="#4d4d4d")  # for an obstacle


def quality_scale(peak: float) -> ScalarMappable:
    """Return the colours of qualities: dark grey for 0, and then from brown up to white."""
    return ScalarMappable(Normalize(0, peak), _COLOURS)


def quality_colours(qualities: np.ndarray, peak: float) -> np.ndarray:
    """Return the red, green and blue of each quality."""
    return quality_scale(peak).to_rgba(np.where(qualities > 0, qualities, -peak))[..., :3]


def draw_quality_bar(bar: Axes, peak: float) -> None:
    """Fill some narrow axes with the scale of qualities."""
    bar.figure.colorbar(quality_scale(peak), cax=bar, label="quality", extend="min")
