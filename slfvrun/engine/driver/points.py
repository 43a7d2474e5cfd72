"""The ancestry of points of the front."""

import numpy as np

from slfvrun.engine.ancestry.lineages import NOBODY
from slfvrun.engine.ancestry.tracker import Tracker
from slfvrun.engine.kernel.radial import ray_directions
from slfvrun.model.genealogy import Pedigree, sample_pedigree
from slfvrun.model.record import Lines


def _points(tracker: Tracker, lines: Lines, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    model = tracker.growth.simulation.model
    if model.radial:
        cosines, sines = ray_directions(lines.coordinates).T
        return ends * cosines, ends * sines
    return ends, lines.coordinates_in(model.unit)


def front_nodes(tracker: Tracker, lines: Lines, ends: np.ndarray, time: float) -> np.ndarray:
    """The latest event over the front's point on each of some lines."""
    scene = tracker.growth.scene
    if scene.on_lattice:
        return tracker.tops(*_points(tracker, lines, ends), time)
    # Such a point lies on the edge of its event, so rounding could leave it outside.
    inset = 1e-14 * (ends.max() + scene.classes["a"].max())
    nodes = np.full(len(ends), NOBODY)
    while (lost := nodes == NOBODY).any():
        x, y = _points(tracker, lines, np.maximum(ends - inset, 0))
        nodes[lost] = tracker.tops(x[lost], y[lost], time)
        inset *= 4
    return nodes


def founder_names(tracker: Tracker, nodes: np.ndarray) -> np.ndarray:
    """On a lattice the founders are numbered row by row. Otherwise any distinct numbers will do."""
    model, all_nodes = tracker.growth.simulation.model, tracker.nodes
    founders = all_nodes["founder"][nodes]
    if not model.on_lattice:
        return (all_nodes["key"][founders] >> np.uint64(1)).astype(np.int64)
    domain = model.box
    rows, columns = (
        all_nodes["y"][founders] + domain.axis_row,
        all_nodes["x"][founders] + domain.origin_column,
    )
    return rows.astype(np.int64) * (domain.origin_column + 1) + columns.astype(np.int64)


def pedigree_of_samples(tracker: Tracker, front: np.ndarray, time: float) -> Pedigree:
    """In length units, given the front on all its lines."""
    simulation = tracker.growth.simulation
    lines, ends = simulation.record.ancestry_lines, front[simulation.record.ancestry_slice]
    tops = front_nodes(tracker, lines, ends, time)
    nodes = tracker.nodes
    events = Pedigree(
        parent=nodes["parent"],
        time=nodes["time"],
        x=simulation.lengths(nodes["x"]),
        y=simulation.lengths(nodes["y"]),
    )
    x, y = _points(tracker, lines, ends)
    return sample_pedigree(events, tops, simulation.lengths(x), simulation.lengths(y), time)
