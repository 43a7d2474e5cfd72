"""The ancestry of points on the front, and of samples anywhere."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slfvrun.engine.common.protocol import EMPTY
from slfvrun.engine.plane.ancestry.codes import NO_NODE
from slfvrun.engine.plane.ancestry.sampling import sample_site
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, Time
from slfvrun.model.genealogy import Pedigree, sample_pedigree
from slfvrun.model.lines import Lines
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.observers.sites import SamplingSite


class Samples(NamedTuple):
    """Some occupied points, each at a time. The nodes' numbers last until the tracker forgets."""

    nodes: np.ndarray  # of the latest event over each, or of its founder
    x: np.ndarray
    y: np.ndarray
    time: np.ndarray


NO_SAMPLES = Samples(np.empty(0, int), np.empty(0), np.empty(0), np.empty(0))


def front_nodes(
    tracker: AncestryTracker, lines: Lines, ends: np.ndarray, time: float
) -> np.ndarray:
    """Return the node of the latest event over the front, which is at `ends` along the lines."""
    spec, space = tracker.kernel.spec, tracker.kernel.simulation.model.space
    if spec.on_lattice:
        return tracker.latest_nodes(*space.points_on(lines, ends), time)
    # In the continuum the front lies on an event's edge, so rounding could leave a point outside.
    inset = 1e-14 * (ends.max() + spec.classes["half_width"].max())
    nodes = np.full(len(ends), NO_NODE)
    while (missed := nodes == NO_NODE).any():
        x, y = space.points_on(lines, np.maximum(ends - inset, 0))
        nodes[missed] = tracker.latest_nodes(x[missed], y[missed], time)
        inset *= 4
    return nodes


def founder_ids(tracker: AncestryTracker, nodes: np.ndarray) -> np.ndarray:
    """Return a number for each node's founder, which tells it from every other founder."""
    founders = tracker.nodes["founder"][nodes]
    x, y, hashes = (tracker.nodes[field][founders] for field in ("x", "y", "key"))
    return tracker.kernel.simulation.model.space.founder_ids(x, y, hashes)


def types_at(tracker: AncestryTracker, x: np.ndarray, y: np.ndarray, time: Time) -> np.ndarray:
    """Return the number of each point's founder, or EMPTY if the point is not occupied."""
    nodes, types = tracker.latest_nodes(x, y, time), np.full(len(x), EMPTY)
    types[nodes >= 0] = founder_ids(tracker, nodes[nodes >= 0])
    return types


def alleles_at(tracker: AncestryTracker, x: np.ndarray, y: np.ndarray, time: Time) -> np.ndarray:
    """Return the number of each point's allele, or EMPTY if the point is not occupied."""
    nodes, alleles = tracker.latest_nodes(x, y, time), np.full(len(x), EMPTY)
    alleles[nodes >= 0] = tracker.nodes["allele"][nodes[nodes >= 0]]
    return alleles


def front_samples(tracker: AncestryTracker, ancestry: Ancestry, time: float) -> Samples:
    """Return the samples on the present front."""
    if not ancestry.samples:
        return NO_SAMPLES
    kernel, simulation = tracker.kernel, tracker.kernel.simulation
    lines = ancestry.lines_among(simulation.front.lines)
    ends = kernel.front[ancestry.chosen_among(simulation.front.lines)]
    x, y = simulation.model.space.points_on(lines, ends)
    return Samples(front_nodes(tracker, lines, ends, time), x, y, np.full(len(x), time))


def site_samples(tracker: AncestryTracker, site: SamplingSite, time: float) -> Samples:
    """Return a site's samples at a time that the run has reached."""
    x, y = sample_site(tracker, site, time)
    return Samples(tracker.latest_nodes(x, y, time), x, y, np.full(len(x), time))


def pedigree_of(tracker: AncestryTracker, groups: Sequence[Samples]) -> Pedigree:
    """Return the pedigree of some groups of samples, in length units."""
    samples = Samples(*map(np.concatenate, zip(*groups, strict=True)))
    nodes, lengths = tracker.nodes, tracker.kernel.simulation.lengths
    alleles = nodes["allele"] if tracker.kernel.simulation.model.selection.alleles else None
    places = lengths(nodes["x"]), lengths(nodes["y"])
    events = Pedigree(nodes["parent"], nodes["time"], *places, alleles)
    x, y = lengths(samples.x), lengths(samples.y)
    return sample_pedigree(events, samples.nodes, x, y, samples.time)
