"""What a topic (one subject of the analysis) works with while one case is analysed.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.

A *probe* is a point of a recorded row or ray, at which hitting times are recorded. The *barrier* is
the far end of the box, or a given circle around a radial start. A *profile* is the front's position
on each row or ray, at one time.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from slfvrun.analysis.declarations import CurveSpec, Estimator
from slfvrun.analysis.fronts.directions import Directions
from slfvrun.analysis.fronts.geometry import RadialFront, geometry_of
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.drift import vary_window
from slfvrun.analysis.stats.reasons import NOTHING_REACHED, NotEstimable, Reason
from slfvrun.analysis.stats.resampling import Curve, Resampler, log_spaced
from slfvrun.analysis.stats.windows import DefaultWindow, chosen_window
from slfvrun.model.replicate import Replicate

_MOST_PROFILE_TIMES = 48

_NO_PROFILE = Reason(
    "no profile was recorded before the shortest replicate ended",
    "run longer, or sample the front sooner",
)
_ONE_REPLICATE = Reason("a variance needs two replicates", "raise replicates")
_CONSTANT_DATA = Reason("the data do not vary in its window", "run longer, or raise replicates")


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
        if not self.model.domain.is_bounded and math.isfinite(self.simulation.stop_time):
            self.earliest_end = self.simulation.stop_time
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
        last_inside = self.model.start.radius // self.simulation.record.probe_spacing
        skipped = len(range(chosen.start, last_inside + 1, chosen.step))
        return slice(chosen.start + skipped * chosen.step, None, chosen.step)

    def has_profiles(self) -> bool:
        """Return whether the case records profiles. Raise NotEstimable if it does, but too late."""
        if self.simulation.record.profiles == "none":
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
        return self.record(spec, Curve(x, self.resampler.mean(values)))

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
        remedy: str = "",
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
        remedy
            What to tell the user to do if it is missing, in place of the reason's own remedy.
        coarser_steps
            Whether the fit is also repeated on every 2nd, 5th and 10th point of the curve.
        """
        curve = curve or self.curves[estimator.curve]
        fit_in = partial(estimator.fit, fitter=fitter)
        try:
            if not len(curve.x):
                raise NotEstimable(NOTHING_REACHED)
            if estimator.curve.is_variance and self.result.replicates < 2:
                raise NotEstimable(_ONE_REPLICATE)
            window = self.window(estimator, default(curve))
            fit = fit_in(curve, window)
            if not math.isfinite(fit.estimate.value):
                raise NotEstimable(_CONSTANT_DATA)
        except NotEstimable as error:
            reason = replace(error.reason, remedy=remedy or error.reason.remedy)
            if optional:
                reason = reason.with_advice_if(estimator.window in self.case.analysis.windows)
            self.result.omit([estimator], reason)
            return
        fit, self.result.variations[estimator] = vary_window(
            fit,
            fit_in,
            curve,
            window,
            replicates=self.result.replicates,
            widening=estimator.widening,
            coarser_steps=coarser_steps,
        )
        self.result.estimates[estimator] = fit.estimate
        self.result.fits[estimator] = fit
