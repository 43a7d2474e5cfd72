"""A topic is one subject of the analysis, such as the hitting times or the front's width.

docs/contributing.md shows how to add one.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.model.process import Model
from slfvrun.model.replicate import Replicate
from slfvrun.model.spaces.space import FrontShape

Arrays = dict[str, np.ndarray]
Cells = list[tuple[str, str]]  # one row of a table: each column's heading, and the text under it


def front_has_no_ends(model: Model) -> bool:
    """Return whether no border holds a front back, as it closes on itself or moves on a line."""
    return model.space.front_period is not None or model.dimension == 1


@dataclass(frozen=True, kw_only=True)
class ReportSection:
    """A part of the report, with one table of estimates. Topics may share one."""

    name: str  # of the table's LaTeX file
    heading: str
    table_title: str
    # Whether the section suits a model. If not, the case is left out of the figures and of the
    # terminal's table, but is still in the report's table and in the CSV files.
    is_meant_for: Callable[[Model], bool] = lambda _: True
    # For a table with several rows for each case, in place of its quantities: the function that
    # gives a case's rows, whose first cell is a name, and the CSV file that has them all.
    own_rows: Callable[[CaseResult], Iterable[Cells]] | None = None
    file: str = "summary.csv"

    def suited_cases(self, results: Results) -> list[CaseResult]:
        """Return the results whose models the section is meant for."""
        return [result for result in results if self.is_meant_for(result.model)]


SPEED_SECTION = ReportSection(
    name="speed_limits",
    heading="Speed at infinite time",
    table_title="The speed at infinite time, with its standard error in the last digits",
)
# This table has every quantity that is `over_window`, whatever its topic's section.
WINDOW_SECTION = ReportSection(
    name="summary",
    heading="Curves, and slopes over a window",
    table_title="Not limits: slopes and means over a window, as the paper takes them",
)
SCALING_SECTION = ReportSection(
    name="kpz",  # users' LaTeX documents include the table by this name
    heading="Long-run scaling",
    table_title="Limits of long-run scaling",
    is_meant_for=front_has_no_ends,
)


@dataclass(frozen=True, kw_only=True)
class Topic:
    """Work on each case's replicates, followed by work on all the cases. Either may be absent."""

    section: ReportSection

    front_shape: FrontShape | None = None
    """The only shape of front that the topic is for, or None if it is for all."""

    dimensions: tuple[int, ...] = (1, 2, 3)
    """The dimensions of space that the topic is for."""

    suits_varying_speed: bool = False
    """Whether its curves mean anything in a habitat or under hard selection. They get no fit."""

    applies: Callable[[CaseContext], bool] = lambda _: True
    """Return whether a case has the data needed. Raise NotEstimable to tell the user why not."""

    extract: Callable[[Replicate, CaseContext], Arrays] = lambda _replicate, _context: {}
    """Return the few arrays that are needed from one replicate, by name."""

    analyse: Callable[..., object] = lambda _context: None
    """Record the curves and make the estimates, given the context and those arrays as keywords.

    Each array has gained a first axis, by replicate, and is cut to the shortest replicate's length.
    Whatever it returns, unless None, is kept in the result's `details` and must pickle.
    """

    quantities: tuple[Quantity, ...] = ()

    always_in_summary: bool = False
    """Whether summary.csv has the quantities' columns even when they are empty."""

    summary_cells: Callable[[CaseResult], Mapping[str, float]] = lambda _: {}
    """Return a case's cells of summary.csv, for columns whose names come from its config."""

    tables: Mapping[str, Callable[[Results], pd.DataFrame]] = field(default_factory=dict)
    """The function that makes each CSV file, by its name. An empty table still has its columns."""

    fit_across: Callable[[Results], Iterable[FamilyFit]] = lambda _: ()
    """Make the fits to several cases that across_cases.csv holds. It changes no result."""

    remarks: Callable[[Results, Sequence[FamilyFit]], Iterable[str]] = lambda _results, _fits: ()
    """Give any warnings about the whole study."""
