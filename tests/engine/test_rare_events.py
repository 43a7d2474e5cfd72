"""Sizes that are drawn apart from the kernel have the law that they have within it."""

import math

import numpy as np
import pytest

from slfvrun.engine.memory import rough_memory
from slfvrun.engine.plane import rare_events
from slfvrun.engine.plane.ancestry.tracker import BandTooShallow
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.events.sizes import size_table
from slfvrun.engine.plane.inputs import rarity
from slfvrun.engine.plane.run import KernelRun
from tests.engine.ancestry.test_sites import disc, forgetful
from tests.engine.replaying import spec_of
from tests.reference.samples import largest_z, means_of
from tests.support import assert_same, simulation_of, sizes

RECORD = {"probe_rows": 4, "probe_spacing": 4, "front_interval": 2, "profiles": "none"}
ELLIPSES = {"kind": "ellipses"}


def with_needles(weight, step=0, length=48, rule="contact", stop=None, kind="rectangles", **record):
    """Squares or discs, and some needles that can fall into the holes between them."""
    shapes = sizes((4, 4, 1), (0.2, 24, weight), (20, 0.2, weight), kind=kind)
    keys = {"intensity": 1 / 16, "rule": rule, "record": RECORD | record}
    return simulation_of(shapes, length, 32, 12, "periodic", step, stop=stop or {"time": 4}, **keys)


def apart(simulation, monkeypatch):
    monkeypatch.setattr(rarity, "_MOST_NEAR_THE_FRONT", math.inf)
    spec = rarity.with_rarest_apart(spec_of(simulation), simulation.model)
    assert spec.core > spec_of(simulation).core
    return spec


def finished(simulation, spec, index):
    run = KernelRun(simulation, spec, simulation.stream(1, index))
    while not run.finished:
        run.step()
    return run


def statistics(simulation, spec, indices):
    rows = []
    for each in (finished(simulation, spec, index).result() for index in indices):
        hitting = [np.nansum(each.end_time - times) for times in (each.probe_tau, each.probe_sigma)]
        rows.append([*each.front_position, *each.front_width, *hitting])
    return means_of(np.array(rows))


@pytest.mark.verify
@pytest.mark.parametrize(
    "keys", [{}, {"step": 1}, {"rule": "centre"}, ELLIPSES, ELLIPSES | {"step": 0.5}], ids=str
)
def test_the_law_is_the_same_and_a_wrong_rate_is_seen(keys, monkeypatch):
    simulation, other = with_needles(0.03, **keys), with_needles(0.06, **keys)
    ours = statistics(simulation, apart(simulation, monkeypatch), range(600))
    same, biased = (
        statistics(each, spec_of(each), range(600, 2600)) for each in (simulation, other)
    )
    assert largest_z(ours, same) < 4 < largest_z(ours, biased)


def test_an_ellipse_fires_just_if_one_of_its_sites_is_occupied(monkeypatch):
    shapes = sizes((4, 4, 1), (3, 12, 0.01), kind="ellipses")
    simulation = simulation_of(
        shapes,
        48,
        32,
        12,
        "periodic",
        0.25,
        stop={"time": 4},
        intensity=1 / 16,
        record={"types": True},
    )
    spec, rng = apart(simulation, monkeypatch), np.random.default_rng(0)
    tracker, (size,) = finished(simulation, spec, 0).tracker, np.flatnonzero(~spec.is_ticking)
    taper, front = spec.tapers[size], tracker.kernel.front
    top = len(taper) // 2
    dx, dy = np.transpose([(x, y - top) for y, w in enumerate(taper) for x in range(-w, w + 1)])
    only_their_boxes = fired = 0
    for x, y in rng.integers((front.mean(), -64), (front.max() + 8, 64), (200, 2)).astype(float):
        sites = np.column_stack([x + dx, x + dx, y + dy, y + dy])
        box = np.array([(x - taper[top], x + taper[top], y - top, y + top)])
        expected = tracker.are_occupied(sites, 4).any()
        event = Event(x, y, float(taper[top]), float(top), int(size))
        assert rare_events._fires(event, tracker) == expected
        fired += expected
        only_their_boxes += tracker.are_occupied(box, 4)[0] and not expected
    assert fired > 10 and only_their_boxes > 10


def test_the_paint_of_an_ellipse_that_is_unlike_the_core_lies_between_its_bounds(monkeypatch):
    spec, angles = apart(with_needles(0.03, **ELLIPSES), monkeypatch), np.linspace(0, 2, 200)

    def support(half_width, half_height):
        return np.hypot(half_width * np.cos(angles), half_height * np.sin(angles))

    for size in size_table(spec).classes:
        inner, outer = (
            support(*(size[f"least_{axis}"] + size[f"{bound}_margin_{axis}"] for axis in "xy"))
            for bound in ("inner", "outer")
        )
        paint = support(size["least_x"], size["least_y"]) + support(*spec.core)
        assert np.all(inner <= paint + 1e-12) and np.all(paint <= outer + 1e-12)


def test_an_ellipse_whose_paint_would_wake_tiles_calls_for_a_tracker(monkeypatch):
    """Otherwise a replicate would grow differently with a tracker and without one."""
    shapes = sizes((4, 4, 1), (240, 8, 1e-12), kind="ellipses")
    keys = {
        "intensity": 1 / 16,
        "stop": {"time": 100},
        "record": RECORD | {"ancestry": {"samples": 2}},
    }
    simulation = simulation_of(shapes, 1500, 32, 120, "periodic", 0, **keys)
    spec = apart(simulation, monkeypatch)
    run = finished(simulation, spec, 0)
    (size,), status = np.flatnonzero(~spec.is_ticking), run.kernel.state.grid.status
    far_behind = Event(run.kernel.front.min() - 30 - 120, 0.0, 120.0, 4.0, int(size))
    monkeypatch.setattr(rare_events.RareEvents, "_due_event", lambda _: far_behind)
    rare, active = rare_events.RareEvents(run.kernel, run.stream), status["active"][0]
    with pytest.raises(BandTooShallow):
        rare.settle(None)
    rare.settle(run.tracker)
    assert status["active"][0] > active


def test_the_memory_of_a_restart_is_planned_for():
    with_rare, without = (rough_memory(with_needles(weight)) for weight in (1e-9, 1e-3))
    traced = rough_memory(with_needles(1e-3, types=True, profiles="all"))
    assert with_rare > traced > without


@pytest.mark.parametrize(("weight", "is_apart"), [(1e-9, True), (1e-3, False)])
def test_only_what_almost_never_meets_the_front_is_drawn_apart(weight, is_apart):
    simulation = with_needles(weight)
    spec = rarity.with_rarest_apart(spec_of(simulation), simulation.model)
    assert spec.core == ((2, 2) if is_apart else (0.1, 0.1))


def test_a_run_is_the_same_whenever_its_tracker_starts_and_whatever_that_forgets(monkeypatch):
    keys = {"length": 2000, "stop": "barrier"}
    plain = with_needles(5e-5, **keys)
    traced = with_needles(5e-5, ancestry={"sites": {"far": disc(1900, 0, 4)}}, **keys)
    spec, restarts = apart(plain, monkeypatch), 0
    for index in range(4):
        expected = finished(traced, spec, index).result()
        with monkeypatch.context() as patch:
            forgetful(patch)
            assert_same(finished(traced, spec, index).result(), expected)
            run = KernelRun(plain, spec, plain.stream(1, index))
            while not run.finished:
                run.step()
                if not run.finished and run.kernel.samples % 20 == 0:
                    saved = {key: array.copy() for key, array in run.checkpoint().items()}
                    run = KernelRun(plain, spec, plain.stream(1, index))
                    run.restore(saved)
        restarts += run.tracker is not None
        for name in ("probe_tau", "probe_sigma", "front_position", "end_time"):
            np.testing.assert_array_equal(getattr(run.result(), name), getattr(expected, name))
    assert restarts
