"""The tuned engine has the law of the reference engines, and of what can be worked out exactly."""

import functools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from slfvrun.model.heredity import Heredity
from tests.engine.replaying import run_reference, run_tuned, site_rate
from tests.reference.samples import kept_means, largest_z, means_of
from tests.support import radial_simulation, simulation_of, sizes, with_intensity_times, with_model

pytestmark = pytest.mark.verify

LIMIT = 4.0  # standard errors
_KEYS = {
    "stop": {"time": 8},
    "record": {"probe_rows": 100, "front_interval": 2, "profiles": "none"},
}
_SMOOTH = {
    **_KEYS,
    "step": 0,
    "record": {**_KEYS["record"], "profile_spacing": 4, "probe_spacing": 1},
}
_POWER_LAW = {"kind": "power_law", "exponent": 1.5, "width": [0.5, 14], "height": [4, 9]}
_RAYS = {"stop": {"time": 7}, "record": {"rays": 24, "front_interval": 2, "profiles": "none"}}

LATTICE = {
    "sizes": simulation_of(sizes((4, 6, 3), (8, 2, 1)), 12, 1200, 4, **_KEYS),
    "wide and flat": simulation_of(
        sizes((130, 1, 1), (100, 2, 3)), 260, 1200, 65, "periodic", intensity=0.0006, **_KEYS
    ),
    "ellipses": simulation_of(sizes((9, 7), kind="ellipses"), 22, 1500, 5, "periodic", **_KEYS),
}
MODELS = {
    **LATTICE,
    "continuum": simulation_of(sizes((5, 7, 3), (9, 3, 1)), 14, 1200, 4.5, **_SMOOTH),
    "continuum, ellipses": simulation_of(
        sizes((9, 7), (5, 10), kind="ellipses"), 18, 1500, 5, "periodic", **_SMOOTH
    ),
    "continuum, power law": simulation_of(_POWER_LAW, 16, 1800, 7, "periodic", **_SMOOTH),
    "from a disc": radial_simulation(sizes((8, 8)), 90, start={"disc": 60}, **_RAYS),
    "centre": simulation_of(sizes((7, 9, 3), (14, 5, 1)), 8, 1600, 7, rule="centre", **_SMOOTH),
    "centre, ellipses": simulation_of(
        sizes((12, 9), (8, 13), kind="ellipses"), 9, 4000, 6, "periodic", rule="centre", **_SMOOTH
    ),
}


def statistics(engine, simulation, count):
    """Return, by replicate, the front's mean and width at each time, and the reach of τ and σ."""
    rows = []
    for index in range(count):
        each = engine(simulation, simulation.stream(1 + (engine is run_tuned), index))
        hitting = [np.nansum(each.end_time - times) for times in (each.probe_tau, each.probe_sigma)]
        rows.append([*each.front_position, *each.front_width, *hitting])
    return np.array(rows)


def reference_means(name, simulation, count):
    draw = functools.partial(statistics, run_reference, simulation)
    return kept_means(name, simulation, draw, count)


def from_tuned(simulation, count):
    return means_of(statistics(run_tuned, simulation, count))


@functools.cache
def from_reference(name):
    return reference_means(f"plane {name}", MODELS[name], 400 if name in LATTICE else 200)


@pytest.mark.parametrize("name", MODELS)
def test_two_samples_agree(name):
    assert largest_z(from_reference(name), from_tuned(MODELS[name], 1200)) < LIMIT


@pytest.mark.parametrize("name", MODELS)
def test_a_rate_two_percent_off_is_seen(name):
    biased = with_intensity_times(MODELS[name], Fraction(102, 100))
    assert largest_z(from_reference(name), from_tuned(biased, 1200)) > LIMIT


@pytest.mark.parametrize("name", [*LATTICE, "continuum", "continuum, ellipses", "centre"])
def test_an_event_one_site_or_two_percent_too_narrow_is_seen(name):
    law = MODELS[name].model.law
    narrower = [
        size._replace(width=size.width - 2 if name in LATTICE else size.width * Fraction(98, 100))
        for size in law.sizes
    ]
    biased = with_model(MODELS[name], law=replace(law, sizes=tuple(narrower)))
    assert largest_z(from_reference(name), from_tuned(biased, 400)) > LIMIT


@pytest.mark.parametrize("name", ["sizes", "ellipses", "continuum"])
def test_occupancy_has_the_same_law_with_types(name):
    front = replace(MODELS[name].front, profiles=1)
    with_types = from_tuned(replace(MODELS[name], front=front, heredity=Heredity(True)), 400)
    assert largest_z(from_reference(name), with_types) < LIMIT


def test_events_one_site_high_move_each_row_by_a_compound_poisson_process():
    """A row's front jumps by each k from 1 to 2 × half-width at the rate of one site."""
    simulation = simulation_of(
        sizes((6, 1, 3), (40, 1, 1)), 30_000, 20_000, 20, "periodic", stop={"time": 500}
    )
    front = run_tuned(simulation, simulation.stream(0, 0)).profiles[-1]
    jumps = [0.75 * np.sum(np.arange(7) ** k) + 0.25 * np.sum(np.arange(41) ** k) for k in (1, 2)]
    mean, variance = 500 * site_rate(simulation.model) * np.array(jumps)
    error = np.sqrt(variance / len(front))
    assert error < 0.0015 * mean
    assert front.mean() == pytest.approx(mean, abs=LIMIT * error)
    assert front.var() == pytest.approx(variance, rel=LIMIT * np.sqrt(2 / len(front)))
