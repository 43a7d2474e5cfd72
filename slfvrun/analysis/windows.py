"""Choosing a fit's window, and measuring how far the estimate moves with it."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass

from slfvrun.analysis.fits import Fit, Fitter, NotEstimable, Window, edge_value
from slfvrun.analysis.resampling import Curve, Estimate


@dataclass(frozen=True)
class Variation:
    change: str
    low: float
    high: float
    estimate: Estimate
    shift: Estimate  # from the usual estimate, on the same resamples


def chosen_window(default: Window, users: tuple[float | None, float | None] | None) -> Window:
    low, high = (
        usual if own is None else own
        for usual, own in zip(default, users or (None, None), strict=True)
    )
    if math.isnan(edge_value(low)) or math.isnan(edge_value(high)):
        raise NotEstimable(
            "its window depends on the detachment time, which some replicate did not reach"
        )
    return low, high


def variations(
    fitter: Fitter, curve: Curve, window: Window, usual: Fit, coarser: bool
) -> Iterator[Variation]:
    """Refit with other windows and, if `coarser`, with longer time steps."""
    low, high = usual.low, usual.high
    middle = math.sqrt(max(low, 0) * max(high, 0))
    trials: dict[str, tuple[Curve, Window]] = {
        "start halved": (curve, (low / 2, high)),
        "start doubled": (curve, (low * 2, high)),
        "end halved": (curve, (low, high / 2)),
        "first half": (curve, (low, middle)),
        "second half": (curve, (middle, high)),
    }
    if coarser:
        trials |= {f"time step × {k}": (curve[k - 1 :: k], window) for k in (2, 5, 10)}
    seen = {(usual.low, usual.high, usual.points)}
    for change, trial in trials.items():
        with contextlib.suppress(NotEstimable):
            fit = fitter(*trial)
            if (span := (fit.low, fit.high, fit.points)) not in seen:
                seen.add(span)
                shift = Estimate(fit.estimate.draws - usual.estimate.draws)
                yield Variation(change, fit.low, fit.high, fit.estimate, shift)
