"""What one case tells of KPZ's amplitudes: A from height differences, and Γ from its growth."""

from dataclasses import dataclass

import numpy as np

from slfvrun.analysis import expansions, fits
from slfvrun.analysis.directions import event_size
from slfvrun.analysis.fits import Window
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.resampling import Band, Curve, Estimate
from slfvrun.analysis.topic import Section, Topic
from slfvrun.analysis.topics import heights, saturation, width
from slfvrun.analysis.topics.growth import SPEED_LIMIT
from slfvrun.analysis.tracy_widom import height_law
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate

A = Estimator(
    name="kpz_a",
    symbol="A",
    curve="late_height_difference",
    fitter=expansions.brownian_amplitude,
    window="differences",
    window_table=True,
)
VARIANCE_AMPLITUDE = Estimator(
    name="variance_amplitude",
    curve="height_var",
    of_variance=True,
    fitter=expansions.variance_amplitude,
    window="growth",
    listed=False,
)
GAMMA_FROM_VARIANCE = Quantity(name="kpz_gamma_from_variance", symbol="Γ, from the variance")
GAMMA_FROM_MEAN = Quantity(name="kpz_gamma_from_mean", symbol="Γ, from the mean")
STRIP_SPEED = Estimator(
    name="strip_speed", curve="position_mean", fitter=fits.line, window="saturation"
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
        work.fit_if_possible(VARIANCE_AMPLITUDE, front.height_var, width.late_times(work, 100))
        _gammas(work)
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


def _gammas(work: Workbench) -> None:
    """Each presumes one moment of χ."""
    result = work.result
    law = height_law(work.setup.radial)
    if result[VARIANCE_AMPLITUDE].value > 0:
        scale = result[VARIANCE_AMPLITUDE].draws / law.variance
        result.estimates[GAMMA_FROM_VARIANCE] = Estimate(scale**1.5)
    if SPEED_LIMIT in result.fits:
        scale = result.fits[SPEED_LIMIT].slope.draws / law.mean
        result.estimates[GAMMA_FROM_MEAN] = Estimate(scale**3)


TOPIC = Topic(
    applies=applies,
    keep=keep,
    analyse=analyse,
    quantities=(A, VARIANCE_AMPLITUDE, GAMMA_FROM_VARIANCE, GAMMA_FROM_MEAN, STRIP_SPEED),
    section=SECTION,
)
