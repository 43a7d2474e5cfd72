"""A run costs about what is forecast, or is refused. Work is counted here, and not timed."""

import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

import slfvrun as api
from slfvrun.engine.choice import engine_for
from slfvrun.engine.memory import BASE_MEMORY, rough_memory
from slfvrun.engine.recording.stepping import Stepper
from slfvrun.run import local, pilot, worker
from slfvrun.run.forecast import forecast
from slfvrun.run.workloads import all_workloads
from tests.support import CLEAN, sizes

SQUARES = {"seed": 1, "replicates": 1, "intensity": 1, "shapes": sizes((1, 1))}
POINT = SQUARES | {"start": "point", "domain": {"radius": 10, "step": 0}}
LONG_EVENTS = {"shapes": {"kind": "rare_extreme", "a": 1, "n": 7}, "stop": "bulk"}
CENTRE = {"rule": "centre", "record": {"front_times": {"first": 1}}}
LINE = SQUARES | {"dimension": 1, "domain": {"width": 10, "margin": 1e8}, "stop": "bulk"}


def box(**domain):
    return SQUARES | {"domain": {"margin": 1, "step": 0, **domain}}


def simulation_of(config):
    return api.load_config(config).cases[0].simulation


@pytest.fixture
def clock(monkeypatch):
    """The pilots' clock, on which a million proposals of events take about a second."""
    clock, step = SimpleNamespace(seconds=0.0), Stepper.step

    def counted_step(kernel, *arguments):
        before = kernel.state.clock[0].copy()
        step(kernel, *arguments)
        after = kernel.state.clock[0]
        if "total_ticks" in after.dtype.names:
            clock.seconds += 1e-6 * (after["total_ticks"] - before["total_ticks"])
        else:
            rate = after["slots"] / kernel.state.proposals.mean_wait
            clock.seconds += 1e-6 * rate * (after["now"] - before["now"])

    monkeypatch.setattr(Stepper, "step", counted_step)
    monkeypatch.setattr(pilot, "time", SimpleNamespace(thread_time=lambda: clock.seconds))
    return clock


@pytest.mark.parametrize(
    "config",
    [
        POINT | LONG_EVENTS | {"dimension": 3},
        POINT | LONG_EVENTS | {"shapes": {"kind": "rare_extreme", "a": 1, "n": 200}},
        POINT | {"stop": {"time": 250}},
        POINT | {"start": {"disc": 3000}, "domain": {"radius": 3040, "step": 0}},
        box(width=60, height=10_000),
        box(width=60, height=10_000, step=0.1),
        box(width=30, height=100, depth=100) | {"dimension": 3},
    ],
    ids=["bulk in space", "bulk", "time", "wide disc", "wide box", "wide lattice", "wide space"],
)
def test_a_short_pilot_foresees_a_long_run(config, clock, monkeypatch):
    monkeypatch.setattr(pilot, "_LONGEST", 0.1)
    simulation = simulation_of(config)
    cost = pilot.pilot_costs([simulation])[simulation]
    pilots_seconds, clock.seconds = clock.seconds, 0
    run = engine_for(simulation).start_run(simulation, simulation.stream(1, 0))
    shown = []  # the work done, and the progress that a plain run shows
    while not run.finished:
        run.step()
        shown.append((clock.seconds, worker._fraction_done(simulation, run)))
    assert pilots_seconds < clock.seconds / 2
    assert 1 / 3 < cost.seconds / clock.seconds < 3
    assert 1 / 3 < (cost.memory - BASE_MEMORY) / (run.state_bytes + 3 * run.result().nbytes) < 3
    seconds, fraction = next(each for each in shown if each[0] > clock.seconds / 4)
    assert 1 / 3 < seconds / fraction / clock.seconds < 3


def test_the_wait_for_a_tiny_start_is_in_the_forecast(clock):
    simulation = simulation_of(POINT | CENTRE | {"start": {"disc": 2e-4}})
    cost = pilot.pilot_costs([simulation])[simulation]
    run = engine_for(simulation).start_run(simulation, simulation.stream(1, 0))
    clock.seconds = 0
    run.step()
    of_the_mean_wait = clock.seconds / run.stage.time * simulation.model.initial_wait
    assert 1 / 2 < cost.seconds / of_the_mean_wait < 2


@pytest.mark.parametrize(("dimension", "radius"), [(3, 1e-4), (2, 1e-6), (1, 1e-12)])
def test_an_endless_wait_is_refused_with_a_radius_that_works(dimension, radius, tmp_path, caplog):
    config = POINT | CENTRE | {"dimension": dimension}
    with pytest.raises(api.InputError, match=r"raise start\.disc to about") as refusal:
        api.load_config(config | {"start": {"disc": radius}})
    advised = float(re.findall(r"about (\S+)", str(refusal.value))[-1])
    folder = api.simulate(api.load_config(config | {"start": {"disc": advised}}), tmp_path)
    assert api.read_replicate(folder).end_time < 1000
    assert "so small a start" not in caplog.text


@pytest.mark.parametrize(
    ("config", "advice", "remedy"),
    [
        (LINE, r"lower domain\.margin", {"domain.margin": 1}),
        (POINT | LONG_EVENTS | {"dimension": 3}, "stop: barrier", {"stop": "barrier"}),
    ],
)
def test_a_plain_run_refuses_what_does_not_fit(config, advice, remedy, tmp_path, monkeypatch):
    monkeypatch.setattr(local, "allowed_memory", lambda: 20e6)
    with pytest.raises(api.InputError, match=advice):
        api.simulate(api.load_config(config), tmp_path)
    assert len(api.read_case(api.simulate(api.load_config(config, remedy), tmp_path))) == 1


def test_a_plain_run_measures_a_case_that_may_not_fit(tmp_path, monkeypatch):
    config = POINT | LONG_EVENTS | {"dimension": 3}
    monkeypatch.setattr(local, "allowed_memory", lambda: 1.1 * rough_memory(simulation_of(config)))
    with pytest.raises(api.InputError, match="this machine allows"):
        api.simulate(api.load_config(config), tmp_path)
    api.simulate(api.load_config(config, {"stop": "barrier"}), tmp_path)
    assert len(api.read_case(tmp_path)) == 1


def test_a_dry_run_stores_nothing_and_foresees_the_disk(tmp_path):
    experiment = api.load_config(box(width=100, height=100), {"replicates": 20})
    text = forecast(all_workloads([experiment], tmp_path), workers=1)
    assert not list(tmp_path.iterdir())
    api.simulate(experiment, tmp_path)
    stored = sum(path.stat().st_size for path in tmp_path.rglob("*.h5"))
    assert 1e3 * float(re.search(r"([\d.]+) kB of disk", text)[1]) == pytest.approx(stored, rel=0.4)


def test_an_ordinary_run_has_no_pilot(tmp_path, monkeypatch):
    monkeypatch.setattr(pilot, "_Pilot", None)
    assert (
        len(api.read_case(api.simulate(api.load_config(CLEAN, {"replicates": 2}), tmp_path))) == 2
    )


def test_reading_configs_and_results_runs_no_engine(results):
    program = (
        f"import slfvrun, sys; slfvrun.load_config('colony'); slfvrun.read_case({str(results)!r}); "
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
