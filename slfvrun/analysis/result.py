"""What the analysis keeps of one case, once its replicates have left memory."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from slfvrun.analysis.declarations import CurveSpec, Estimator, Quantity
from slfvrun.analysis.fronts.scales import Scales
from slfvrun.analysis.stats.curves import Band
from slfvrun.analysis.stats.drift import Variation
from slfvrun.analysis.stats.fits import Fit
from slfvrun.analysis.stats.reasons import Reason
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate
from slfvrun.analysis.theory.universality import UniversalityClass, universality_class
from slfvrun.config.case import Case
from slfvrun.model.process import Model


@dataclass
class CaseResult:
    """One case's estimates and curves. `result[quantity]` is an estimate, NaN if there is none."""

    experiment: str
    case: Case
    replicates: int
    seed: int | None = None
    missing: int = 0  # how many of the wanted replicates are not stored
    duration: float = math.inf  # the earliest time at which a replicate ended or met the barrier
    pace: float = 0.0  # the front's mean speed over that time
    estimates: dict[Quantity, Estimate] = field(default_factory=dict)
    fits: dict[Estimator, Fit] = field(default_factory=dict)
    variations: dict[Estimator, list[Variation]] = field(default_factory=dict)
    omitted: dict[Quantity, Reason] = field(default_factory=dict)  # why each has no estimate
    curves: dict[CurveSpec, Band] = field(default_factory=dict)
    slopes: dict[CurveSpec, Band] = field(default_factory=dict)  # the curves' local slopes
    details: dict[type, Any] = field(default_factory=dict)  # from each `Topic.analyse`, by class
    remarks: list[str] = field(default_factory=list)  # warnings to the user about this case

    def __getitem__(self, quantity: Quantity) -> Estimate:
        return self.estimates.get(quantity, UNKNOWN)

    @property
    def model(self) -> Model:
        """The case's model."""
        return self.case.simulation.model

    @property
    def theory(self) -> UniversalityClass:
        """The universality class of the case's front."""
        return universality_class(self.model)

    @property
    def scales(self) -> Scales:
        """The scales of the case's front."""
        return Scales(self.case.simulation, self.duration, self.pace)

    def omit(self, quantities: Iterable[Quantity], reason: Reason) -> None:
        """Note why some quantities have no estimate, and remove any estimate that they had."""
        for quantity in quantities:
            self.omitted[quantity] = reason
            self.estimates.pop(quantity, None)
            if isinstance(quantity, Estimator):
                self.fits.pop(quantity, None)
                self.variations.pop(quantity, None)


Results = Sequence[CaseResult]
