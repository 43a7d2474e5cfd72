"""What one case tells of KPZ's amplitudes: A from height differences, and Γ from its growth."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slfvrun.analysis.directions import event_size
from slfvrun.analysis.disc_start import beyond_the_disc
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.stats import expansions, fits
from slfvrun.analysis.stats.fits import Fit, Window
from slfvrun.analysis.stats.resampling import Band, Curve, combined
from slfvrun.analysis.stats.variations import START_HALVED
from slfvrun.analysis.theory import limits
from slfvrun.analysis.theory.tracy_widom import FLAT, HeightLaw, height_law
from slfvrun.analysis.topic import Section, Topic
from slfvrun.analysis.topics import heights, saturation, width
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate


def _mean_amplitude(speeds: Curve, window: Window, law: HeightLaw = FLAT) -> Fit:
    """Estimate the factor of t^(1/3) in the mean position."""
    fit = limits.speed_from_positions(speeds, window, law)
    return replace(fit, estimate=fit.slope)


A = Estimator(
    name="kpz_a",
    symbol="A",
    curve="late_height_difference",
    fitter=expansions.brownian_amplitude,
    window="differences",
    widening=START_HALVED,
    window_table=True,
)
VARIANCE_AMPLITUDE = Estimator(
    name="variance_amplitude",
    curve="height_var",
    of_variance=True,
    fitter=expansions.variance_amplitude,
    window="growth",
    listed=False,
    widening=START_HALVED,
)
MEAN_AMPLITUDE = Estimator(
    name="mean_amplitude",
    curve="mean_speed",
    fitter=_mean_amplitude,
    window="growth",
    listed=False,
    widening=START_HALVED,
)
GAMMA_FROM_VARIANCE = Quantity(name="kpz_gamma_from_variance", symbol="Γ, from the variance")
GAMMA_FROM_MEAN = Quantity(name="kpz_gamma_from_mean", symbol="Γ, from the mean")
STRIP_SPEED = Estimator(
    name="strip_speed",
    curve="position_mean",
    fitter=fits.line,
    window="saturation",
    drift_remedy="run longer",
)

SECTION = Section(
    name="amplitudes", heading="KPZ with no free parameter", table_title="KPZ's amplitudes"
)

_BROWNIAN_BEYOND = 8  # event heights


@dataclass(frozen=True)
class Kept:
    differences: np.ndarray  # mean squares, by distance, over the profiles of the run's second half


@dataclass(frozen=True)
class Amplitudes:
    difference: Band


def applies(setup: Setup) -> bool:
    """λ comes from a limit shape or from isotropy, and a lattice has neither."""
    model = setup.case.simulation.model
    return not model.on_lattice and (model.radial or model.domain.periodic)


def _has_differences(setup: Setup) -> bool:
    return not setup.radial and len(setup.profile_t) > 0


def keep(replicate: Replicate, setup: Setup) -> Kept:
    if not _has_differences(setup):
        return Kept(differences=np.empty(0))
    late = setup.profile_indices[setup.profile_t >= setup.profile_t[-1] / 2]
    squares = [heights.profile_differences(replicate.profiles[k], setup.geometry) for k in late]
    return Kept(differences=np.mean(squares, axis=0))


def analyse(kept: Kept, work: Workbench) -> Amplitudes:
    setup = work.setup
    front = work.shared[width.Curves]
    distances = np.empty(0)
    if _has_differences(setup):
        distances = heights.difference_distances(setup.geometry)
    difference = work.mean_curve(distances, kept.differences)
    if len(distances):
        work.fit_if_possible(A, difference, lambda curve: _brownian_range(curve, setup))
    if saturation.is_roughening(work.result):
        _gammas(front, work)
    if saturation.SATURATED_WIDTH in work.result.estimates:
        work.fit(STRIP_SPEED, front.position_mean, width.late_times(work, factor=3))
    return Amplitudes(difference=difference.band())


def _brownian_range(curve: Curve, setup: Setup) -> Window:
    """From several events' heights, for as long as the curve is below half its plateau.

    That far, the fit misses the slope of Airy₁'s own curve by under 1%.
    """
    _, event_height = event_size(setup.case.simulation.model.law)
    below = np.logical_and.accumulate(curve.draws[0] <= curve.draws[0].max() / 2)
    return _BROWNIAN_BEYOND * event_height, curve.x[below].max(initial=0.0)


def _gammas(front: width.Curves, work: Workbench) -> None:
    """Estimate Γ from the variance and from the mean. Each presumes that moment of χ."""
    law = height_law(work.setup.radial)
    late = beyond_the_disc(work, VARIANCE_AMPLITUDE, width.late_times(work, 100), in_time=True)
    work.fit_if_possible(VARIANCE_AMPLITUDE, front.height_var, late)
    _gamma(work, GAMMA_FROM_VARIANCE, VARIANCE_AMPLITUDE, moment=law.variance, order=2)

    covers = limits.RADIAL_POSITION_COVERS if work.setup.radial else limits.FLAT_POSITION_COVERS
    late = beyond_the_disc(work, MEAN_AMPLITUDE, width.late_times(work, 100, covers), in_time=True)
    mean_speed = width.mean_speed(front)
    work.fit_if_possible(MEAN_AMPLITUDE, mean_speed, late, partial(_mean_amplitude, law=law))
    _gamma(work, GAMMA_FROM_MEAN, MEAN_AMPLITUDE, moment=law.mean, order=1)


def _gamma(
    work: Workbench, gamma: Quantity, amplitude: Estimator, moment: float, order: int
) -> None:
    """Estimate Γ from an amplitude, which is a moment of χ times Γ^(order / 3)."""
    result = work.result
    scale = result[amplitude].scaled(1 / moment)
    if scale.value > 0:
        result.estimates[gamma] = combined(lambda draws: draws ** (3 / order), scale)
    else:
        reasons = result.gaps | result.passed_over
        omit = result.leave_out if work.setup.start_radius else result.pass_over
        omit([gamma], reasons.get(amplitude, "its amplitude has the wrong sign; raise replicates"))


TOPIC = Topic(
    applies=applies,
    keep=keep,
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
