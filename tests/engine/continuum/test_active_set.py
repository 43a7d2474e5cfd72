"""Brute force: the next event that occupies anything new comes at the rate of all such events."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import stats

from tests.engine.models import MODELS
from tests.engine.replaying import (
    as_reference_events,
    logged_kernel,
    next_events,
    reference_process,
    spec_of,
)


@pytest.mark.verify
@pytest.mark.parametrize("keep_holes", [False, True])
@pytest.mark.parametrize(
    "name",
    [
        *("continuum: periodic", "continuum: ellipses", "continuum: uniform"),
        *("radial: several sizes", "centre: ellipses", "centre: several sizes"),
    ],
)
def test_the_next_event_that_matters_has_the_law_of_the_poisson_process(name, keep_holes):
    """Events count if they fire and advance the front or, with holes, cover an empty point."""
    simulation = MODELS[name]
    kernel = logged_kernel(simulation, 2, replace(spec_of(simulation), keep_holes=keep_holes))
    process, kernel.ticks_per_step = reference_process(simulation), 1
    while kernel.front.mean() < 0.4 * simulation.model.space.length:
        kernel.step()
        for event in as_reference_events(simulation, kernel.fired.tolist()):
            process.apply(event)
    lines, front = process.readings.front_lines, kernel.front.copy()

    def counts(event):
        shape = event.shape
        if keep_holes:
            x, y = shape.x + shape.half_width / 2, shape.y - shape.half_height / 2
            corner = replace(shape, x=x, y=y, half_width=1e-9, half_height=1e-9)
            return not process.fires(event._replace(shape=corner))
        return np.any(shape.chords(*lines)[1] > front)

    literal = []
    for event in process.poisson_events():
        if counts(event) and process.fires(event):
            literal.append(event)
            if len(literal) == 1500:
                break
    # An event that fires only thanks to one since then is not among those.
    waits, events = next_events(kernel, 2500, lambda event: counts(event) and process.fires(event))
    gaps = np.diff([0, *(event.time for event in literal)])
    assert stats.ks_2samp(waits, gaps).pvalue > 1e-3
    assert stats.ks_2samp(waits * 1.25, gaps).pvalue < 1e-3
    for part in range(4):
        ours, theirs = (
            [astuple(event.shape)[part] for event in each] for each in (events, literal)
        )
        assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-3
