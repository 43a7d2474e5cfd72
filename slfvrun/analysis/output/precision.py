"""Which estimates a run measures well enough to show to people, and how they are written.

An estimate is not shown if its standard error is too large. The CSV files hold it all the same.
"""

from slfvrun.analysis.declarations import FittedQuantity, Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate
from slfvrun.text import estimate_text

DRIFT_MARK = "†"
DRIFT_MEANING = "moves with its fit window by more than chance allows"

# The largest standard errors with which estimates are shown.
_EXPONENT_ERROR = 0.15  # whatever the exponent's value: 2.3(5) says no more than 0.3(5)
_RELATIVE_ERROR = 0.25
_SMALL_ERROR = 0.05  # so that a number is not hidden for being near 0

_EXPONENT_FITTERS = (fits.power, fits.power_plus_constant)


def is_precise(quantity: Quantity, estimate: Estimate) -> bool:
    """Return whether an estimate's error is small enough for it to be shown."""
    if quantity.tolerable_error is not None:
        return estimate.error <= quantity.tolerable_error
    if isinstance(quantity, FittedQuantity) and quantity.fitter in _EXPONENT_FITTERS:
        return estimate.error <= _EXPONENT_ERROR
    return estimate.error <= max(_RELATIVE_ERROR * abs(estimate.value), _SMALL_ERROR)


def is_shown(result: CaseResult, quantity: Quantity) -> bool:
    """Return whether a case has an estimate to show."""
    if quantity not in result.estimates:
        return False
    # One replicate gives no standard errors to judge by, so all its estimates are shown.
    return result.replicates == 1 or is_precise(quantity, result[quantity])


def shown_estimate(result: CaseResult, quantity: Quantity) -> Estimate:
    """Return a case's estimate, or an unknown one if it is not shown."""
    return result[quantity] if is_shown(result, quantity) else UNKNOWN


def format_estimate(estimate: Estimate) -> str:
    """Return an estimate as text, with its standard error, and † if it moves with its window."""
    return estimate_text(estimate.value, estimate.error) + (DRIFT_MARK if estimate.drifts else "")
