"""What a topic is. docs/contributing.md shows how to add one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import pandas as pd

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.config.case import Case
from slfvrun.model.replicate import Replicate

Kept = TypeVar("Kept")
Results = Sequence[CaseResult]


@dataclass(frozen=True, kw_only=True)
class Section:
    """A part of the report, with one table of estimates. Topics may share one."""

    name: str  # of the table's LaTeX file
    heading: str
    table_title: str
    meant_for: Callable[[Case], bool] = lambda _: True
    """Whether it is meant for a case. If not, the case is only in its table in the report."""

    def suits(self, result: CaseResult) -> bool:
        return self.meant_for(result.case)


MAIN = Section(
    name="summary",
    heading="Case by case",
    table_title="Estimates, with standard errors in the last digits",
)
KPZ = Section(
    name="kpz",
    heading="KPZ",
    table_title="KPZ estimates",
    # They are meant for runs with no open border; the files hold them for every case.
    meant_for=lambda case: case.simulation.model.domain.periodic or case.simulation.model.radial,
)


@dataclass(frozen=True, kw_only=True)
class Topic(Generic[Kept]):
    applies: Callable[[Setup], bool]
    """False passes over a case in silence. Raise NotEstimable to have the report say why."""

    keep: Callable[[Replicate, Setup], Kept]
    """A dataclass of the few arrays that are needed from one replicate."""

    analyse: Callable[[Kept, Workbench], object]
    """Makes the estimates, and returns the record that its tables and figures need.

    Each kept array has gained a first axis, by replicate, and is cut to the shortest replicate's.
    """

    quantities: tuple[Quantity, ...]
    section: Section

    always_in_summary: bool = False
    """Whether summary.csv has its columns even when they are empty."""

    tables: Callable[[Results], dict[str, pd.DataFrame]] = lambda _: {}
    """Any data frames, by file name, from all the cases. An empty one still has its columns."""

    across: Callable[[Results], Iterable[FamilyFit]] = lambda _: ()
    """Fits over several cases, for across_cases.csv."""

    remarks: Callable[[Results, Sequence[FamilyFit]], Iterable[str]] = lambda _results, _fits: ()
    """Warnings about the whole study."""


def always(_: Setup) -> bool:
    return True


@dataclass(frozen=True)
class Nothing:
    """What a topic keeps if it builds only on earlier ones."""


def keep_nothing(_replicate: Replicate, _setup: Setup) -> Nothing:
    return Nothing()
