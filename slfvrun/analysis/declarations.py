"""The curves and the numbers that a topic (one subject of the analysis) declares.

Each is declared once, as a constant of its module, and that constant is its key in every result.
docs/method.md defines the numbers.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.fits import Fit, Fitter, Window
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.theory.universality import UniversalityClass
from slfvrun.config.topics import WINDOWS

# The largest error with which an exponent is shown, whatever its value: 2.3(5) says no more than
# 0.3(5) does.
EXPONENT_ERROR = 0.15

_DECLARED: "dict[tuple[type, str], Declaration]" = {}


@dataclass(frozen=True, eq=False)
class Declaration:
    """A named constant. It pickles by class and name, so unpickling gives the very same object."""

    name: str  # in the CSV files

    def __post_init__(self) -> None:
        if _DECLARED.setdefault((type(self), self.name), self) is not self:
            raise ValueError(f"another {type(self).__name__} is named {self.name!r} already")

    def __reduce__(self) -> tuple[Any, ...]:
        return _look_up, (type(self), self.name)


def _look_up(kind: type, name: str) -> Declaration:
    return _DECLARED[kind, name]


@dataclass(frozen=True, eq=False)
class CurveSpec(Declaration):
    """A curve that a topic measures. `CurveTable.add_curve` makes one that a CSV file holds."""

    x_label: str  # in figures
    _: KW_ONLY
    is_variance: bool = False  # whether it takes two replicates to measure
    has_slopes: bool = False  # whether its local log-log slopes are measured too


@dataclass(frozen=True, eq=False, kw_only=True)
class Quantity(Declaration):
    """A number that a topic estimates."""

    symbol: str = ""  # the label that people read, if the name will not do
    in_printed_tables: bool = True  # in the terminal and the report; CSV files always have it
    # If False, there is no advice about a missing value unless some case has the quantity.
    expected_of_every_case: bool = True
    # It is not shown if its standard error is larger. This suits a pure number. By default the
    # error is judged against the value, so that the units do not matter.
    tolerable_error: float | None = None
    # Whether it is a slope or a mean over a window, and no estimate of a limit. It is then shown
    # apart, and is expected to change with its window.
    over_window: bool = False
    # The advice if the estimate changes with its fit window. The default advice is a larger run.
    window_dependence_remedy: str = ""
    predicted: Callable[[UniversalityClass], Fraction] | None = None  # an exponent's exact limit

    @property
    def label(self) -> str:
        """The quantity's heading in tables and figures."""
        return self.symbol or self.name.replace("_", " ")


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedQuantity(Quantity):
    """A quantity that comes from a fit in a window.

    Use this class for a fit across cases, and its subclass `Estimator` for a fit to one case.
    """

    fitter: Fitter | None = None  # None if it depends on the case, and is passed to `fit`
    window: str = ""  # its key under analysis.windows
    transform: Callable[[np.ndarray], np.ndarray] = np.asarray  # applied to the fit's estimate

    def __post_init__(self) -> None:
        if self.window and self.window not in WINDOWS:
            raise ValueError(f"add the window {self.window!r} to its topic in config/topics.py")
        super().__post_init__()

    def fit(self, curve: Curve, window: Window, fitter: Fitter | None = None) -> Fit:
        """Fit a curve in a window, and return the fit with this quantity as its estimate."""
        fitter = fitter or self.fitter
        assert fitter is not None
        fit = fitter(curve, window)
        return replace(fit, estimate=Estimate(self.transform(fit.estimate.draws)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimator(FittedQuantity):
    """A quantity that comes from a fit to one of a case's curves."""

    curve: CurveSpec
    least_replicates: int = 1  # with fewer, its error would be too small, so it is withheld
    # Whether more rows of probes make it more precise, as they do a variance at the probes.
    gains_from_probe_rows: bool = False
    assumes_neutrality: bool = False  # whether selection, even if it is soft, withholds it
    window_table: bool = False  # whether the report shows how it moves with its window


def halve(slope: np.ndarray) -> np.ndarray:
    """Return the exponent of a standard deviation, given the log-log slope of the variance."""
    return slope / 2


def speed_of(slowness: np.ndarray) -> np.ndarray:
    """Return the draws of 1 / slowness to first order, as one near 0 would swamp the error."""
    return (2 - slowness / slowness[0]) / slowness[0]
