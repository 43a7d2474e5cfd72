"""Sizes that are drawn apart from the kernel have the law that they have within it."""

import math

import numpy as np
import pytest

from slfvrun.engine.plane.inputs import rarity
from slfvrun.engine.plane.run import KernelRun
from tests.engine.ancestry.test_sites import disc, forgetful
from tests.engine.replaying import spec_of
from tests.reference.samples import largest_z, means_of
from tests.support import assert_same, simulation_of, sizes

RECORD = {"probe_rows": 4, "probe_spacing": 4, "front_interval": 2, "profiles": "none"}


def with_needles(weight, step=0, length=48, rule="contact", stop=None, **record):
    """Squares, and some needles that can fall into the holes between them."""
    shapes = sizes((4, 4, 1), (0.2, 24, weight), (20, 0.2, weight))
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
@pytest.mark.parametrize("keys", [{}, {"step": 1}, {"rule": "centre"}], ids=str)
def test_the_law_is_the_same_and_a_wrong_rate_is_seen(keys, monkeypatch):
    simulation, other = with_needles(0.03, **keys), with_needles(0.06, **keys)
    ours = statistics(simulation, apart(simulation, monkeypatch), range(600))
    same, biased = (
        statistics(each, spec_of(each), range(600, 2600)) for each in (simulation, other)
    )
    assert largest_z(ours, same) < 4 < largest_z(ours, biased)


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
