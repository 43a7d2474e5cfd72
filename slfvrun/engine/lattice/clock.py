"""A Poisson clock that draws a time only for the few events that need one.

A window holds a Poisson number of ticks, at uniform times. The k-th of n lies at a
Beta(k, n − k + 1) share of the window, and the rest are then uniform after it.
"""

import numpy as np

from slfvrun.engine.jit import allocating, inlined

CLOCK = np.dtype(
    [
        ("now", np.float64),  # the time of tick number `known`
        ("end", np.float64),
        ("known", np.int64),
        ("ticks", np.int64),
    ]
)


@allocating
def open_window(clock: np.void, rng: np.random.Generator, rate: float, end: float) -> int:
    clock["end"], clock["known"] = end, 0
    clock["ticks"] = rng.poisson(rate * (end - clock["now"]))
    return clock["ticks"]


@inlined
def time_of(clock: np.void, rng: np.random.Generator, tick: int) -> float:
    """The time of a tick, counted from 1. Ticks must be asked for in order."""
    if tick > clock["known"]:
        share = rng.beta(float(tick - clock["known"]), float(clock["ticks"] - tick + 1))
        clock["now"] += share * (clock["end"] - clock["now"])
        clock["known"] = tick
    return clock["now"]


@inlined
def close_window(clock: np.void) -> None:
    """Move to the window's end, which counts as one more tick."""
    clock["now"], clock["known"] = clock["end"], clock["ticks"] + 1
