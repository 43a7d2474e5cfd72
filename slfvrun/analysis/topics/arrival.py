"""When the growth arrives at each point of a grid."""

import contextlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.result import Results
from slfvrun.analysis.stats.means import mean_of_known, variance_of
from slfvrun.analysis.stats.reasons import Reason
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.stats.shares import chance_of
from slfvrun.analysis.tabulation import estimate_columns, joined, name_cells
from slfvrun.analysis.topic import ReportSection, Topic
from slfvrun.errors import SlfvError
from slfvrun.model.observers.arrival import Arrival

SECTION = ReportSection(
    name="arrival",
    heading="Arrival times",
    table_title="The grid outside obstacles: the share that was reached, and when half of it was",
)
SHARE_REACHED = Quantity("share_reached", expected_of_every_case=False)
MEDIAN_ARRIVAL = Quantity("median_arrival", expected_of_every_case=False)
_COLUMNS = estimate_columns("reached", "arrival_mean", "arrival_var")
_UNDER_HALF = Reason("a replicate reached under half of the habitable grid", needs_advice=False)


@dataclass(frozen=True)
class ArrivalMaps:
    """A case's columns of arrival.csv, each by y and x."""

    x: np.ndarray
    y: np.ndarray
    columns: dict[str, np.ndarray]
    is_habitable: np.ndarray  # all are taken to be, if the map has been lost


def analyse(context: CaseContext, times: np.ndarray) -> ArrivalMaps:
    """Return how often each point was reached, and the moments of its time if it always was.

    A mean over just the replicates that got there would be too early.
    """
    maps = np.empty((len(_COLUMNS), *times.shape[1:]))
    for row, along_x in enumerate(times.swapaxes(0, 1)):
        is_reached = ~np.isnan(along_x)
        moments = [*mean_of_known(along_x), *variance_of(along_x)]
        maps[:2, row] = chance_of(is_reached)
        maps[2:, row] = np.where(is_reached.all(axis=0), moments, np.nan)
    x, y = (lines.coordinates for lines in context.simulation.arrival_grid)
    is_habitable = np.ones(times.shape[1:], bool)
    with contextlib.suppress(SlfvError):  # the map may have been lost
        is_habitable = context.model.habitat.qualities_on(x, y) > 0
        _summarise(context, times, is_habitable)
    return ArrivalMaps(x, y, dict(zip(_COLUMNS, maps, strict=True)), is_habitable)


def _summarise(context: CaseContext, times: np.ndarray, is_habitable: np.ndarray) -> None:
    """Estimate the share of the habitable points that is reached, and when half of them are."""
    if count := np.count_nonzero(is_habitable):
        shares, medians = [], []
        for replicate in times:
            ordered = np.sort(replicate[is_habitable])  # NaN comes last
            shares.append(np.mean(ordered >= 0))
            medians.append(ordered[(count - 1) // 2])
        for quantity, values in ((SHARE_REACHED, shares), (MEDIAN_ARRIVAL, medians)):
            context.result.estimates[quantity] = Estimate(context.resampler.mean(np.array(values)))
        if np.isnan(medians).any():
            del context.result.estimates[MEDIAN_ARRIVAL]
            context.result.omit([MEDIAN_ARRIVAL], _UNDER_HALF)


def _table(results: Results) -> pd.DataFrame:
    parts = []
    for result in results:
        if maps := result.details.get(ArrivalMaps):
            x, y = np.meshgrid(maps.x, maps.y)
            columns = {
                name: each.ravel() for name, each in ({"x": x, "y": y} | maps.columns).items()
            }
            parts.append(pd.DataFrame(name_cells(result) | columns))
    return joined(parts, ["x", "y", *_COLUMNS])


TOPIC = Topic(
    suits_varying_speed=True,
    applies=lambda context: bool(context.simulation.observer(Arrival)),
    extract=lambda replicate, _: {"times": replicate.arrival_time},
    analyse=analyse,
    quantities=(SHARE_REACHED, MEDIAN_ARRIVAL),
    section=SECTION,
    tables={"arrival": _table},
)
