"""The ancestry of points on the front."""

import numpy as np

from slfvrun.engine.plane.ancestry.codes import NO_NODE
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker
from slfvrun.model.genealogy import Pedigree, sample_pedigree
from slfvrun.model.lines import Lines
from slfvrun.model.observers.ancestry import Ancestry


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


def pedigree_of_samples(tracker: AncestryTracker, ancestry: Ancestry, time: float) -> Pedigree:
    """Return the pedigree of the samples on the present front, in length units."""
    kernel, simulation = tracker.kernel, tracker.kernel.simulation
    lines = ancestry.lines_among(simulation.front.lines)
    ends = kernel.front[ancestry.chosen_among(simulation.front.lines)]
    sample_parents = front_nodes(tracker, lines, ends, time)
    nodes, lengths = tracker.nodes, simulation.lengths
    events = Pedigree(nodes["parent"], nodes["time"], lengths(nodes["x"]), lengths(nodes["y"]))
    x, y = simulation.model.space.points_on(lines, ends)
    return sample_pedigree(events, sample_parents, lengths(x), lengths(y), time)
