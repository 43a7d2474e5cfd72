"""What a topic (one subject of the analysis) works with while one case is analysed."""

import math
from functools import cached_property, partial

import numpy as np

from slfvrun.analysis.declarations import CurveSpec, Estimator
from slfvrun.analysis.fronts.directions import Directions
from slfvrun.analysis.fronts.geometry import RadialFront, geometry_of
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.curves import Curve, curve_of_any_length, log_spaced
from slfvrun.analysis.stats.drift import tested_for_drift, vary_window
from slfvrun.analysis.stats.reasons import (
    HARD_SELECTION,
    NOT_NEUTRAL,
    NOT_UNIFORM,
    NOTHING_REACHED,
    NotEstimable,
    Reason,
    more_replicates,
)
from slfvrun.analysis.stats.resampling import Resampler
from slfvrun.analysis.stats.windows import DefaultWindow, chosen_window
from slfvrun.model.replicate import Replicate

_MOST_PROFILE_TIMES = 48
_MOST_SPREAD_PROBES = 48

_NO_PROFILE = Reason(
    "no profile was recorded before the shortest replicate ended",
)
_ONE_REPLICATE = Reason("a variance needs two replicates", more_replicates(10))
_CONSTANT_DATA = Reason("the data do not vary in its window")


class CaseContext:
    """What a case's replicates have in common, and the means to record curves and to fit them."""

    def __init__(
        self, result: CaseResult, example: Replicate, earliest_end: float, resampler: Resampler
    ) -> None:
        self.result = result  # what the topics have estimated so far
        self.case = result.case
        self.simulation = result.case.simulation
        self.model = result.model
        self.theory = result.theory
        self.front = geometry_of(self.simulation)
        self.example = example  # some replicate; once all are read, the one of lowest index
        self.resampler = resampler  # the same for every topic, so that their draws combine
        # The recorded curves with their draws, which are too large to keep in the result.
        self.curves: dict[CurveSpec, Curve] = {}

        # The earliest time at which any replicate ended or met the barrier.
        self.earliest_end = earliest_end
        if math.isinf(self.model.space.wall) and math.isfinite(self.simulation.stop.time):
            self.earliest_end = self.simulation.stop.time
        result.duration = min(self.earliest_end, example.end_time)
        self.scales = result.scales
        # The profiles that are analysed: their places in `Replicate.profiles`, and their times,
        # which are about evenly spread on a log scale. Every replicate has the same ones.
        times = example.profile_t[example.profile_t <= self.earliest_end]
        self.profile_indices = log_spaced(times, _MOST_PROFILE_TIMES)
        self.profile_t = times[self.profile_indices]

    @property
    def directions(self) -> Directions:
        """The rays, grouped by symmetry into directions. Only a radial front has them."""
        assert isinstance(self.front, RadialFront)
        return self.front.directions

    @property
    def probes(self) -> slice:
        """The probes that are analysed: those that the user chose, less any inside the start."""
        chosen = self.case.analysis.probes
        last_inside = self.model.start.radius // self.simulation.probes.spacing
        skipped = len(range(chosen.start, last_inside + 1, chosen.step))
        return slice(chosen.start + skipped * chosen.step, None, chosen.step)

    @cached_property
    def spread_probes(self) -> np.ndarray:
        """The indices of some recorded probes, log-spaced in their distance from the start."""
        distances = self.example.x - self.front.start_radius
        beyond = np.flatnonzero(distances > 0)
        return beyond[log_spaced(distances[beyond], _MOST_SPREAD_PROBES)]

    @cached_property
    def room_to_border(self) -> np.ndarray:
        """How far each line of a profile is from an open border."""
        return self.scales.room_to_border()

    def note_pace(self, position: Curve) -> None:
        """Set the scales by how fast the front went, given its mean position in time."""
        if len(position.x):
            self.result.pace = (position.value[-1] - self.front.start_radius) / position.x[-1]
            self.scales = self.result.scales

    def require_one_speed(self) -> None:
        """Raise NotEstimable if a habitat or hard selection makes the front's speed vary."""
        if not self.model.has_one_speed:
            raise NotEstimable(HARD_SELECTION if self.model.habitat.is_uniform else NOT_UNIFORM)

    def has_profiles(self) -> bool:
        """Return whether the case records profiles. Raise NotEstimable if it does, but too late."""
        if self.simulation.front.profiles == "none":
            return False
        if not len(self.profile_t):
            raise NotEstimable(_NO_PROFILE)
        return True

    def record(self, spec: CurveSpec, curve: Curve, usable: slice = slice(None)) -> Curve:
        """Keep a curve for tables and figures. Return its `usable` points, which fits then see."""
        self.result.curves[spec] = curve.band()
        self.curves[spec] = curve[usable]
        if spec.has_slopes:
            self.result.slopes[spec] = fits.local_slopes(curve[usable])
        return self.curves[spec]

    def record_mean(self, spec: CurveSpec, x: np.ndarray, values: np.ndarray) -> Curve:
        """Record and return the mean of values that are given by replicate and x."""
        return self.record(spec, self.mean_curve(x, values))

    def mean_curve(self, x: np.ndarray, values: np.ndarray, origin: float = 0.0) -> Curve:
        """Return the mean of values that are given by replicate and x."""
        return curve_of_any_length(x, lambda at: self.resampler.mean(values[:, at]), origin)

    def variance_curve(
        self, x: np.ndarray, means: np.ndarray, spreads: np.ndarray, origin: float = 0.0
    ) -> Curve:
        """Return the variance at each x. `Resampler.variance` says what the arrays are."""
        variance = self.resampler.variance
        return curve_of_any_length(x, lambda at: variance(means[:, at], spreads[:, at]), origin)

    def window(self, estimator: Estimator, default: fits.Window) -> fits.Window:
        """Return an estimator's window: the default, with any end that the user gave instead."""
        return chosen_window(default, self.case.analysis.windows.get(estimator.window))

    def fit(
        self,
        estimator: Estimator,
        default: DefaultWindow,
        *,
        curve: Curve | None = None,
        fitter: fits.Fitter | None = None,
        optional: bool = False,
        too_short: Reason | None = None,
        coarser_steps: bool = False,
    ) -> None:
        """Put an estimate in the result, with its fits on other windows, or else why it failed.

        Parameters
        ----------
        estimator
            What to estimate.
        default
            A function that gives the range of x to fit, from the curve. The user may override it.
        curve, fitter
            These replace the estimator's recorded curve and its fitting function.
        optional
            Whether most runs are not designed to give this estimate. If so, the user is told that
            it is missing only if they set its window.
        too_short
            The reason to give if the default window holds too few points.
        coarser_steps
            Whether the fit is also repeated on every 2nd, 5th and 10th point of the curve.
        """
        curve = curve or self.curves[estimator.curve]
        fit_in = partial(estimator.fit, fitter=fitter)
        try:
            self.require_one_speed()
            if estimator.assumes_neutrality and not self.model.selection.is_neutral:
                raise NotEstimable(NOT_NEUTRAL)
            if not len(curve.x):
                raise NotEstimable(too_short or NOTHING_REACHED)
            if estimator.curve.is_variance and self.result.replicates < 2:
                raise NotEstimable(_ONE_REPLICATE)
            if self.result.replicates < (least := estimator.least_replicates):
                cause = f"its error would be too small with fewer than {least} replicates"
                raise NotEstimable(Reason(cause, more_replicates(least)))
            window = self.window(estimator, default(curve))
            fit = fit_in(curve, window)
            if not math.isfinite(fit.estimate.value):
                raise NotEstimable(_CONSTANT_DATA)
        except NotEstimable as error:
            has_users_window = estimator.window in self.case.analysis.windows
            reason = error.reason
            if too_short and reason.is_narrow_window and not has_users_window:
                reason = too_short
            if optional:
                reason = reason.with_advice_if(has_users_window)
            self.result.omit([estimator], reason)
            return
        variations = vary_window(fit, fit_in, curve, window, coarser_steps)
        if not estimator.over_window:
            fit = tested_for_drift(fit, variations, self.result.replicates)
        self.result.omitted.pop(estimator, None)
        self.result.variations[estimator] = variations
        self.result.estimates[estimator] = fit.estimate
        self.result.fits[estimator] = fit
