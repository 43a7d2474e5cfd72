"""What one case tells of KPZ's amplitudes: A from height differences, and Γ from its growth.

The front's heights a distance ℓ apart have a mean squared difference of Aℓ. Each fluctuates as
(Γt)^β χ, where the random variable χ has a Tracy–Widom law. The first relation holds only in the
KPZ class of a one-dimensional front, so no other class is analysed here.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import CurveSpec, Estimator, Quantity
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.fits import Fit, Window
from slfvrun.analysis.stats.reasons import Reason
from slfvrun.analysis.stats.resampling import combine
from slfvrun.analysis.theory.universality import KPZ, universality_class
from slfvrun.analysis.topic import Arrays, ReportSection, Topic, front_has_no_ends
from slfvrun.analysis.topics import growth, roughness, speed, width
from slfvrun.analysis.topics.support import limits, speed_fits
from slfvrun.model.process import Model
from slfvrun.model.replicate import Replicate

# The mean squared difference of heights, over the profiles of the run's second half.
LATE_DIFFERENCE = CurveSpec("late_height_difference", x_label="distance ℓ")

A = Estimator("kpz_a", symbol="A", curve=LATE_DIFFERENCE, window="differences", window_table=True)
VARIANCE_AMPLITUDE = Estimator(
    "variance_amplitude",
    curve=width.HEIGHT_VAR,
    window="growth",
    in_printed_tables=False,
    least_replicates=20,
)
# This is always fitted to (mean position) / t, even where the limiting speed uses crossing times.
MEAN_AMPLITUDE = replace(
    speed.SPEED_LIMIT, name="mean_amplitude", symbol="", in_printed_tables=False
)
GAMMA_FROM_VARIANCE = Quantity("kpz_gamma_from_variance", symbol="Γ, from the variance")
GAMMA_FROM_MEAN = Quantity("kpz_gamma_from_mean", symbol="Γ, from the mean")

SECTION = ReportSection(
    name="amplitudes", heading="KPZ with no free parameter", table_title="KPZ's amplitudes"
)

# Γ is a power of an amplitude. Past this relative error, its own is too lopsided to be stated.
_GREATEST_ERROR = 0.25
_TOO_ROUGH = Reason("its amplitude is too rough to take a power of")


def has_amplitudes(model: Model) -> bool:
    """Return whether a model's amplitudes are measured.

    A lattice model's are not, as the predictions made from them also need the curvature λ of the
    limit shape, which lattice runs do not give.
    """
    return universality_class(model) is KPZ and not model.space.step and front_has_no_ends(model)


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the mean squared differences by distance, if the front is flat and has profiles."""
    if not (context.front.shape == roughness.TOPIC.front_shape and len(context.profile_t)):
        return {}
    late = context.profile_indices[-len(_late_times(context)) :]
    squares = [roughness.profile_differences(replicate.profiles[k], context.front) for k in late]
    return {"differences": np.mean(squares, axis=0)}


def analyse(context: CaseContext, differences: np.ndarray | None = None) -> None:
    """Estimate A, and Γ from the growth of the heights' variance and from that of their mean."""
    scales, chi = context.scales, KPZ.height_laws[context.front.shape]
    if differences is not None and differences.size:
        context.record_mean(
            LATE_DIFFERENCE, roughness.difference_distances(context.front), differences
        )
        separations = scales.separations(_late_times(context).mean())
        linear = partial(Corrections.amplitude, power=1)
        limits.fit_limit(context, A, linear, separations, roughness.DIFFERENCE_PRIOR, optional=True)
    form = partial(Corrections.amplitude, power=float(KPZ.variance_exponent))
    prior = growth.variance_prior(context.model)
    limits.fit_fluctuations(context, VARIANCE_AMPLITUDE, form, scales.times(), prior, optional=True)
    _estimate_gamma(context, GAMMA_FROM_VARIANCE, VARIANCE_AMPLITUDE, chi.variance, order=2)
    _fit_mean_amplitude(context)
    _estimate_gamma(context, GAMMA_FROM_MEAN, MEAN_AMPLITUDE, chi.mean, order=1)


def _late_times(context: CaseContext) -> np.ndarray:
    """Return the times of the profiles in the second half of the run."""
    return context.profile_t[context.profile_t >= context.profile_t[-1] / 2]


def _fit_mean_amplitude(context: CaseContext) -> None:
    """Estimate the factor of t^β in the mean position, wherever that of the variance is known."""
    result = context.result
    if VARIANCE_AMPLITUDE in result.omitted:
        result.omit([MEAN_AMPLITUDE], result.omitted[VARIANCE_AMPLITUDE])
        return
    prior = speed_fits.FLAT_POSITIONS if context.scales.has_sides else speed_fits.RADIAL_POSITIONS
    fit_speeds = speed_fits.with_free_b(context, MEAN_AMPLITUDE, prior, context.scales.t0)

    def fitter(speeds: Curve, window: Window) -> Fit:
        fit = fit_speeds(speeds, window)
        return replace(fit, estimate=fit.slope)

    position = context.curves[width.POSITION_MEAN]
    speeds = speed.speeds_from_positions(position, context.front.start_radius)
    speeds = speeds[speeds.x <= context.scales.free_time]
    window = speed.default_window(context)
    context.fit(MEAN_AMPLITUDE, lambda _: window, curve=speeds, fitter=fitter, optional=True)


def _estimate_gamma(
    context: CaseContext, gamma: Quantity, amplitude: Estimator, moment: float, order: int
) -> None:
    """Estimate Γ from amplitude = moment × Γ^(order × β). `moment` is χ's mean or variance."""
    result = context.result
    scale = result[amplitude].scaled_by(1 / moment)
    power = float(1 / (order * KPZ.beta))
    # Judging the error by the amplitude itself would keep just those that noise has made large.
    variance = result[VARIANCE_AMPLITUDE].value / KPZ.height_laws[context.front.shape].variance
    if scale.value > 0 and power * scale.error < _GREATEST_ERROR * variance ** (order / 2):
        result.estimates[gamma] = combine(lambda draws: draws**power, scale)
    else:
        result.omit([gamma], result.omitted.get(amplitude, _TOO_ROUGH).with_advice_if(False))


TOPIC = Topic(
    applies=lambda context: has_amplitudes(context.model),
    extract=extract,
    analyse=analyse,
    quantities=(
        A,
        VARIANCE_AMPLITUDE,
        GAMMA_FROM_VARIANCE,
        GAMMA_FROM_MEAN,
        MEAN_AMPLITUDE,
    ),
    section=SECTION,
)
