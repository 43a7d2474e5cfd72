"""Growth at late times: the limiting speed, and exponents that allow for a constant term.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.

τ is when a point is first covered, and σ is when its row or ray is covered all the way up to it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import CurveSpec, Estimator, halve
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.fits import Fit, Window
from slfvrun.analysis.stats.reasons import NO_EXTENT, NOTHING_REACHED, NotEstimable
from slfvrun.analysis.stats.resampling import Curve
from slfvrun.analysis.stats.windows import START_HALVED, upper_half_in_log
from slfvrun.analysis.theory import limits
from slfvrun.analysis.topic import SCALING_SECTION, Topic
from slfvrun.analysis.topics import crossings, hitting_times, saturation, width
from slfvrun.analysis.topics.support.late_windows import formed_time, growth_times

MEAN_SPEED = CurveSpec("mean_speed", x_label="t")  # distance / time

SPEED_LIMIT = Estimator(
    "speed_limit", symbol="speed, t → ∞", curve=MEAN_SPEED, window="growth", widening=START_HALVED
)
BETA = Estimator(
    "beta",
    symbol="β",
    curve=width.HEIGHT_VAR,
    fitter=fits.power,
    transform=halve,
    window="growth",
    widening=START_HALVED,
    predicted=lambda theory: theory.beta,
)
BETA_CORRECTED = replace(
    BETA,
    name="beta_corrected",
    symbol="β + const.",
    fitter=fits.power_plus_constant,
    window_table=True,
)
VAR_TAU_CORRECTED = replace(
    hitting_times.VAR_TAU_EXPONENT,
    name="var_tau_exponent_corrected",
    symbol="Var τ + const.",
    fitter=fits.power_plus_constant,
    window="hitting",
    widening=START_HALVED,
)
VAR_SIGMA_CORRECTED = replace(
    VAR_TAU_CORRECTED,
    name="var_sigma_exponent_corrected",
    symbol="Var σ + const.",
    curve=hitting_times.SIGMA_VAR,
    window_table=False,
)
LAG_EXPONENT = replace(
    hitting_times.LAG, name="lag_exponent", symbol="σ − τ exp.", fitter=fits.power
)
QUANTITIES = (
    SPEED_LIMIT,
    BETA,
    BETA_CORRECTED,
    VAR_TAU_CORRECTED,
    VAR_SIGMA_CORRECTED,
    LAG_EXPONENT,
)

# How many times events must cover a point, on average, before crossings have their limiting form.
_COVERS_FOR_CROSSINGS = 3


def fit_mean_speed(
    context: CaseContext, estimator: Estimator, fitter: Callable[..., Fit], optional: bool = False
) -> Curve:
    """Fit the front's (mean position) / t against t, and return that curve.

    `fitter` takes the arguments of `limits.speed_from_positions`.
    """
    position = context.curves[width.POSITION_MEAN]
    speeds = Curve(position.x, position.draws / position.x)
    context.fit(
        estimator,
        growth_times(context, estimator, context.front.covers_to_settle),
        curve=speeds,
        fitter=partial(fitter, theory=context.theory, shape=context.front.shape),
        optional=optional,
    )
    return speeds


def _fit_speed_to_crossings(context: CaseContext) -> Curve:
    """Fit distance / (mean crossing time) against that time, and return that curve.

    A radial front crosses distance x when it first meets the straight line there. These times reach
    their limiting form sooner than the radius does, and are recorded finely in every run.
    """
    times = context.curves[crossings.CROSSING_MEAN]
    speeds = Curve(times.value, (times.x - context.front.start_radius) / times.draws)
    late = growth_times(context, SPEED_LIMIT, _COVERS_FOR_CROSSINGS)
    fitter = partial(limits.speed_from_times, theory=context.theory)
    context.fit(SPEED_LIMIT, late, curve=speeds, fitter=fitter)
    return speeds


def analyse(context: CaseContext) -> None:
    """Estimate the limiting speed and the exponents, unless the front's width has saturated."""
    if not saturation.check_roughening(context.result, QUANTITIES):
        return
    if crossings.CROSSING_MEAN in context.curves:
        speeds = _fit_speed_to_crossings(context)
    else:
        speeds = fit_mean_speed(context, SPEED_LIMIT, limits.speed_from_positions)
    context.record(MEAN_SPEED, speeds)
    position = context.curves[width.POSITION_MEAN]

    def late_positions(curve: Curve) -> Window:
        """Return the last two decades of x, beyond where the front first counted as formed."""
        if not len(position.x):
            raise NotEstimable(NOTHING_REACHED)
        formed = np.interp(formed_time(context), position.x, position.value)
        return np.maximum(formed, curve.origin + curve.distance[-1] / 100), curve.x[-1]

    for beta in (BETA, BETA_CORRECTED):
        context.fit(beta, growth_times(context, beta))
    context.fit(VAR_TAU_CORRECTED, late_positions)
    context.fit(VAR_SIGMA_CORRECTED, late_positions)
    if context.theory.has_extent:
        context.fit(LAG_EXPONENT, upper_half_in_log)
    else:
        context.result.omit([LAG_EXPONENT], NO_EXTENT)


TOPIC = Topic(
    analyse=analyse, quantities=QUANTITIES, section=SCALING_SECTION, always_in_summary=True
)
