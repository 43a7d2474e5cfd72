"""What is known of one case once its replicates have been put away."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.stats.fits import Fit
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate
from slfvrun.analysis.stats.variations import Variation
from slfvrun.config.case import Case

Record = TypeVar("Record")


class Records:
    """At most one record of each class. Asking by class lets mypy follow its fields."""

    def __init__(self) -> None:
        self._by_class: dict[type, Any] = {}

    def add(self, record: object) -> None:
        self._by_class[type(record)] = record

    def __contains__(self, kind: type) -> bool:
        return kind in self._by_class

    def __getitem__(self, kind: type[Record]) -> Record:
        return self._by_class[kind]


@dataclass
class CaseResult:
    experiment: str
    case: Case
    replicates: int
    seed: int | None = None
    missing: int = 0  # of the wanted ones; others may be stored beyond them
    estimates: dict[Quantity, Estimate] = field(default_factory=dict)
    fits: dict[Estimator, Fit] = field(default_factory=dict)
    variations: dict[Estimator, list[Variation]] = field(default_factory=dict)
    gaps: dict[Quantity, str] = field(default_factory=dict)  # why there is no estimate
    # The same for what the case was not made to measure, of which nobody need be told.
    passed_over: dict[Quantity, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    found: Records = field(default_factory=Records)  # what each topic's `analyse` returned

    def __getitem__(self, quantity: Quantity) -> Estimate:
        return self.estimates.get(quantity, UNKNOWN)

    def leave_out(self, quantities: Iterable[Quantity], reason: str) -> None:
        for quantity in quantities:
            self.gaps[quantity] = reason
            self.estimates.pop(quantity, None)
            if isinstance(quantity, Estimator):
                self.fits.pop(quantity, None)
                self.variations.pop(quantity, None)

    def pass_over(self, quantities: Iterable[Quantity], reason: str) -> None:
        """Leave them out in silence."""
        for quantity in quantities:
            self.leave_out([quantity], reason)
            self.passed_over[quantity] = self.gaps.pop(quantity)


def having(
    kind: type[Record], results: Iterable[CaseResult]
) -> Iterator[tuple[CaseResult, Record]]:
    """The cases that a topic applied to, each with its record."""
    for result in results:
        if kind in result.found:
            yield result, result.found[kind]
