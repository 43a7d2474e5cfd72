"""Brute force: the next event that occupies anything new comes at the rate of all such events."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.engine.models import MODELS
from tests.engine.replaying import for_reference, next_events, process_of, scene_of, traced_growth


@pytest.mark.verify
@pytest.mark.parametrize("keep_holes", [False, True])
@pytest.mark.parametrize(
    "name",
    ["continuum: periodic", "continuum: ellipses", "continuum: uniform", "radial: several sizes"],
)
def test_the_next_event_that_matters_has_the_law_of_the_poisson_process(name, keep_holes):
    """Events count if they fire and advance the front or, with holes, cover an empty point."""
    simulation = MODELS[name]
    growth = traced_growth(simulation, 2, replace(scene_of(simulation), keep_holes=keep_holes))
    process, growth.budget = process_of(simulation), 1
    while growth.front.mean() < 0.4 * simulation.model.domain.length:
        growth.step()
        for event in for_reference(simulation, growth.fired.tolist()):
            process.apply(event)
    lines, front = process.readings.front_lines, growth.front.copy()

    def counts(event):
        shape = event.shape
        if keep_holes:
            corner = shape._replace(
                x=shape.x + shape.a / 2, y=shape.y - shape.b / 2, a=1e-9, b=1e-9
            )
            return not process.fires(event._replace(shape=corner))
        return np.any(shape.chords(*lines)[1] > front)

    literal = []
    for event in process.poisson_events():
        if counts(event) and process.fires(event):
            literal.append(event)
            if len(literal) == 1500:
                break
    # An event that fires only thanks to one since then is not among those.
    waits, events = next_events(growth, 2500, lambda event: counts(event) and process.fires(event))
    gaps = np.diff([0, *(event.time for event in literal)])
    assert stats.ks_2samp(waits, gaps).pvalue > 1e-3
    assert stats.ks_2samp(waits * 1.25, gaps).pvalue < 1e-3
    for part in range(4):
        ours, theirs = ([event.shape[part] for event in each] for each in (events, literal))
        assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-3
