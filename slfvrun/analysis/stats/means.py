"""Plain means over the replicates in which a value exists, with their standard errors.

These need no bootstrap, which would understate the error of a value that few replicates have.
"""

import numpy as np

Estimates = tuple[np.ndarray, np.ndarray]  # values, and their standard errors


@np.errstate(all="ignore")  # NaN stands for a mean of nothing, and for the error of one value
def mean_of_known(values: np.ndarray) -> Estimates:
    """Return the mean over the first axis of the values that are not NaN."""
    count = np.count_nonzero(~np.isnan(values), axis=0)
    mean = np.nansum(values, axis=0) / count
    return mean, np.sqrt(np.nansum((values - mean) ** 2, axis=0) / count / (count - 1))


@np.errstate(all="ignore")
def ratio_of_means(numerators: np.ndarray, denominators: np.ndarray) -> Estimates:
    """Return the ratio of two means of known values, which must be known together."""
    scale = mean_of_known(denominators)[0]
    ratio = mean_of_known(numerators)[0] / scale
    return ratio, mean_of_known(numerators - ratio * denominators)[1] / np.abs(scale)


@np.errstate(all="ignore")
def variance_of(values: np.ndarray) -> Estimates:
    """Return the unbiased variance over the first axis, with the jackknife's error."""
    count = np.float64(len(values))
    mean_square, error = mean_of_known((values - values.mean(axis=0)) ** 2)
    factor = count / (count - 2) if count > 2 else np.nan
    return np.where(count > 1, mean_square * count / (count - 1), np.nan), error * factor
