"""How the fluctuations of the front, and of the hitting times, grow at late times.

τ is when a point is first covered, and σ is when its row or ray is covered all the way up to it.
"""

from dataclasses import replace

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import EXPONENT_ERROR, Estimator, halve
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.stats.reasons import NO_EXTENT, Reason
from slfvrun.analysis.topic import SCALING_SECTION, Topic
from slfvrun.analysis.topics import hitting_times, saturation, width
from slfvrun.analysis.topics.support import limits
from slfvrun.analysis.topics.support.late_windows import growth_times
from slfvrun.model.process import Model

BETA = Estimator(
    "beta",
    symbol="β slope",
    curve=width.HEIGHT_VAR,
    fitter=fits.power,
    transform=halve,
    window="growth",
    over_window=True,
    tolerable_error=EXPONENT_ERROR,
)
BETA_CORRECTED = Estimator(
    "beta_corrected",
    symbol="β",
    curve=width.HEIGHT_VAR,
    transform=halve,
    window="growth",
    window_table=True,
    tolerable_error=EXPONENT_ERROR,
    predicted=lambda theory: theory.beta,
)
VAR_TAU_CORRECTED = Estimator(
    "var_tau_exponent_corrected",
    symbol="Var τ exp.",
    curve=hitting_times.TAU_VAR,
    window="hitting",
    window_table=True,
    tolerable_error=EXPONENT_ERROR,
    gains_from_probe_rows=True,
    predicted=lambda theory: theory.variance_exponent,
)
VAR_SIGMA_CORRECTED = replace(
    VAR_TAU_CORRECTED,
    name="var_sigma_exponent_corrected",
    symbol="Var σ exp.",
    curve=hitting_times.SIGMA_VAR,
    window_table=False,
)
LAG_EXPONENT = Estimator(
    "lag_exponent",
    symbol="σ − τ exp.",
    curve=hitting_times.LAG_MEAN,
    window="lag",
    tolerable_error=EXPONENT_ERROR,
    gains_from_probe_rows=True,
)

_LAG_PRIOR = limits.Prior(start=8, widths=(0.25, 1, 2, 2))
_SATURATING = Reason("the width is near or past saturation", needs_advice=False)


def variance_prior(model: Model) -> limits.Prior:
    """Return the prior on the corrections to the variance of a model's heights."""
    return {"flat": limits.USUAL, "radial": limits.RADIAL_VARIANCE}[model.space.front_shape]


def fit_betas(context: CaseContext, slope: Estimator, limit: Estimator) -> None:
    """Fit a variance of heights against time, for its slope over a window and for β."""
    if saturation.has_set_in(context.result):
        context.result.omit([slope], _SATURATING)
    else:
        context.fit(slope, growth_times(context, slope))
    times = context.scales.times()
    limits.fit_fluctuations(
        context, limit, Corrections.exponent, times, variance_prior(context.model)
    )


def analyse(context: CaseContext) -> None:
    """Estimate the exponents of the variances, and that of the lag."""
    fit_betas(context, BETA, BETA_CORRECTED)
    distances = context.scales.distances()
    for exponent in (VAR_TAU_CORRECTED, VAR_SIGMA_CORRECTED):
        limits.fit_fluctuations(
            context, exponent, Corrections.exponent, distances, limits.TIME_VARIANCE
        )
    if context.theory.has_extent:
        limits.fit_limit(context, LAG_EXPONENT, Corrections.exponent, distances, _LAG_PRIOR)
    else:
        context.result.omit([LAG_EXPONENT], NO_EXTENT)


TOPIC = Topic(
    analyse=analyse,
    quantities=(BETA, BETA_CORRECTED, VAR_TAU_CORRECTED, VAR_SIGMA_CORRECTED, LAG_EXPONENT),
    section=SCALING_SECTION,
    always_in_summary=True,
)
