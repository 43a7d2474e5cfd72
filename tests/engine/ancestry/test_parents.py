"""The inheritance rule, on cases small enough to work out."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from slfvrun.engine.plane.ancestry.points import founder_ids
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, Retention
from slfvrun.engine.plane.events.log import empty_log
from slfvrun.model.genealogy import founders_of
from tests.engine.replaying import as_reference_events, logged_kernel, reference_process
from tests.reference.shapes import SHAPE_OF_OUTLINE
from tests.support import simulation_of, sizes

TYPES = {"types": True}
_INSTANT = 1e-9  # so that no other event comes in between


def trackers(simulation, events, count):
    """Yield trackers that are given the same events, and each draw their parents afresh."""
    kernel = logged_kernel(simulation, 0)
    kernel.state = kernel.state._replace(log=empty_log(len(events), 0))
    kernel.state.log.events[: len(events)] = events
    kernel.state.log.counts["events"] = len(events)
    for seed in range(count):
        kernel.state.log.counts["read_events"] = 0
        tracker = AncestryTracker(kernel, np.random.SeedSequence(seed), Retention(np.inf))
        tracker.read_log()
        yield tracker


def on_lattice(simulation, centres):
    box = simulation.model.box
    return [
        (number * _INSTANT, column - box.origin_column, row - box.axis_row, 1, 1, 0)
        for number, (column, row) in enumerate(centres, start=1)
    ]


def by_tuned(simulation, centres, count):
    box = simulation.model.box
    rows, columns = np.indices((box.rows, box.columns)).reshape(2, -1)
    for tracker in trackers(simulation, on_lattice(simulation, centres), count):
        nodes = tracker.latest_nodes(
            columns - box.origin_column, rows - box.axis_row, len(centres) * _INSTANT
        )
        names = founder_ids(tracker, np.maximum(nodes, 0))
        yield np.where(nodes >= 0, names, -1).reshape(box.rows, -1)


def by_reference(simulation, centres, count):
    for seed in range(count):
        process = reference_process(simulation, seed)
        for event in as_reference_events(simulation, on_lattice(simulation, centres)):
            process.apply(event)
        yield np.where(
            process.latest >= 0, founders_of(process.pedigree().parent)[process.latest], -1
        )


# Columns 0 and 1 start occupied, and site (x, y) has type 2y + x. The last event's centre is read.
@pytest.mark.parametrize("paint", [by_tuned, by_reference])
@pytest.mark.parametrize(
    ("kind", "boundary", "centres", "weights"),
    [
        ("rectangles", "open", [(2, 2)], {3: 1, 5: 1, 7: 1}),
        ("rectangles", "open", [(0, 0)], {0: 1, 1: 1, 2: 1, 3: 1}),
        ("rectangles", "periodic", [(2, 0)], {11: 1, 1: 1, 3: 1}),
        ("ellipses", "open", [(1, 2)], {3: 1, 4: 1, 5: 1, 7: 1}),
        # The second event holds three sites of the first, and the founders 9 and 11.
        ("rectangles", "open", [(2, 2), (2, 4)], {3: 1, 5: 1, 7: 1, 9: 1, 11: 1}),
        # Here it holds six sites of the first, and the founder 9.
        ("rectangles", "open", [(2, 2), (2, 3)], {3: 2, 5: 2, 7: 2, 9: 1}),
    ],
)
def test_the_parent_is_uniform_among_occupied_sites(paint, kind, boundary, centres, weights):
    simulation = simulation_of(sizes((2, 2), kind=kind), 5, 6, 1, boundary, record=TYPES)
    x, y = centres[-1]
    counts = Counter(types[y, x] for types in paint(simulation, centres, 1000))
    assert set(counts) == set(weights)
    expected = np.array(list(weights.values())) * 1000 / sum(weights.values())
    assert stats.chisquare([counts[each] for each in weights], expected).pvalue > 1e-3


@pytest.mark.parametrize("paint", [by_tuned, by_reference])
def test_the_parent_fills_the_whole_event_and_nothing_else(paint):
    simulation = simulation_of(sizes((2, 2), kind="ellipses"), 2, 2, 1, record=TYPES)
    assert next(paint(simulation, [(2, 2)], 1)).tolist() == [
        [0, 1, -1, -1, -1],
        [2, 3, 5, -1, -1],
        [4, 5, 5, 5, -1],
        [6, 7, 5, -1, -1],
        [8, 9, -1, -1, -1],
    ]


def parents_of_last(simulation, shapes, count):
    """Yield the last shape's parent many times: an event's number from 1, or 0 for a founder."""
    events = [(number * _INSTANT, *shape, 0) for number, shape in enumerate(shapes, start=1)]
    x, y = np.array(shapes[-1][:2])[:, None]
    for tracker in trackers(simulation, events, count):
        (node,) = tracker.latest_nodes(x, y, len(events) * _INSTANT)
        yield round(tracker.nodes["time"][tracker.nodes["parent"][node]] / _INSTANT)


def test_under_the_centre_rule_the_parent_is_the_latest_event_over_the_centre():
    simulation = simulation_of(sizes((2, 2)), 5, 6, 1, step=0, rule="centre", record=TYPES)
    earlier = [(-0.1, 0, 1, 1), (-0.2, 1.5, 1, 1)]
    for centre, parent in (((0.5, 0), 1), ((0.5, 0.7), 2), ((0.85, 0.7), 1), ((-0.3, -1.2), 0)):
        assert set(parents_of_last(simulation, [*earlier, (*centre, 1, 1)], 20)) == {parent}


def shares_by_area(shapes, curved, window):
    """Return each parent's share of the last shape's occupied part, on a fine grid."""
    x, y = np.meshgrid(np.linspace(*window[:2], 700), np.linspace(*window[2:], 700))

    def holds(shape):
        across, up = abs(x - shape[0]) / shape[2], abs(y - shape[1]) / shape[3]
        return (np.hypot(across, up) if curved else np.maximum(across, up)) <= 1

    latest = np.where(x <= 0, 0, -1)
    for number, shape in enumerate(shapes[:-1], start=1):
        latest[holds(shape)] = number
    inside = latest[holds(shapes[-1])]
    return np.bincount(inside[inside >= 0], minlength=len(shapes)) / np.sum(inside >= 0)


_SLIVER = 1e-7


@pytest.mark.parametrize(
    ("kind", "shapes", "window"),
    [
        (
            "rectangles",
            [(0.5, 0, 1, 1), (0.9, 1, 1, 1), (0.75, 1.5, 1, 1)],
            (-0.25, 1.75, 0.5, 2.5),
        ),
        ("ellipses", [(0.5, 0, 1, 1), (0.9, 1, 1, 0.5), (0.6, 1.1, 0.7, 1)], (-0.1, 1.3, 0.1, 2.1)),
        # Plain rejection would take ten million tries, and for the ellipses ten thousand million.
        (
            "rectangles",
            [(1, 0, 1, 1), (1 - _SLIVER, 1.5, 1, 1), (3 - 3 * _SLIVER, 0.9, 1, 1)],
            (2 - 3 * _SLIVER, 2, -0.1, 1.9),
        ),
        (
            "ellipses",
            [(1, 0, 1, 1), (1 - _SLIVER, 2e-4, 1, 0.5), (3 - 4 * _SLIVER, 0, 1, 0.8)],
            (2 - 4 * _SLIVER, 2, -1e-3, 1e-3),
        ),
    ],
)
def test_in_the_continuum_the_parent_is_chosen_by_area_however_thin(kind, shapes, window):
    simulation = simulation_of(sizes((2, 2), (1, 2), kind=kind), 5, 6, 1, step=0, record=TYPES)
    curved = kind == "ellipses"
    make_shape = SHAPE_OF_OUTLINE[simulation.model.law.outline]
    assert make_shape(*shapes[-1]).meets(make_shape(*shapes[0]))
    shares = shares_by_area(shapes, curved, window)
    counts = np.bincount(list(parents_of_last(simulation, shapes, 1500)), minlength=len(shares))
    assert np.count_nonzero(shares > 0.05) > 1
    assert not counts[shares == 0].any()
    assert stats.chisquare(counts[shares > 0], 1500 * shares[shares > 0]).pvalue > 1e-3
