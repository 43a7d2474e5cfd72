"""The paper's scheme written the plain way in Numba: the speed baseline.

It keeps one byte for each site, and draws and tests every event of the Poisson process.

    baseline.py          estimate the seconds for one Setting 1 replicate (takes about 10 s)
    baseline.py --full   run one whole Setting 1 replicate and print its seconds
"""

import sys
import time

import numba
import numpy as np
from numba import uint8, uint64

# The paper's Table 1 with a = 0.2. Lengths are in sites.
SIDE = 13281  # of the square box
ORIGIN = 640  # the column at x = 0
HALF_SIDE = 20  # of an event
THETA = 3600.0
MEAN_END_TIME = 5720.0  # of a Setting 1 replicate


@numba.njit(inline="always")
def _any_occupied(grid: np.ndarray, low: int, high: int, left: int, right: int) -> bool:
    for row in range(uint64(low), uint64(high)):  # unsigned indices let LLVM vectorise
        occupied = uint8(0)
        for column in range(uint64(left), uint64(right)):
            occupied = uint8(occupied | grid[row, column])
        if occupied:
            return True
    return False


@numba.njit(inline="always")
def _fill(grid: np.ndarray, low: int, high: int, left: int, right: int) -> None:
    for row in range(uint64(low), uint64(high)):
        for column in range(uint64(left), uint64(right)):
            grid[row, column] = 1


@numba.njit
def grow(
    grid: np.ndarray,
    theta: float,
    cumulative: np.ndarray,
    half_widths: np.ndarray,
    half_heights: np.ndarray,
    rng: np.random.Generator,
    until: float,
) -> tuple[np.ndarray, float]:
    """Run until the last column is reached; return the middle row's hitting times and the time."""
    rows, columns = grid.shape
    axis = rows // 2
    tau = np.where(grid[axis] > 0, 0.0, np.nan)
    now = 0.0
    while now < until:
        now += rng.standard_exponential() / theta
        shape = np.searchsorted(cumulative, rng.random())
        x, y = int(rng.random() * columns), int(rng.random() * rows)
        left, right = max(x - half_widths[shape], 0), min(x + half_widths[shape] + 1, columns)
        low, high = max(y - half_heights[shape], 0), min(y + half_heights[shape] + 1, rows)
        if not _any_occupied(grid, low, high, left, right):
            continue
        if low <= axis < high:
            for column in range(left, right):
                if not grid[axis, column]:
                    tau[column] = now
        _fill(grid, low, high, left, right)
        if right == columns:
            break
    return tau, now


def half_plane(rows: int, columns: int, origin: int) -> np.ndarray:
    """Return a grid whose columns up to `origin` are occupied."""
    grid = np.empty((rows, columns), np.uint8)
    grid[:, : origin + 1] = 1
    grid[:, origin + 1 :] = 0
    return grid


def _time_setting1(origin: int, until: float) -> float:
    """Return the seconds taken to grow from a half-plane that ends at some column."""
    squares = np.array([1.0]), np.array([HALF_SIDE]), np.array([HALF_SIDE])
    rng = np.random.default_rng()
    grow(half_plane(9, 99, 0), THETA, *squares, rng, 1.0)  # compile
    grid = half_plane(SIDE, SIDE, origin)
    start = time.perf_counter()
    grow(grid, THETA, *squares, rng, until)
    return time.perf_counter() - start


def estimate_seconds(sample_time: float = 400.0) -> float:
    """Time a stretch with the front half-way across, a replicate's mean state, and scale it."""
    return _time_setting1((ORIGIN + SIDE) // 2, sample_time) * MEAN_END_TIME / sample_time


if __name__ == "__main__":
    print(f"{_time_setting1(ORIGIN, np.inf) if '--full' in sys.argv else estimate_seconds():.1f}")
