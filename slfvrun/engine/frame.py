"""A picture of part of the grid at one time."""

from dataclasses import dataclass

import numpy as np

EMPTY = -1  # the type of an empty site


@dataclass(frozen=True)
class View:
    """The sites that a picture shows. Both ranges have the same step."""

    columns: range
    rows: range


@dataclass(frozen=True)
class Frame:
    time: float
    pixels: np.ndarray  # by row and column of the view: EMPTY, or a genetic type (0 without types)
    front: np.ndarray  # by row of the view: the grid's rightmost occupied column
