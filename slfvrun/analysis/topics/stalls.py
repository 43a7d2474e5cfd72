"""The replicates that a habitat kept from meeting their stop."""

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.stats.shares import chance_of
from slfvrun.analysis.topic import Topic
from slfvrun.analysis.topics import arrival
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.stops import why_stalled

STALLED = Quantity("stalled", in_printed_tables=False)  # their share


def analyse(context: CaseContext, stall_time: np.ndarray) -> None:
    """Estimate the share of replicates that stalled, and say why they did."""
    has_stalled = ~np.isnan(stall_time)
    share, error = chance_of(has_stalled)
    draws = share + error * np.array([0, -1, 0, 1])  # a value, and three with that spread about it
    context.result.estimates[STALLED] = Estimate(draws)
    if has_stalled.any():
        context.result.remarks.append(
            f"{has_stalled.sum():,} of {len(has_stalled):,} replicates were given up, as "
            + why_stalled(np.nanmax(stall_time))
        )
        ancestry = context.simulation.observer(Ancestry)
        if ancestry and (ancestry.samples or any(s.exact_time is None for s in ancestry.sites)):
            context.result.remarks.append(
                "the samples of those replicates that have no time were taken after a long wait, "
                "which ages their genealogy; give each site a `time`, or set stop.time"
            )


TOPIC = Topic(
    suits_varying_speed=True,
    applies=lambda context: not context.model.habitat.is_uniform,
    extract=lambda replicate, _: {"stall_time": np.array([replicate.stall_time])},
    analyse=analyse,
    quantities=(STALLED,),
    section=arrival.SECTION,
)
