"""The colours of alleles, and their legend, which pictures and the report share."""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

from slfvrun.plotting.style import BLUE, GREEN, ORANGE, PINK, RED, SKY
from slfvrun.text import short_names

_COLOURS = (BLUE, ORANGE, GREEN, RED, PINK, SKY)
_MOST_NAMED = 12
_NAME_LENGTH = 16  # characters


def allele_colours(count: int) -> np.ndarray:
    """Return each allele's red, green and blue. Many alleles, as in a ladder, get a gradient."""
    if count <= len(_COLOURS):
        return to_rgba_array(_COLOURS[:count])[:, :3]
    return mpl.colormaps["turbo"](np.linspace(0.05, 0.95, count))[:, :3]


def allele_legend(names: Sequence[str], colours: np.ndarray) -> list[Patch]:
    """Return the entries of a legend. Of very many alleles, it has some that are evenly spread."""
    count = len(names) if len(names) <= _MOST_NAMED else len(_COLOURS)
    shown = np.linspace(0, len(names) - 1, count).round().astype(int)
    labels = short_names([names[number] for number in shown], _NAME_LENGTH)
    entries = [  # a label that began with _ would be left out
        Patch(color=tuple(colours[number]), label=f" {label}")
        for number, label in zip(shown, labels, strict=True)
    ]
    if count < len(names):
        entries.append(Patch(color="none", label=f" and {len(names) - count} more"))
    return entries
