"""What a topic works with, while one case is in memory."""

import math
from dataclasses import dataclass, field

import numpy as np

from slfvrun.analysis.fits import NotEstimable
from slfvrun.analysis.geometry import Geometry
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.resampling import Curve, Resampler
from slfvrun.analysis.result import CaseResult, Records
from slfvrun.analysis.windows import DefaultWindow, chosen_window, variations
from slfvrun.config.case import Case
from slfvrun.model.replicate import Replicate


@dataclass(frozen=True)
class Setup:
    """What a case's replicates have in common."""

    case: Case
    replicates: int
    geometry: Geometry
    free_until: float  # when the first replicate ended or met the barrier
    profile_t: np.ndarray  # some profile times up to then, about evenly spread on a log scale
    profile_indices: np.ndarray  # their places in `Replicate.profiles`

    def require_profiles(self) -> None:
        if not len(self.profile_t):
            raise NotEstimable("no profile was recorded before the first replicate ended")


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

    def fit(
        self, estimator: Estimator, curve: Curve, default: DefaultWindow, coarser: bool = False
    ) -> None:
        """Put an estimate in the result, or the reason why there is none.

        It is repeated on other windows and, if `coarser`, with longer time steps.
        """
        try:
            if not len(curve.x):
                raise NotEstimable("no probe or sample was reached by every replicate")
            if estimator.of_variance and self.setup.replicates < 2:
                raise NotEstimable("a variance needs two replicates")
            users = self.setup.case.analysis.windows.get(estimator.window)
            window = chosen_window(default(curve), users)
            fit = estimator.fit(curve, window)
            if not math.isfinite(fit.estimate.value):
                raise NotEstimable("the data do not vary in its window")
        except NotEstimable as reason:
            self.result.leave_out([estimator], str(reason))
            return
        self.result.estimates[estimator] = fit.estimate
        self.result.fits[estimator] = fit
        self.result.variations[estimator] = list(
            variations(estimator.fit, curve, window, usual=fit, coarser=coarser)
        )
