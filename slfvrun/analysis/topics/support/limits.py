"""How a topic fits a limit: the priors on its corrections to scaling, and its default window."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator, Quantity
from slfvrun.analysis.fronts.geometry import advice_on_the_start
from slfvrun.analysis.fronts.scales import Axis
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.corrections import Corrections, power_series
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.fits import Fit, Fitter, Window
from slfvrun.analysis.stats.reasons import Reason

# One of the fitters of `Corrections`, such as `Corrections.exponent`.
Form = Callable[[Corrections, Curve, Window], Fit]


@dataclass(frozen=True)
class Prior:
    """How large a curve's corrections to scaling are expected to be."""

    start: float  # of the default window, in units of the axis
    widths: tuple[float, ...]  # of the coefficients of u, u², …, where u = (unit / x)^power
    outer_widths: tuple[float, ...] = (0.8, 0.4, 0.4)  # the same for the axis's `outer_share`

    def terms(self, axis: Axis, x: np.ndarray) -> np.ndarray:
        """Return the corrections by term and point, each times the width of its prior."""
        inner = axis.size * power_series((axis.unit / x) ** axis.power, self.widths)
        if axis.outer_share is None:
            return inner
        return np.vstack([inner, power_series(axis.outer_share(x), self.outer_widths)])


USUAL = Prior(start=4, widths=(0.5, 1, 1, 1))
# A point waits for its first event, and a path for its last. Each wait adds a constant to a
# variance, which makes the terms from u² on large.
RADIAL_VARIANCE = Prior(start=4, widths=(0.7, 3, 6, 6))
TIME_VARIANCE = Prior(start=8, widths=(1.5, 4, 8, 16))

LEAST_SPAN = 2  # of a default window: its end over its start
_LONG_ENOUGH = 30  # a run that advice proposes, over the time that its start needs to fade


def seed_of(result: CaseResult, quantity: Quantity) -> int:
    """Return the seed of a quantity's corrections, which the cases of one process share."""
    model = result.model
    process = model.law.identity, model.rule.name, model.dimension, model.space.front_shape
    return zlib.crc32(repr((quantity.name, process)).encode())


def fit_limit(
    context: CaseContext,
    estimator: Estimator,
    form: Form,
    axis: Axis,
    prior: Prior,
    *,
    too_short: Reason | None = None,
    optional: bool = False,
) -> None:
    """Fit a limit to an estimator's curve, from the prior's start to the end of the axis.

    `too_short` and `optional` are passed to `CaseContext.fit`.
    """
    corrections = Corrections(
        partial(prior.terms, axis), seed_of(context.result, estimator), context.result.replicates
    )
    curve = context.curves[estimator.curve]
    start = prior.start * axis.unit
    end = math.inf if axis.end >= LEAST_SPAN * start else start
    context.fit(
        estimator,
        lambda _: (curve.origin + start, curve.origin + end),
        curve=curve[curve.distance <= axis.end],
        fitter=partial(form, corrections),
        too_short=too_short or context.scales.why_no_scaling(),
        optional=optional,
    )


def fit_fluctuations(
    context: CaseContext,
    estimator: Estimator,
    form: Form,
    axis: Axis,
    prior: Prior,
    optional: bool = False,
) -> None:
    """Fit a limit of the fluctuations about the mean, which a radial start affects for long.

    The front must outgrow its disc, and the variance of the wait for its first event.
    """
    model, scales = context.model, context.scales
    disc = context.front.start_radius / scales.event_width if context.theory.has_extent else 0
    wait = (model.initial_wait / scales.t0) ** float(1 / context.theory.beta)
    delay = max(disc, wait)
    too_short = None
    if delay > scales.delay:
        axis = replace(axis, unit=axis.unit * delay / scales.delay)
        least = _LONG_ENOUGH * delay * scales.t0
        remedy = scales.larger_run(least=least, alternative=advice_on_the_start(model))
        too_short = Reason("the front does not go far enough to forget its start", remedy)
    fit_limit(context, estimator, form, axis, prior, too_short=too_short, optional=optional)


def across_cases(
    result: CaseResult, quantity: Quantity, form: Form, terms: Callable[[np.ndarray], np.ndarray]
) -> Fitter:
    """Return the fitter of a limit across cases of the process of `result`. Two cases suffice."""
    return partial(form, Corrections(terms, seed_of(result, quantity), least_points=2))
