"""The sizes of ancestry that are refused, before they take hours or overflow."""

from slfvrun.engine.plane.ancestry.lineages import Lineages
from slfvrun.errors import SlfvError
from slfvrun.keys import limits

MOST_RECORDS = 2**31  # links, events and nodes are numbered in 32 bits


def check_can_number_more(count: int) -> None:
    """Raise an error if `count` records already use up the 32-bit indices."""
    if count >= MOST_RECORDS:
        raise SlfvError(
            f"this ancestry needs more than {MOST_RECORDS:,} records at once, which is past the "
            "limit; shrink the domain, stop sooner, or do without types and ancestry"
        )


def check_can_trace_more(count: int, time: float) -> None:
    """Raise an error if selection has already made `count` nodes matter, which is too many."""
    if count >= limits.TRACED_EVENTS:
        raise SlfvError(
            f"the alleles at t = {time:.3g} depend on over {limits.TRACED_EVENTS:,} events, which "
            "is past the limit; bring the fitnesses closer, shrink the domain, or look sooner: "
            "with `stop: {time: T}`, a `time` for each site, or the time of a picture"
        )


def check_lineage_length(lineages: Lineages, time: float) -> None:
    """Raise an error if the lineage that is being traced from some time is far too long."""
    if lineages.counts[0]["open_steps"] > limits.LINEAGE_STEPS:
        raise SlfvError(
            f"a lineage from t = {time:.3g} goes back through over {limits.LINEAGE_STEPS:,} "
            "events, which is past the limit; sample sooner, with `stop: {time: T}`, a `time` for "
            "each site, or the time of a picture"
        )
