"""Functions of x that are estimated at some points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from slfvrun.analysis.stats.resampling import standard_error

_BLOCK = 4096  # the most points whose draws are held at once


@dataclass(frozen=True)
class Band:
    """A curve with its standard error."""

    x: np.ndarray
    value: np.ndarray
    error: np.ndarray

    def __getitem__(self, points: np.ndarray) -> "Band":
        return Band(self.x[points], self.value[points], self.error[points])

    def between(self, low: float, high: float) -> "Band":
        """Return the points whose x is from `low` to `high`."""
        return self[(self.x >= low) & (self.x <= high)]


NO_BAND = Band(x=np.empty(0), value=np.empty(0), error=np.empty(0))


class Curve:
    """A curve with its draws, which are by draw and x."""

    def __init__(self, x: np.ndarray, draws: np.ndarray, origin: float = 0.0) -> None:
        self.x = x
        self.origin = origin  # powers are fitted in x − origin; it is the radius of a starting disc
        self.value = draws[0]  # from the data, at each point
        self._draws = draws

    def __getitem__(self, points: np.ndarray | slice) -> "Curve":
        return Curve(self.x[points], self.draws[:, points], self.origin)

    @property
    def draws(self) -> np.ndarray:
        """The draws at all the points."""
        return self._draws

    @property
    def distance(self) -> np.ndarray:
        """How far each point is from the origin."""
        return self.x - self.origin

    def blocks(self) -> Iterator["Curve"]:
        """Yield the curve in stretches, each short enough for its draws to be held."""
        return (self[start : start + _BLOCK] for start in range(0, max(len(self.x), 1), _BLOCK))

    def band(self) -> Band:
        """Return the curve's values and errors, without its draws."""
        errors = [standard_error(block.draws) for block in self.blocks()]
        return Band(self.x, self.value.copy(), np.concatenate(errors))


DrawsAt = Callable[[np.ndarray], np.ndarray]  # gives the draws at the points with some indices


class _LongCurve(Curve):
    """A curve whose draws would take far more memory than its data, and are made when needed."""

    def __init__(self, x: np.ndarray, draws_at: DrawsAt, value: np.ndarray, origin: float) -> None:
        super().__init__(x, value[None], origin)
        self._draws_at = draws_at

    def __getitem__(self, points: np.ndarray | slice) -> Curve:
        kept = np.arange(len(self.x))[points]
        if len(kept) <= _BLOCK:
            return Curve(self.x[kept], self._draws_at(kept), self.origin)
        return _LongCurve(
            self.x[kept], lambda some: self._draws_at(kept[some]), self.value[kept], self.origin
        )

    @property
    def draws(self) -> np.ndarray:
        return self._draws_at(np.arange(len(self.x)))


def curve_of_any_length(x: np.ndarray, draws_at: DrawsAt, origin: float = 0.0) -> Curve:
    """Return a curve that holds its draws only if they are few."""
    indices = np.arange(len(x))
    if len(x) <= _BLOCK:
        return Curve(x, draws_at(indices), origin)
    blocks = np.split(indices, indices[_BLOCK::_BLOCK])
    value = np.concatenate([draws_at(block)[0].copy() for block in blocks])
    return _LongCurve(x, draws_at, value, origin)


def log_spaced(x: np.ndarray, count: int) -> np.ndarray:
    """Return the indices of at most `count` of some rising values, evenly spread on a log scale."""
    if len(x) <= count:
        return np.arange(len(x))
    return np.unique(np.searchsorted(x, np.geomspace(x[0], x[-1], count)).clip(max=len(x) - 1))
