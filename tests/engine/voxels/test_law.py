"""The tuned engine for one and three dimensions has the law of its reference."""

import functools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from slfvrun.engine.common.random_bits import seeded_generators
from slfvrun.engine.voxels.proposals import TICKS
from tests.engine.replaying import run_tuned
from tests.engine.test_law import LIMIT, reference_means, statistics
from tests.engine.voxels import models
from tests.engine.voxels.models import ball, box, intervals, solids
from tests.engine.voxels.test_replay import as_reference_event, logged_run
from tests.reference.samples import largest_z, means_of
from tests.reference.space import SpaceProcess
from tests.support import with_intensity_times, with_model

pytestmark = pytest.mark.verify


def _until(time, **record):
    record |= {"front_interval": time / 2, "profiles": "none"}
    return {"stop": {"time": time}, "record": record}


_LINES = {"probe_rows": 16, "probe_spacing": 0.1, "profile_spacing": 1}
_TWO_BOXES = solids((0.7, 1, 0.8, 4), (2, 0.8, 1.3, 1))
_TWO_ELLIPSOIDS = solids((1.4, 1, 0.9), (0.9, 1.2, 1.3), kind="ellipses")
MODELS = {
    "boxes": box(_TWO_BOXES, 1.5, 20, 20, **_until(0.6, **_LINES)),
    "ellipsoids": box(
        _TWO_ELLIPSOIDS, 1, 18, 18, margin=0.7, boundary="open", **_until(0.9, **_LINES)
    ),
    "uniform": box(models.UNIFORM, 1.5, 22, 22, **_until(0.4, **_LINES)),
    "boxes, by their centres": box(_TWO_BOXES, 0.3, 16, 16, rule="centre", **_until(1.6, **_LINES)),
    "from a ball": ball(solids((1, 1, 1)), 12, 3.5, **_until(0.5, rays=24)),
    "line": ball(intervals((2, 3), (3, 1)), 12, 1, dimension=1, rule="centre", **_until(8)),
}
REPLICATES = {"uniform": 400, "from a ball": 600, "line": 9000}


@functools.cache
def from_reference(name):
    return reference_means(f"space {name}", MODELS[name], REPLICATES.get(name, 1000))


def from_tuned(simulation):
    return means_of(
        statistics(run_tuned, simulation, 4000 if simulation.model.dimension == 3 else 30_000)
    )


@pytest.mark.parametrize("name", MODELS)
def test_two_samples_agree(name):
    assert largest_z(from_reference(name), from_tuned(MODELS[name])) < LIMIT


@pytest.mark.parametrize("name", MODELS)
def test_a_rate_two_percent_off_is_seen(name):
    percent = 7 if name == "from a ball" else 2  # rays see too few of a ball's events for 2%
    biased = with_intensity_times(MODELS[name], Fraction(100 + percent, 100))
    assert largest_z(from_reference(name), from_tuned(biased)) > LIMIT


@pytest.mark.parametrize("side", ["width", "depth"])
@pytest.mark.parametrize("name", ["boxes", "ellipsoids", "boxes, by their centres"])
def test_a_side_two_percent_too_short_is_seen(name, side):
    law = MODELS[name].model.law
    shorter = [
        size._replace(**{side: getattr(size, side) * Fraction(98, 100)}) for size in law.sizes
    ]
    biased = with_model(MODELS[name], law=replace(law, sizes=tuple(shorter)))
    assert largest_z(from_reference(name), from_tuned(biased)) > LIMIT


@pytest.mark.parametrize(
    "name",
    [
        "contact: several boxes",
        "contact: ellipsoids",
        "contact: power law",
        "centre: rare and wide",
    ],
)
def test_the_next_event_that_moves_the_front_has_the_law_of_the_poisson_process(name):
    """Many cells may propose one large event, which must still come at just its own rate."""
    simulation = models.MODELS[name]
    kernel = logged_run(simulation, 2).kernel
    process, kernel.ticks_per_step = SpaceProcess(simulation, np.random.default_rng(0)), 16

    def fired_in_a_step():
        kernel.step()
        fired = kernel.events[kernel.events["fired"]]
        return [as_reference_event(process, time, solid) for time, solid, _ in fired.tolist()]

    while kernel.front.mean() < 0.3 * simulation.model.space.length:
        for event in fired_in_a_step():
            process.apply(event)
    front, start = kernel.front.copy(), kernel.state.clock["now"][0]

    def counts(event):
        """An event that fires only thanks to one since then does not count."""
        ends = event.body.chords(*process.rules.front_lines)[1]
        return np.any(ends > front) and process.fires(event)

    literal = []
    for event in filter(counts, process.poisson_events()):
        literal.append(event)
        if len(literal) == 2000:
            break
    saved, tuned = {key: array.copy() for key, array in kernel.checkpoint().items()}, []
    for trial in range(2500):
        kernel.restore(saved)
        kernel.state.proposals.generators[:] = seeded_generators(np.random.SeedSequence(trial))
        kernel.state.clock["tick"] = TICKS
        while len(tuned) == trial:
            tuned += list(filter(counts, fired_in_a_step()))[:1]

    waits = np.array([event.time - start for event in tuned])
    gaps = np.diff([0, *(event.time for event in literal)])
    assert stats.ks_2samp(waits, gaps).pvalue > 1e-3
    assert stats.ks_2samp(waits * 1.25, gaps).pvalue < 1e-3
    ours, theirs = ([(*e.body.centre, *e.body.half) for e in each] for each in (tuned, literal))
    ours, theirs = np.round([ours[: len(theirs)], theirs], 9)
    assert stats.ks_2samp(ours, theirs, method="asymp").pvalue.min() > 1e-3 / 6
