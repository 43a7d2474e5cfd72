"""The inheritance rule, on cases small enough to work out."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from slfvrun.engine.lattice import reference, tuned
from slfvrun.engine.lattice.canvas import paint_types, type_canvas
from slfvrun.engine.lattice.stencils import stencils_of
from slfvrun.engine.lattice.trace import empty_trace
from tests.support import assert_same, simulation_of, sizes

TYPES = {"types": True}


def by_tuned(simulation, centres, rng):
    canvas, events = type_canvas(simulation.model.domain), empty_trace(len(centres)).entries
    events["x"], events["y"] = np.transpose(centres)
    paint_types(canvas, stencils_of(simulation.model), events, rng)
    return canvas.pixels


def by_reference(simulation, centres, rng):
    process, (footprint,) = reference.Process(simulation, rng), simulation.model.footprints
    for x, y in centres:
        process.apply(reference.Event(1, x, y, footprint))
    return process.types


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
    rng, (x, y) = np.random.default_rng(0), centres[-1]
    counts = Counter(paint(simulation, centres, rng)[y, x] for _ in range(2000))
    assert set(counts) == set(weights)
    expected = np.array(list(weights.values())) * 2000 / sum(weights.values())
    assert stats.chisquare([counts[each] for each in weights], expected).pvalue > 1e-3


@pytest.mark.parametrize("paint", [by_tuned, by_reference])
def test_the_parent_fills_the_whole_event_and_nothing_else(paint):
    simulation = simulation_of(sizes((2, 2), kind="ellipses"), 2, 2, 1, record=TYPES)
    assert paint(simulation, [(2, 2)], np.random.default_rng(0)).tolist() == [
        [0, 1, -1, -1, -1],
        [2, 3, 5, -1, -1],
        [4, 5, 5, 5, -1],
        [6, 7, 5, -1, -1],
        [8, 9, -1, -1, -1],
    ]


def test_both_engines_lose_diversity_alike():
    simulation = simulation_of(
        sizes((4, 4)), 30, 24, 2, "periodic", stop={"time": 20}, record=TYPES
    )

    def diversity(engine, seed):
        found = (
            engine.simulate(simulation, simulation.stream(seed, k)).front_types for k in range(300)
        )
        return np.array([[len(set(types[k])) for k in (-3, -1)] for types in found])

    assert stats.ttest_ind(diversity(tuned, 0), diversity(reference, 1)).pvalue.min() > 1e-3


def test_a_checkpoint_keeps_the_types():
    simulation = simulation_of(sizes((4, 4)), 30, 24, 2, record=TYPES)
    first, second = (tuned.Run(simulation, simulation.stream(0, index)) for index in (0, 1))
    for _ in range(6):
        first.step()
    second.restore(first.checkpoint())
    while not second.finished:
        second.step()
    assert_same(second.result(), tuned.simulate(simulation, simulation.stream(0, 0)))
