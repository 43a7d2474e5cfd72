"""What is known of the other dimensions and of the centre rule, without simulating them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.engine.continuum.test_exact_facts import LIMIT, replicates, z_score
from tests.engine.voxels.models import BALLS, CUBES, ball, box, intervals, solids
from tests.engine.voxels.test_replay import as_reference_event, logged_run
from tests.reference.space import SpaceProcess
from tests.support import simulation_of, sizes

verify = pytest.mark.verify


def until(time, **record):
    return {"stop": {"time": time}, "record": {"front_interval": time, **record}}


def last_profiles(simulation, count):
    return np.array([each.profiles[-1] for each in replicates(simulation, count)])


@pytest.mark.parametrize(("rule", "scale"), [("contact", 1), ("centre", 1 / 2)])
@pytest.mark.parametrize(
    ("shapes", "squares", "cubes"),  # E[w²] and E[w³]
    [
        (intervals((1, 1)), 1, 1),
        ({"kind": "rare_extreme", "a": 1, "n": 2}, 3 / 2, 11 / 4),
        ({"kind": "uniform", "width": [1, 3]}, 13 / 3, 10),
    ],
)
def test_on_a_line_the_front_is_a_compound_poisson_process(shapes, squares, cubes, rule, scale):
    intensity, time, count = 3, 150, 1000
    line = box(shapes, 1400, margin=1.5, rule=rule, intensity=intensity, **until(time))
    speed, variance = intensity * squares * scale**2 / 2, time * intensity * cubes * scale**3 / 3
    assert line.model.gamma_lb_sto == pytest.approx(speed)
    front, error = last_profiles(line, count)[:, 0], np.sqrt(variance / count)
    assert front.mean() == pytest.approx(speed * time, abs=LIMIT * error)
    assert front.mean() != pytest.approx(1.02 * speed * time, abs=LIMIT * error)
    assert front.var() == pytest.approx(variance, rel=LIMIT * np.sqrt(2 / count))


@pytest.mark.parametrize("kind", ["rectangles", "ellipses"])
def test_contact_fires_the_same_centres_as_the_centre_rule_with_twice_the_sides(kind):
    contact = box(solids((1, 0.8, 1.2), kind=kind), 3, 4, 4)
    doubled = box(solids((2, 1.6, 2.4), kind=kind), 3, 4, 4, rule="centre")
    run, process = logged_run(contact, 0), SpaceProcess(doubled, np.random.default_rng(0))
    decisions = []
    while not run.finished:
        run.step()
        for time, solid, has_fired in run.kernel.events.tolist():
            event = as_reference_event(process, time, solid)
            # Moving the events back by half a width is the same as growing the start by it.
            body = replace(
                event.body, centre=event.body.centre - [0.5, 0, 0], half=2 * event.body.half
            )
            decisions.append((has_fired, process.apply(event._replace(body=body))))
    assert set(decisions) == {(True, True), (False, False)}


@verify
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_at_equal_sizes_contact_is_faster_by_two_to_the_dimension_plus_one(dimension):
    """With events of side 1, the centre rule is contact with half the lengths, 2ᵈ times as slow."""

    def farthest(rule, length, time):
        sides = (200 * length, 40 * length, 12 * length)[:dimension]
        lines = {"profile_spacing": length / 2} if dimension > 1 else {}
        simulation = box(sizes((1, 1)), *sides, rule=rule, **until(time, **lines))
        fronts = last_profiles(simulation, 3000 if dimension == 1 else 300)
        return fronts.reshape(len(fronts), -1).max(axis=1)

    time = {1: 200, 2: 40, 3: 15}[dimension]
    contact, centre = farthest("contact", 1, time), farthest("centre", 1 / 2, time * 2**dimension)
    assert abs(z_score(contact, 2 * centre)) < LIMIT
    assert abs(z_score(contact, 2 * centre * 1.02)) > LIMIT


@verify
def test_a_slab_is_a_plane():
    """Events at least half as deep as the period all meet in z."""
    keys = until(20, profile_spacing=0.5)
    slab = box(solids((1, 1, 1, 3), (2, 0.6, 1.5, 1)), 160, 100, 2, **keys)
    plane = simulation_of(
        sizes((1, 1, 3), (2, 0.6, 1)), 160, 100, 1, "periodic", 0, intensity=2, **keys
    )
    seen_along_z, flat = last_profiles(slab, 400).max(axis=2), last_profiles(plane, 400)
    for statistic in (np.mean, np.std):
        assert abs(z_score(statistic(seen_along_z, axis=1), statistic(flat, axis=1))) < LIMIT
    assert abs(z_score(1.01 * seen_along_z.mean(axis=1), flat.mean(axis=1))) > LIMIT


@verify
@pytest.mark.parametrize(
    ("dimension", "shapes", "time"),
    [
        (1, intervals((0.5, 4), (3, 1)), 12),
        (3, solids((0.5, 1, 0.8, 4), (3, 0.7, 1, 1)), 2.5),
        (3, solids((1.4, 0.8, 1), (0.8, 1.3, 1.2), kind="ellipses"), 5),
    ],
)
def test_duality(dimension, shapes, time):
    """The crossing time at x from a point has the law of τ_x from the half-space."""
    record = {"probe_spacing": 1, "front_interval": time}
    point = ball(shapes, 5, dimension=dimension, stop={"time": time}, record=record)
    rows = {"probe_rows": 10, "profile_spacing": 12} if dimension == 3 else {}
    sides = (14, 200, 24)[:dimension]
    flat = box(shapes, *sides, margin=1.5, stop={"time": time}, record=record | rows)
    count = 2000 if rows else 6000  # the times on a line scatter more
    crossing = np.array([each.crossing_times[0] for each in replicates(point, count)])
    tau = np.concatenate([each.probe_tau for each in replicates(flat, 150 if rows else count)])
    crossing, tau = np.fmin(crossing, time), np.fmin(tau, time)  # both are cut off at the stop
    for x in (1, 3, 5):
        assert stats.ks_2samp(crossing[:, x], tau[:, x]).pvalue > 1e-3
        assert abs(z_score(crossing[:, x], tau[:, x])) < LIMIT
    assert abs(z_score(crossing[:, 5] * 1.1, tau[:, 5])) > LIMIT


@verify
@pytest.mark.parametrize("rule", ["contact", "centre"])
@pytest.mark.parametrize("kind", ["rectangles", "ellipses"])
def test_stretching_changes_no_law(kind, rule):
    def positions(width, height, depth):
        shapes = solids((width, height, depth), kind=kind)
        keys = until(8 / (width * height * depth), probe_spacing=width)
        simulation = box(
            shapes, 60 * width, 20 * height, 20 * depth, margin=width, rule=rule, **keys
        )
        return np.array([each.front_position[-1] / width for each in replicates(simulation, 500)])

    plain, stretched = positions(1, 1, 1), positions(250, 0.004, 40)
    assert abs(z_score(plain, stretched)) < LIMIT
    assert abs(z_score(plain, 1.02 * stretched)) > LIMIT


@verify
def test_balls_grow_alike_in_every_direction_and_cubes_do_not():
    def largest_deviation(shapes, time):
        radii = last_profiles(ball(shapes, 40, **until(time, rays=72)), 1000)
        by_angle = radii.reshape(len(radii), 4, 18).mean(axis=1)  # every 5° within 90°
        deviations = by_angle - by_angle.mean(axis=1, keepdims=True)
        return np.max(np.abs(deviations.mean(axis=0)) / stats.sem(deviations))

    assert largest_deviation(BALLS, 11) < LIMIT
    assert largest_deviation(CUBES, 5) > LIMIT
