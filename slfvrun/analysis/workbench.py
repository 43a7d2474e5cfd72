"""What a topic works with, while one case is in memory."""

import math
from dataclasses import dataclass, field

import numpy as np

from slfvrun.analysis.directions import Directions
from slfvrun.analysis.geometry import Geometry
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.result import CaseResult, Records
from slfvrun.analysis.stats.fits import Fitter, NotEstimable, Window
from slfvrun.analysis.stats.resampling import Curve, Resampler
from slfvrun.analysis.stats.variations import vary
from slfvrun.analysis.stats.windows import DefaultWindow, chosen_window
from slfvrun.config.case import Case
from slfvrun.model.replicate import Replicate

NOTHING_REACHED = "no probe or sample was reached by every replicate; run longer, or record more"


@dataclass(frozen=True)
class Setup:
    """What a case's replicates have in common."""

    case: Case
    replicates: int
    geometry: Geometry
    free_until: float  # when the first replicate ended or met a wall
    profile_t: np.ndarray  # some profile times up to then, about evenly spread on a log scale
    profile_indices: np.ndarray  # their places in `Replicate.profiles`

    @property
    def radial(self) -> bool:
        return self.geometry.directions is not None

    @property
    def directions(self) -> Directions:
        """Where the start is known to be a point or a disc."""
        assert self.geometry.directions is not None
        return self.geometry.directions

    @property
    def start_radius(self) -> float:
        return float(self.case.simulation.model.start.radius) if self.radial else 0.0

    @property
    def probes(self) -> slice:
        """The recorded positions that are analysed: none that starts occupied."""
        chosen = self.case.analysis.probes
        if not self.radial:
            return chosen
        simulation = self.case.simulation
        last_inside = simulation.model.start.radius // simulation.record.probe_spacing
        skipped = len(range(chosen.start, last_inside + 1, chosen.step))
        return slice(chosen.start + skipped * chosen.step, None, chosen.step)

    def has_profiles(self) -> bool:
        """False if none was asked for."""
        if self.case.simulation.record.profiles == "none":
            return False
        self.require_profiles()
        return True

    def require_profiles(self) -> None:
        if not len(self.profile_t):
            raise NotEstimable(
                "no profile was recorded before the first replicate ended; run longer, or sample "
                "the front sooner"
            )


@dataclass(frozen=True)
class Workbench:
    setup: Setup
    example: Replicate  # the one with the lowest index
    resampler: Resampler  # the same for every topic, so that their draws combine
    result: CaseResult  # so far
    # Curves that a topic leaves for later ones. Their draws are large, so these end with the case.
    shared: Records = field(default_factory=Records)

    def mean_curve(self, x: np.ndarray, values: np.ndarray) -> Curve:
        """The mean of values that are given by replicate and x."""
        return Curve(x, self.resampler.mean(values))

    def window(self, estimator: Estimator, default: Window) -> Window:
        """The default, but for the ends that the user gave."""
        return chosen_window(default, self.setup.case.analysis.windows.get(estimator.window))

    def fit_if_possible(
        self,
        estimator: Estimator,
        curve: Curve,
        default: DefaultWindow,
        fitter: Fitter | None = None,
    ) -> None:
        """For what few runs are made to measure: only one who set its window is told of a gap."""
        self.fit(estimator, curve, default, fitter=fitter)
        asked_for = estimator.window in self.setup.case.analysis.windows
        if estimator in self.result.gaps and not asked_for:
            self.result.pass_over([estimator], self.result.gaps[estimator])

    def fit(
        self,
        estimator: Estimator,
        curve: Curve,
        default: DefaultWindow,
        coarser: bool = False,
        fitter: Fitter | None = None,
    ) -> None:
        """Put an estimate in the result, or the reason why there is none.

        It is repeated on other windows and, if `coarser`, with longer time steps. `fitter`
        takes the place of the estimator's own.
        """
        fitter = fitter or estimator.fit
        try:
            if not len(curve.x):
                raise NotEstimable(NOTHING_REACHED)
            if estimator.of_variance and self.setup.replicates < 2:
                raise NotEstimable("a variance needs two replicates; raise replicates")
            window = self.window(estimator, default(curve))
            fit = fitter(curve, window)
            if not math.isfinite(fit.estimate.value):
                raise NotEstimable(
                    "the data do not vary in its window; run longer, or raise replicates"
                )
        except NotEstimable as reason:
            self.result.leave_out([estimator], str(reason))
            return
        fit, others = vary(
            fit,
            fitter,
            curve,
            window,
            replicates=self.setup.replicates,
            widening=estimator.widening,
            coarser=coarser,
        )
        self.result.estimates[estimator] = fit.estimate
        self.result.fits[estimator] = fit
        self.result.variations[estimator] = others
