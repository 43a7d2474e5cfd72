"""The bootstrap over whole replicates.

Every estimator is a function of draws, so each estimate has a standard error.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_BLOCK = 1024  # how many replicates are summed at a time
# An estimate *drifts* if it changes with its fit window. A case has some twenty such tests, and a
# mark should mean that something is wrong, so each has a small chance of a false alarm.
_DRIFT_SIGNIFICANCE = 0.002


class Resampler:
    """One set of bootstrap resamples of a case's replicates."""

    def __init__(self, count: int, resamples: int, rng: np.random.Generator) -> None:
        self.count = count
        self._weights = np.ones((1 + resamples, count), np.uint8)
        for row in self._weights[1:]:
            row[:] = np.bincount(rng.integers(count, size=count), minlength=count)
        # The plain bootstrap variance of a mean is too small by a factor of (n − 1) / n.
        self._bessel = count / (count - 1) if count > 1 else math.nan

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Return the draws of the mean over the first axis."""
        centre = values.mean(axis=0, dtype=float)
        shifts = np.zeros((len(self._weights), *np.shape(centre)))
        for start in range(0, self.count, _BLOCK):
            block = slice(start, start + _BLOCK)
            shifts += np.tensordot(self._weights[:, block].astype(float), values[block] - centre, 1)
        shifts *= math.sqrt(self._bessel) / self.count
        shifts[0] = 0
        return centre + shifts

    def variance(self, means: np.ndarray, spreads: np.ndarray | None = None) -> np.ndarray:
        """Return the draws of the unbiased variance of one value.

        A replicate that holds several values gives their mean in `means`, and their variance about
        it in `spreads`.
        """
        deviations = means - means.mean(axis=0)
        between = (self.mean(deviations**2) - self.mean(deviations) ** 2) * self._bessel
        return between if spreads is None else between + self.mean(spreads)

    def median(self, values: np.ndarray) -> np.ndarray:
        """Return the draws of the median at each x, of values by replicate, x and observation."""
        _, points, observations = values.shape
        if not points:
            return np.empty((len(self._weights), 0))
        pooled = values.swapaxes(0, 1).reshape(points, self.count * observations)
        order = pooled.argsort(axis=1)
        rising, replicates = np.take_along_axis(pooled, order, axis=1), order // observations
        # Only the values near the middle are searched. A resample's median lies among them unless
        # it is more than 10 standard deviations out.
        half, reach = pooled.shape[1] / 2, 5 * observations * math.sqrt(self.count)
        near = slice(max(int(half - reach), 0), int(half + reach) + 1)
        below = np.array(
            [np.bincount(row[: near.start], minlength=self.count) for row in replicates]
        )
        rising, replicates = rising[:, near], replicates[:, near]
        draws = np.empty((len(self._weights), points))
        for draw, weights in zip(draws, self._weights, strict=True):
            ranks = weights[replicates].cumsum(axis=1, dtype=int) + (below @ weights)[:, None]
            middle = [(ranks < half).sum(axis=1), (ranks <= half).sum(axis=1)]
            draw[:] = rising[np.arange(points), middle].mean(axis=0)
        draws[1:] = draws[0] + (draws[1:] - draws[0]) * math.sqrt(self._bessel)
        return draws


def standard_error(draws: np.ndarray) -> np.ndarray:
    """Return the standard error, or NaN if the value or over 10% of resamples is not finite."""
    defined = np.isfinite(draws[1:])
    count = defined.sum(axis=0)
    with np.errstate(all="ignore"):
        shifts = np.where(defined, draws[1:] - draws[0], 0)
        variance = ((shifts**2).sum(axis=0) - shifts.sum(axis=0) ** 2 / count) / (count - 1)
        return np.where(count >= 0.9 * len(defined), np.sqrt(np.maximum(variance, 0)), np.nan)


@dataclass(frozen=True)
class Estimate:
    """One estimated number, given by its draws."""

    draws: np.ndarray
    # The p-value of the test that it does not move with its window; NaN if it was not tested.
    drift_p_value: float = math.nan

    @property
    def value(self) -> float:
        """The value from the data."""
        return float(self.draws[0])

    @cached_property
    def error(self) -> float:
        """The standard error."""
        return float(standard_error(self.draws))

    @property
    def drifts(self) -> bool:
        """Whether it moves with its fit window by more than chance allows."""
        return self.drift_p_value < _DRIFT_SIGNIFICANCE

    def scaled_by(self, factor: float) -> "Estimate":
        """Return the estimate times an exact factor."""
        return Estimate(factor * self.draws, self.drift_p_value)


UNKNOWN = Estimate(np.full(3, np.nan))  # stands for an estimate that could not be made


def joint_p_value(p_values: Iterable[float]) -> float:
    """Return the p-value of several tests together, by Bonferroni's rule. NaN is no test."""
    tested = [p_value for p_value in p_values if not math.isnan(p_value)]
    return min(len(tested) * min(tested), 1) if tested else math.nan


def combine(function: Callable[..., np.ndarray], *sources: Estimate) -> Estimate:
    """Return a function of some estimates, made draw by draw. It drifts if they do."""
    length = min(len(source.draws) for source in sources)  # cases may differ in their resamples
    return Estimate(
        function(*(source.draws[:length] for source in sources)),
        drift_p_value=joint_p_value(source.drift_p_value for source in sources),
    )


def excess(estimate: Estimate, reference: Estimate) -> Estimate:
    """Return estimate / reference − 1."""
    return combine(lambda value, base: value / base - 1, estimate, reference)
