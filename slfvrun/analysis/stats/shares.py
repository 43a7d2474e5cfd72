"""Chances and mean shares, with errors that stay honest when an outcome is rare or never seen.

The plain standard error of something that no replicate showed is 0. So each error here allows for
two more replicates that show it, and two more that do not, as Agresti and Coull do.
"""

import numpy as np
from scipy.special import betaincinv

from slfvrun.analysis.stats.means import Estimates, mean_of_known

_UNSEEN = 2
_CONFIDENCE = 0.95


def chance_of(outcomes: np.ndarray) -> Estimates:
    """Return the share of true outcomes over the first axis."""
    padded = len(outcomes) + 2 * _UNSEEN
    cautious = (outcomes.sum(axis=0) + _UNSEEN) / padded
    return outcomes.mean(axis=0), np.sqrt(cautious * (1 - cautious) / padded)


def interval_of_chance(outcomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return Clopper and Pearson's bounds, which hold the true chance at least 95% of the time."""
    hits, tail = outcomes.sum(axis=0), (1 - _CONFIDENCE) / 2
    misses = len(outcomes) - hits
    low = np.where(hits, betaincinv(np.maximum(hits, 1), misses + 1, tail), 0)
    return low, np.where(misses, betaincinv(hits + 1, np.maximum(misses, 1), 1 - tail), 1)


@np.errstate(all="ignore")
def mean_share(shares: np.ndarray) -> Estimates:
    """Return `mean_of_known` for numbers from 0 to 1, which may mostly be 0 or 1."""
    (mean, error), count = mean_of_known(shares), np.count_nonzero(shares >= 0, axis=0)
    for departures in (shares, 1 - shares):
        # An unseen departure is as large as the seen ones are, with one of the largest among them.
        seen = np.count_nonzero(departures > 0, axis=0)
        square = (np.nansum(departures**2, axis=0) + 1) / (seen + 1)
        unseen = _UNSEEN * (1 - seen / count)
        error = np.hypot(error, np.sqrt(unseen * square) / count)
    return mean, error
