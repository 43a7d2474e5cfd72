"""What a topic declares of each number that it estimates. docs/method.md defines them all."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slfvrun.analysis.stats.fits import Fit, Fitter, Window
from slfvrun.analysis.stats.resampling import Curve, Estimate
from slfvrun.analysis.stats.variations import WindowChange
from slfvrun.config.topics import WINDOWS

_DECLARED: "dict[int, Quantity]" = {}


@dataclass(frozen=True, eq=False, kw_only=True)
class Quantity:
    name: str  # in the CSV files
    symbol: str = ""  # for people, if the name will not do
    listed: bool = True  # in the terminal's and the report's tables of estimates
    expected: bool = True  # if not, its absence is mentioned only where another case has it
    tolerable_error: float | None = None  # the most that is worth showing; see precision.py
    drift_remedy: str = ""  # what to do if it moves with its window, where a larger run is no help

    def __post_init__(self) -> None:
        _DECLARED[id(self)] = self

    def __reduce__(self) -> tuple[Callable[[int], "Quantity"], tuple[int]]:
        """It is known by its identity, so it must come back from a forked helper as itself."""
        return _declared, (id(self),)

    @property
    def label(self) -> str:
        return self.symbol or self.name.replace("_", " ")


def _declared(identity: int) -> Quantity:
    return _DECLARED[identity]


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimator(Quantity):
    """A quantity that comes from a fit to a curve, in a window."""

    fitter: Fitter
    window: str = ""  # its key under analysis.windows
    curve: str = ""  # what fits.csv calls the curve
    transform: Callable[[np.ndarray], np.ndarray] = np.asarray  # of the fit's own estimate
    of_variance: bool = False
    # For an estimate of a limit, a wider window with which it must agree, or be marked as drifting.
    widening: WindowChange | None = None
    window_table: bool = False  # whether the report shows how it moves with its window

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.window and self.window not in WINDOWS:
            raise ValueError(f"add the window {self.window!r} to its topic in config/topics.py")

    def fit(self, curve: Curve, window: Window) -> Fit:
        fit = self.fitter(curve, window)
        return replace(fit, estimate=Estimate(self.transform(fit.estimate.draws)))


def half(slope: np.ndarray) -> np.ndarray:
    """The exponent of a deviation, from the slope of a variance."""
    return slope / 2
