"""Everything that is estimated for one case."""

import math
from dataclasses import dataclass, field

import numpy as np

from slfvrun.analysis import estimators
from slfvrun.analysis.curves import Curves, curves_of
from slfvrun.analysis.estimators import Estimator
from slfvrun.analysis.fits import Fit, NotEstimable, Window, local_slopes
from slfvrun.analysis.observations import Observations
from slfvrun.analysis.profiles import standard_histogram
from slfvrun.analysis.resampling import UNKNOWN, Band, Curve, Estimate, Resampler, log_spaced
from slfvrun.analysis.windows import Variation, chosen_window, variations
from slfvrun.config.case import Case

_ROUGHENING_BELOW, _SATURATED_ABOVE = 1, 2  # see _drift
_WITH_LOCAL_SLOPES = ("tau_var", "sigma_var", "width_mean", "height_var", "height_difference")


@dataclass
class CaseResult:
    experiment: str
    case: Case
    replicates: int
    missing: int = 0  # of the wanted ones; others may be stored beyond them
    estimates: dict[str, Estimate] = field(default_factory=dict)
    fits: dict[str, Fit] = field(default_factory=dict)
    variations: dict[str, list[Variation]] = field(default_factory=dict)
    gaps: dict[str, str] = field(default_factory=dict)  # why a quantity has no estimate
    bands: dict[str, Band] = field(default_factory=dict)
    slopes: dict[str, Band] = field(default_factory=dict)
    # By time: x and y along one replicate's front.
    profiles: dict[float, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)
    saturation: Curve | None = None  # the squared width, if it saturates
    met_barrier: float = math.inf  # when, if the series go on after it

    def __getitem__(self, quantity: str) -> Estimate:
        return self.estimates.get(quantity, UNKNOWN)


@np.errstate(all="ignore")  # a resample may have no variance; NaN says so
def analyse_case(
    experiment: str, case: Case, seen: Observations, rng: np.random.Generator
) -> CaseResult:
    model, count = case.simulation.model, len(seen.values["position"])
    resampler = Resampler(count, case.analysis.resamples, rng)
    event_height = model.law.moment(1, 2) / model.law.moment(1, 1)  # of those that cover a point
    curves, result = curves_of(seen, resampler, event_height), CaseResult(experiment, case, count)
    result.bands = {name: curve.band() for name, curve in curves.by_name.items()}
    if len(seen.t) and seen.t[-1] > seen.free_until:
        result.met_barrier = seen.free_until
        for name in estimators.SERIES_IN_TIME:
            curves.by_name[name] = curves[name][seen.t <= seen.free_until]

    if math.isnan(curves.detach_time[0]):
        result.gaps["detach_time"] = "some replicate ended before its front detached"
    else:
        result.estimates["detach_time"] = Estimate(curves.detach_time)
    for estimator in estimators.PAPER:
        _estimate(result, estimator, curves)
    if "speed" in result.estimates:
        result.estimates["speed_ratio"] = Estimate(result["speed"].draws / model.gamma_determ)
    if model.domain.periodic:
        _saturation(result, curves)
    if model.domain.periodic and _drift(curves, curves["height_var"].x[-1:]) > _ROUGHENING_BELOW:
        reason = "the width is near or past saturation"
        result.gaps |= dict.fromkeys((each.name for each in estimators.KPZ), reason)
    else:
        for estimator in estimators.KPZ:
            _estimate(result, estimator, curves)
    for estimator in estimators.TYPES if case.simulation.record.types else ():
        _estimate(result, estimator, curves)

    result.slopes = {
        name: local_slopes(curves[name]) for name in _WITH_LOCAL_SLOPES if name in result.bands
    }
    if "skewness" in result.fits:
        result.bands["histogram"] = _histogram(seen, result.fits["skewness"], resampler)
    result.profiles = _example_profiles(case, seen)
    return result


def _drift(curves: Curves, times: np.ndarray) -> float:
    """The variance of the front's mean position over its width², at some sample times.

    It passes 1 as the width saturates, and grows for ever after. Unlike a test of the width's own
    slope, it does not pick out the studies in which the width happens to look flat.
    """
    chosen = np.isin(curves["height_var"].x, times)
    total, within = (
        curves[name].draws[0, chosen].sum() for name in ("height_var", "width_squared")
    )
    return float(total / within - 1)


def _saturation(result: CaseResult, curves: Curves) -> None:
    name, squares = estimators.SATURATED_WIDTH.name, curves["width_squared"]
    _estimate(result, estimators.SATURATED_WIDTH, curves)
    if (fit := result.fits.get(name)) is None:
        return
    if (
        _drift(curves, squares.x[(squares.x >= fit.low) & (squares.x <= fit.high)])
        > _SATURATED_ABOVE
    ):
        result.saturation = squares[log_spaced(squares.x, 200)]
    else:
        del result.fits[name], result.estimates[name], result.variations[name]
        result.gaps[name] = "the run is too short, or has too few replicates, to show saturation"


def _estimate(result: CaseResult, estimator: Estimator, curves: Curves) -> None:
    def fitter(curve: Curve, window: Window) -> Fit:
        return estimator.fit(curve, window).giving(estimator.quantity)

    try:
        if (curve := curves.by_name.get(estimator.curve)) is None:
            raise NotEstimable("no profile was recorded before the first replicate ended")
        if not len(curve.x):
            raise NotEstimable("no probe or sample was reached by every replicate")
        if estimator.curve.endswith("_var") and result.replicates < 2:
            raise NotEstimable("a variance needs two replicates")
        users = result.case.analysis.windows.get(estimator.window)
        window = chosen_window(estimator.default_window(curves, curve), users)
        fit = fitter(curve, window)
        if not math.isfinite(fit.estimate.value):
            raise NotEstimable("the data do not vary in its window")
    except NotEstimable as reason:
        result.gaps[estimator.name] = str(reason)
        return
    result.fits[estimator.name], result.estimates[estimator.name] = fit, fit.estimate
    evenly_timed = (
        estimator.curve == "width_mean" and not result.case.simulation.record.samples_per_decade
    )
    result.variations[estimator.name] = list(variations(fitter, curve, window, fit, evenly_timed))


def _histogram(seen: Observations, window: Fit, resampler: Resampler) -> Band:
    """Of standardised heights, pooled over the profile times of a window."""
    inside = np.flatnonzero((seen.profile_t >= window.low) & (seen.profile_t <= window.high))
    centres, densities = zip(
        *(standard_histogram(seen.values["heights"][:, k]) for k in inside), strict=True
    )
    return Curve(centres[0], resampler.mean(np.mean(densities, axis=0))).band()


def _example_profiles(case: Case, seen: Observations) -> dict[float, tuple[np.ndarray, np.ndarray]]:
    simulation = case.simulation
    rows = np.array(simulation.profile_rows)
    kept = slice(None, None, max(len(rows) // 1000, 1))
    y = simulation.lengths(rows[kept] - simulation.model.domain.axis)
    pairs = zip(seen.example.profile_t.tolist(), seen.example.profiles, strict=True)
    return {time: (simulation.lengths(profile[kept]), y) for time, profile in pairs}
