"""The hitting times: the speed, their variances, and how far the bulk lags behind the front.

The *lag* is σ − τ.
"""

from dataclasses import replace

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import EXPONENT_ERROR, CurveSpec, Estimator, Quantity
from slfvrun.analysis.stats import fits, windows
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import WINDOW_SECTION, Arrays, Topic
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("x")
TAU_MEAN = TABLE.add_curve("tau_mean")
TAU_VAR = TABLE.add_curve("tau_var", is_variance=True, has_slopes=True)
SIGMA_MEAN = TABLE.add_curve("sigma_mean")
SIGMA_VAR = TABLE.add_curve("sigma_var", is_variance=True, has_slopes=True)
LAG_MEAN = TABLE.add_curve("lag")

SPEED = Estimator(
    "speed",
    symbol="window speed",
    curve=TAU_MEAN,
    fitter=fits.line,
    transform=np.reciprocal,
    window="speed",
    over_window=True,
)
SPEED_RATIO = Quantity("speed_ratio", symbol="window speed / γ_determ", over_window=True)
VAR_TAU_EXPONENT = Estimator(
    "var_tau_exponent",
    symbol="Var τ slope",
    curve=TAU_VAR,
    fitter=fits.power,
    window="var_tau",
    over_window=True,
    window_table=True,
    tolerable_error=EXPONENT_ERROR,
    gains_from_probe_rows=True,
)
VAR_SIGMA_EXPONENT = replace(
    VAR_TAU_EXPONENT,
    name="var_sigma_exponent",
    symbol="Var σ slope",
    curve=SIGMA_VAR,
    window="var_sigma",
    window_table=False,
)
LAG = Estimator(
    "lag",
    symbol="mean σ − τ",
    curve=LAG_MEAN,
    fitter=fits.mean_value,
    window="lag",
    over_window=True,
)


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return τ's and σ's mean and variance by probe, over the lines equivalent to the +x axis."""
    chosen = context.front.axis_lines, context.probes
    tau, tau_spread = moments_over_lines(replicate.probe_tau[chosen])
    sigma, sigma_spread = moments_over_lines(replicate.probe_sigma[chosen])
    return {"tau": tau, "tau_spread": tau_spread, "sigma": sigma, "sigma_spread": sigma_spread}


def moments_over_lines(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean and the variance by probe, as far as every line's probes were covered."""
    reached = np.logical_and.accumulate(np.isfinite(times).all(axis=0))
    times = times[:, : np.count_nonzero(reached)]
    mean = times.sum(axis=0) / len(times)
    return mean, ((times - mean) ** 2).sum(axis=0) / len(times)


def record_times(
    context: CaseContext,
    mean: CurveSpec,
    variance: CurveSpec,
    times: np.ndarray,
    spread: np.ndarray,
) -> Curve:
    """Record the mean and the variance of hitting times by probe, and return the mean.

    `times` has each replicate's mean over its lines, and `spread` the variance about that mean.
    """
    x = context.example.x[context.probes][: times.shape[1]]
    edge = context.front.start_radius
    context.record(variance, context.variance_curve(x, times, spread, origin=edge))
    return context.record_mean(mean, x, times)


def analyse(
    context: CaseContext,
    tau: np.ndarray,
    tau_spread: np.ndarray,
    sigma: np.ndarray,
    sigma_spread: np.ndarray,
) -> None:
    """Estimate the speed, the exponents of the variances, and the lag."""
    record_times(context, TAU_MEAN, TAU_VAR, tau, tau_spread)
    sigma_mean = record_times(context, SIGMA_MEAN, SIGMA_VAR, sigma, sigma_spread)
    lag = sigma - tau[:, : sigma.shape[1]]
    context.record(LAG_MEAN, context.mean_curve(sigma_mean.x, lag, context.front.start_radius))

    context.fit(SPEED, windows.everything)
    estimates = context.result.estimates
    if SPEED in estimates and context.model.has_lower_bounds:
        estimates[SPEED_RATIO] = estimates[SPEED].scaled_by(1 / context.model.gamma_determ)
    context.fit(VAR_TAU_EXPONENT, windows.upper_half_in_log)
    context.fit(VAR_SIGMA_EXPONENT, windows.upper_half_in_log)
    context.fit(LAG, windows.upper_half)


TOPIC = Topic(
    suits_varying_speed=True,
    extract=extract,
    analyse=analyse,
    quantities=(SPEED, SPEED_RATIO, VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT, LAG),
    section=WINDOW_SECTION,
    always_in_summary=True,
    tables={"hitting_times": TABLE.build},
)
