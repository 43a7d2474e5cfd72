"""Telling the space under overhangs from closed holes.

Empty space behind the corrected front is *under an overhang* if an empty path leads from it to the
space ahead. That path may leave the view. So it is looked for in a *survey*: a second grid of
points, which reaches well beyond the view.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from slfvrun.engine.common.protocol import EMPTY, Frame, FrameSource, PixelCentres
from slfvrun.model.process import Model
from slfvrun.pictures.views import MOST_PIXELS, Viewport, pixel_grid

_REACH = 10  # how far a survey goes beyond the view, in sides of the largest event


def frames_with_overhangs(
    model: Model, source: FrameSource, view: PixelCentres, times: Sequence[float]
) -> Iterator[tuple[Frame, np.ndarray]]:
    """Yield the frame at each time, and which of its pixels are under an overhang."""
    frames = source.frames(view, times)
    if model.dimension == 3:  # a path may leave the slice, so no hole is known to be closed
        yield from ((frame, (frame.pixels == EMPTY) & ~_is_ahead(view, frame)) for frame in frames)
        return
    survey, wraps = _survey_around(view, model)
    is_the_view = np.array_equal(survey.x, view.x) and np.array_equal(survey.y, view.y)
    surveyed = source.frames(survey, times)
    nearest = np.ix_(_nearest(survey.y, view.y), _nearest(survey.x, view.x))
    for frame in frames:
        regions, is_open = _empty_regions(survey, frame if is_the_view else next(surveyed), wraps)
        verdicts = np.where(is_open, 1, -1)
        verdicts[0] = 0
        votes = verdicts[regions[nearest]]
        # The view's own pixels may be finer. They give a region's outline, and may show a way out.
        regions, is_open = _empty_regions(view, frame, wraps=False)
        is_open[1:] |= np.bincount(regions.ravel(), votes.ravel())[1:] > 0
        yield frame, is_open[regions] & ~_is_ahead(view, frame)


def _survey_around(view: PixelCentres, model: Model) -> tuple[PixelCentres, bool]:
    """Return a view's survey, and whether its last row adjoins its first, as in a periodic box."""
    dx, dy = (_REACH * side for side in model.largest_sides)
    left, right, bottom, top = map(Fraction, (*view.x[[0, -1]], *view.y[[0, -1]]))
    viewport = Viewport(left - dx, right + dx, bottom - dy, top + dy)
    edge = model.box.full_height / 2
    wraps = model.box.periodic and max(-viewport.bottom, viewport.top) > edge
    if wraps:
        viewport = viewport._replace(bottom=-edge, top=edge)
    return pixel_grid(model, viewport, MOST_PIXELS), wraps


def _nearest(points: np.ndarray, to: np.ndarray) -> np.ndarray:
    return np.interp(to, points, np.arange(len(points))).round().astype(int)


def _is_ahead(grid: PixelCentres, frame: Frame) -> np.ndarray:
    return grid.x >= frame.front[:, None]


def _empty_regions(grid: PixelCentres, frame: Frame, wraps: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel's empty region, and whether each region leads ahead of the front.

    Regions are numbered from 1, and an occupied pixel has 0.
    """
    from scipy import ndimage  # slow to load, and few pictures need it

    regions, count = ndimage.label(frame.pixels == EMPTY)
    is_open = np.zeros(count + 1, bool)
    is_open[regions[_is_ahead(grid, frame)]] = True
    is_open[0] = False
    if wraps:
        seam = regions[[0, -1]]
        seam = seam[:, seam.all(axis=0)]
        while (half_open := is_open[seam[0]] != is_open[seam[1]]).any():
            is_open[seam[:, half_open]] = True
    return regions, is_open
