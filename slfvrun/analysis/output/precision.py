"""Which estimates a run measures well enough to show to people, and how they are written.

An estimate is not shown if its standard error is too large. The CSV files hold it all the same.
"""

import math

from slfvrun.analysis.across.trends import TREND_SLOPES
from slfvrun.analysis.declarations import Estimator, FittedQuantity, Quantity
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.fits import Fit
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate
from slfvrun.text import estimate_text

DRIFT_MARK = "†"
DRIFT_MEANING = "moves with its fit window by more than its error allows"

_RELATIVE_ERROR = 0.25  # the largest with which an estimate is shown, by default
# With fewer replicates, the error of a variance is so rough that a small one may be mere luck.
_ENOUGH_FOR_VARIANCES = 200


def tolerable_error(quantity: Quantity, estimate: Estimate, replicates: float = math.inf) -> float:
    """Return the largest error with which an estimate is shown."""
    tolerable = quantity.tolerable_error or _RELATIVE_ERROR * abs(estimate.value)
    if isinstance(quantity, Estimator) and quantity.curve.is_variance:
        return tolerable * math.sqrt(min(replicates / _ENOUGH_FOR_VARIANCES, 1))
    return tolerable


def is_shown(result: CaseResult, quantity: Quantity) -> bool:
    """Return whether a case has an estimate to show."""
    if quantity not in result.estimates:
        return False
    # One replicate gives no standard errors to judge by, so all its estimates are shown.
    estimate, count = result[quantity], result.replicates
    return count == 1 or estimate.error <= tolerable_error(quantity, estimate, count)


def is_shown_across(fit: FamilyFit) -> bool:
    """Return whether to show an estimate across cases. A trend is shown if all its points are."""
    if not (isinstance(fit.quantity, FittedQuantity) and fit.quantity in TREND_SLOPES):
        return fit.estimate.error <= tolerable_error(fit.quantity, fit.estimate)
    points = (is_shown(member, TREND_SLOPES[fit.quantity]) for member in fit.family.members)
    return all(points) and math.isfinite(fit.estimate.error)


def shown_estimate(result: CaseResult, quantity: Quantity) -> Estimate:
    """Return a case's estimate, or an unknown one if it is not shown."""
    return result[quantity] if is_shown(result, quantity) else UNKNOWN


def shown_fit(result: CaseResult, estimator: Estimator) -> Fit | None:
    """Return a case's fit, or None if its estimate is not shown."""
    return result.fits[estimator] if is_shown(result, estimator) else None


def format_estimate(estimate: Estimate) -> str:
    """Return an estimate as text, with its standard error, and † if it moves with its window."""
    return estimate_text(estimate.value, estimate.error) + (DRIFT_MARK if estimate.drifts else "")
