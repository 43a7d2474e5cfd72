"""What one case tells of KPZ's amplitudes: A from height differences, and Γ from its growth.

The front's heights a distance ℓ apart have a mean squared difference of Aℓ. Each fluctuates as
(Γt)^β χ, where the random variable χ has a Tracy–Widom law. The first relation holds only in the
KPZ class of a one-dimensional front, so no other class is analysed here.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample. A
*profile* is the front's position on each row or ray, at one time.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import CurveSpec, Estimator, Quantity
from slfvrun.analysis.stats import fits, known_powers, windows
from slfvrun.analysis.stats.fits import Fit, Window
from slfvrun.analysis.stats.reasons import Reason
from slfvrun.analysis.stats.resampling import Curve, combine
from slfvrun.analysis.theory import limits
from slfvrun.analysis.theory.universality import KPZ, universality_class
from slfvrun.analysis.topic import Arrays, ReportSection, Topic, front_has_no_ends
from slfvrun.analysis.topics import growth, roughness, saturation, width
from slfvrun.analysis.topics.support.late_windows import growth_times, late_times
from slfvrun.model.process import Model
from slfvrun.model.replicate import Replicate

# The mean squared difference of heights, over the profiles of the run's second half.
LATE_DIFFERENCE = CurveSpec("late_height_difference", x_label="distance ℓ")

A = Estimator(
    "kpz_a",
    symbol="A",
    curve=LATE_DIFFERENCE,
    fitter=known_powers.linear_term,
    window="differences",
    widening=windows.START_HALVED,
    window_table=True,
)
VARIANCE_AMPLITUDE = Estimator(
    "variance_amplitude",
    curve=width.HEIGHT_VAR,
    fitter=partial(limits.variance_amplitude, theory=KPZ),
    window="growth",
    in_printed_tables=False,
    widening=windows.START_HALVED,
)
# This is always fitted to (mean position) / t, even where the limiting speed uses crossing times.
MEAN_AMPLITUDE = replace(
    growth.SPEED_LIMIT, name="mean_amplitude", symbol="", in_printed_tables=False
)
GAMMA_FROM_VARIANCE = Quantity("kpz_gamma_from_variance", symbol="Γ, from the variance")
GAMMA_FROM_MEAN = Quantity("kpz_gamma_from_mean", symbol="Γ, from the mean")
STRIP_SPEED = Estimator(
    "strip_speed",
    curve=width.POSITION_MEAN,
    fitter=fits.line,
    window="saturation",
    window_dependence_remedy="run longer",
)

SECTION = ReportSection(
    name="amplitudes", heading="KPZ with no free parameter", table_title="KPZ's amplitudes"
)

_BROWNIAN_BEYOND = 8  # the distance, in event sizes along y, beyond which a profile is Brownian
_WRONG_SIGN = Reason("its amplitude has the wrong sign", "raise replicates")


def has_amplitudes(model: Model) -> bool:
    """Return whether a model's amplitudes are measured.

    A lattice model's are not, as the predictions made from them also need the curvature λ of the
    limit shape, which lattice runs do not give.
    """
    return universality_class(model) is KPZ and not model.on_lattice and front_has_no_ends(model)


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the mean squared differences by distance, if the front is flat and has profiles."""
    if not (context.front.shape == roughness.TOPIC.front_shape and len(context.profile_t)):
        return {}
    late = context.profile_indices[context.profile_t >= context.profile_t[-1] / 2]
    squares = [roughness.profile_differences(replicate.profiles[k], context.front) for k in late]
    return {"differences": np.mean(squares, axis=0)}


def analyse(context: CaseContext, differences: np.ndarray | None = None) -> None:
    """Estimate A, and either Γ from a roughening front or the speed of a saturated one."""
    if differences is not None and differences.size:
        _fit_a(differences, context)
    if saturation.check_roughening(context.result):
        chi = KPZ.height_laws[context.front.shape]
        context.fit(VARIANCE_AMPLITUDE, growth_times(context, VARIANCE_AMPLITUDE), optional=True)
        _estimate_gamma(context, GAMMA_FROM_VARIANCE, VARIANCE_AMPLITUDE, chi.variance, order=2)
        growth.fit_mean_speed(context, MEAN_AMPLITUDE, _fit_mean_amplitude, optional=True)
        _estimate_gamma(context, GAMMA_FROM_MEAN, MEAN_AMPLITUDE, chi.mean, order=1)
    if saturation.SATURATED_WIDTH in context.result.estimates:
        context.fit(STRIP_SPEED, late_times(context, end_to_start_ratio=3))


def _fit_a(differences: np.ndarray, context: CaseContext) -> None:
    """Fit A from a distance of several events up to where the curve reaches half its plateau.

    In that window, the fit misses the slope of the exact Airy₁ curve by under 1%.
    """
    distances = roughness.difference_distances(context.front)
    squares = context.record_mean(LATE_DIFFERENCE, distances, differences).value
    _, event_height = context.model.event_size
    below = np.logical_and.accumulate(squares <= squares.max() / 2)
    window = _BROWNIAN_BEYOND * event_height, distances[below].max(initial=0.0)
    context.fit(A, lambda _: window, optional=True)


def _fit_mean_amplitude(speeds: Curve, window: Window, **options: Any) -> Fit:
    """Estimate the factor of t^β in the mean position, from the fit of the limiting speed."""
    fit = limits.speed_from_positions(speeds, window, **options)
    return replace(fit, estimate=fit.slope)


def _estimate_gamma(
    context: CaseContext, gamma: Quantity, amplitude: Estimator, moment: float, order: int
) -> None:
    """Estimate Γ from amplitude = moment × Γ^(order × β). `moment` is χ's mean or variance."""
    result = context.result
    scale = result[amplitude].scaled_by(1 / moment)
    if scale.value > 0:
        power = float(1 / (order * KPZ.beta))
        result.estimates[gamma] = combine(lambda draws: draws**power, scale)
    else:
        reason = result.omitted.get(amplitude, _WRONG_SIGN)
        result.omit([gamma], reason.with_advice_if(context.front.start_radius > 0))


TOPIC = Topic(
    applies=lambda context: has_amplitudes(context.model),
    extract=extract,
    analyse=analyse,
    quantities=(
        A,
        VARIANCE_AMPLITUDE,
        GAMMA_FROM_VARIANCE,
        GAMMA_FROM_MEAN,
        STRIP_SPEED,
        MEAN_AMPLITUDE,
    ),
    section=SECTION,
)
