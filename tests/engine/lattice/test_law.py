"""The tuned engine has the law of the reference engine, and of what can be worked out exactly."""

import functools
from dataclasses import replace
from fractions import Fraction

import numba
import numpy as np
import pytest
from scipy import stats

from slfvrun.engine.lattice import reference, tuned
from slfvrun.engine.lattice.clock import CLOCK, open_window, time_of
from slfvrun.engine.lattice.draws import alias_table
from slfvrun.engine.lattice.growth import Growth
from slfvrun.model.outlines import Footprint
from tests.support import simulation_of, sizes

LIMIT = 4.0  # standard errors
_KEYS = {
    "stop": {"time": 8},
    "record": {"probe_rows": 100, "front_interval": 2, "profiles": "none"},
}

MODELS = {
    "sizes": simulation_of(sizes((4, 6, 3), (8, 2, 1)), 12, 1200, 4, **_KEYS),
    "wide and flat": simulation_of(
        sizes((130, 1, 1), (100, 2, 3)), 260, 1200, 65, "periodic", intensity=0.0006, **_KEYS
    ),
    "ellipses": simulation_of(sizes((9, 7), kind="ellipses"), 22, 1500, 5, "periodic", **_KEYS),
}


def statistics(engine, simulation, count):
    """For each replicate: the front's mean and width at each time, and the reach of τ and σ."""
    rows = []
    for index in range(count):
        each = engine.simulate(simulation, simulation.stream(1 + (engine is tuned), index))
        hitting = [np.nansum(each.end_time - times) for times in (each.probe_tau, each.probe_sigma)]
        rows.append([*each.front_position, *each.front_width, *hitting])
    return np.array(rows)


@functools.cache
def from_reference(name):
    return statistics(reference, MODELS[name], 400)


def largest_z(first, second):
    error = np.hypot(stats.sem(first), stats.sem(second))
    return np.max(np.abs(first.mean(axis=0) - second.mean(axis=0)) / (error + 1e-12))


def with_model(simulation, **changes):
    return replace(simulation, model=replace(simulation.model, **changes))


@pytest.mark.parametrize("name", MODELS)
def test_two_samples_agree(name):
    assert largest_z(from_reference(name), statistics(tuned, MODELS[name], 1200)) < LIMIT


@pytest.mark.parametrize("name", MODELS)
def test_a_rate_two_percent_off_is_seen(name):
    biased = with_model(MODELS[name], theta=MODELS[name].model.theta * Fraction(102, 100))
    assert largest_z(from_reference(name), statistics(tuned, biased, 1200)) > LIMIT


@pytest.mark.parametrize("name", MODELS)
def test_an_event_one_site_too_small_is_seen(name):
    law = MODELS[name].model.law
    narrower = replace(law, sizes=tuple((width - 2, *rest) for width, *rest in law.sizes))
    biased = with_model(MODELS[name], law=narrower)
    assert largest_z(from_reference(name), statistics(tuned, biased, 400)) > LIMIT


@pytest.mark.parametrize("name", ["sizes", "ellipses"])
def test_occupancy_has_the_same_law_with_types(name):
    record = replace(MODELS[name].record, types=True, profiles=1)
    with_types = statistics(tuned, replace(MODELS[name], record=record), 400)
    assert largest_z(from_reference(name), with_types) < LIMIT


def test_events_one_site_high_move_each_row_by_a_compound_poisson_process():
    """A row's front jumps by each k from 1 to 2 × half-width at the rate of one site."""
    simulation = simulation_of(
        sizes((6, 1, 3), (40, 1, 1)), 30_000, 20_000, 20, "periodic", stop={"time": 500}
    )
    front = tuned.simulate(simulation, simulation.stream(0, 0)).profiles[-1]
    mean, variance = (
        500
        * simulation.model.site_rate
        * (0.75 * np.sum(np.arange(7) ** k) + 0.25 * np.sum(np.arange(41) ** k))
        for k in (1, 2)
    )
    error = np.sqrt(variance / len(front))
    assert error < 0.0015 * mean
    assert front.mean() == pytest.approx(mean, abs=LIMIT * error)
    assert front.var() == pytest.approx(variance, rel=LIMIT * np.sqrt(2 / len(front)))


@pytest.mark.parametrize("count", [1, 2, 3, 8, 1000])
def test_the_alias_table_holds_the_probabilities(count):
    probabilities = np.random.default_rng(count).dirichlet(np.full(count, 0.3))
    threshold, alias = alias_table(probabilities).T
    own = threshold / 2**44
    held = (own + np.bincount(alias, 1 - own, len(own))) / len(own)
    np.testing.assert_allclose(held[:count], probabilities, rtol=0, atol=1e-12)
    assert not held[count:].any()


def test_the_event_loop_draws_numpys_sfc64():
    simulation = MODELS["ellipses"]
    growth, generator = Growth(simulation, simulation.stream(0, 0)), np.random.SFC64()
    state = generator.state
    state["state"]["state"] = growth.state.batch.bit_state.copy()
    generator.state, growth.budget = state, 1
    while not growth.now:
        growth.step()
    ticks = growth.state.clock["ticks"][0]
    assert ticks > 10
    assert np.array_equal(growth.state.batch.position_bits[:ticks], generator.random_raw(ticks))


def test_the_clock_draws_numpys_poisson_and_beta_variates():
    """Numba has its own copies of these samplers, and others of its copies have had bugs."""

    def middle_tick(clock, rng, rate):
        clock[0]["now"] = 0
        ticks = open_window(clock[0], rng, rate, 1.0)
        return ticks, time_of(clock[0], rng, (ticks + 1) // 2)

    compiled, ours, numpys = numba.njit(middle_tick), *(np.random.default_rng(0) for _ in range(2))
    for rate in np.geomspace(0.1, 1024, 3000):
        ticks = numpys.poisson(rate)
        middle = (ticks + 1) // 2
        time = numpys.beta(middle, ticks - middle + 1) if ticks else 0
        assert compiled(np.zeros(1, CLOCK), ours, rate) == pytest.approx((ticks, time), rel=1e-12)


def test_the_reference_engine_on_events_worked_by_hand():
    simulation = simulation_of(
        sizes((2, 2)),
        4,
        2,
        1,
        record={"front_interval": 2, "front_rows": [1, 3], "profiles": "all"},
    )
    square = Footprint(1, 1)
    # Column 1 is x = 0, row 2 is the axis, and column 6 is the barrier.
    listed = [(1, 4, 2), (1.5, 2, 0), (2.5, 4, 0), (3, 5, 2), (3.5, 2, 3)]
    events = [reference.Event(*each, square) for each in listed]
    found = reference.Process(simulation, np.random.default_rng()).run(events)
    np.testing.assert_array_equal(found.tau, [0, np.nan, np.nan, 3, 3, 3])
    np.testing.assert_array_equal(found.sigma, [0, *[np.nan] * 5])
    assert (found.end_time, found.barrier_time, found.detach_time) == (3, 3, 3)
    assert found.profiles.tolist() == [[2, 0, 0]]
