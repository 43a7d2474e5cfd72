"""Signals, kills, full disks and read-only installs lose nothing."""

import contextlib
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import slfvrun as api
from slfvrun.results.inventory import take_inventories
from slfvrun.run import worker as workers
from slfvrun.run.workloads import all_workloads
from tests.cli.in_process import aggregated
from tests.support import CLEAN, COMMAND, ROOT, assert_same, slfvrun, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

LONGER = (
    "--set",
    "domain={width: 60, height: 40}",
    "--set",
    "intensity=1",
    "--set",
    "replicates=400",
)
ENDLESS = (*LONGER, "--set", "replicates=100000")
in_each_engine = pytest.mark.parametrize(
    "engine", [(), ("--set", "domain.step=0")], ids=["lattice", "continuum"]
)
POINT = {"width": None, "height": None, "margin": None, "radius": 3, "step": 0}
SETTINGS = {
    "lattice": {},
    "continuum": {"domain.step": 0},
    "point": {"start": "point", "domain": POINT, "intensity": 1, "record.ancestry.samples": 8},
}
# The command, but saving so often that a kill can land in the middle of a write.
SAVING_OFTEN = [
    sys.executable,
    "-c",
    "from slfvrun.run import worker; worker.SAVE_EVERY = 0.02\n"
    "from slfvrun.cli.main import main; print(flush=True); main()",
]


@contextlib.contextmanager
def running(out, *options, command=COMMAND):
    words = [*command, "simulate", CLEAN, "--out", out, "--workers", "2", *options]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def process_status(pid):
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return {"State": "Z", "SigCgt": "0"}
    return {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}


def working_children(parent):
    """Waits until both workers are in the middle of replicates, and returns their ids."""

    def children():
        listed = Path(f"/proc/{parent}/task/{parent}/children").read_text().split()
        catching = [
            pid for pid in listed if int(process_status(pid)["SigCgt"], 16) & 0x4002 == 0x4000
        ]
        return list(map(int, catching))  # catching SIGTERM but not SIGINT

    wait_until(lambda: len(children()) == 2)
    time.sleep(0.3)
    return children()


def stored_count(out):
    (inventory,) = take_inventories(out).values()
    assert not inventory.faults
    return len(inventory.done(inventory.experiment.cases[0]))


def assert_resumes_as_if_undisturbed(tmp_path, options):
    """Finish the run in `killed` up to well past the last replicate that it has stored."""
    (inventory,) = take_inventories(tmp_path / "killed").values()
    last = max(inventory.done(inventory.experiment.cases[0]), default=0)
    for name in ("killed", "undisturbed"):
        more = "--set", f"replicates={last + 60}"
        slfvrun("simulate", CLEAN, "--out", tmp_path / name, *options, *more)
    assert aggregated(tmp_path / "killed") == aggregated(tmp_path / "undisturbed")


@in_each_engine
@pytest.mark.parametrize(
    ("number", "send"),
    [
        (signal.SIGINT, os.killpg),  # Ctrl-C
        pytest.param(signal.SIGINT, os.kill, marks=pytest.mark.verify),
        pytest.param(signal.SIGTERM, os.kill, marks=pytest.mark.verify),
        pytest.param(signal.SIGTERM, os.killpg, marks=pytest.mark.verify),
        pytest.param(signal.SIGUSR1, os.kill, marks=pytest.mark.verify),
        pytest.param(signal.SIGUSR1, os.killpg, marks=pytest.mark.verify),
    ],
)
def test_a_signal_saves_the_finished_replicates_and_leaves_no_worker(
    tmp_path, number, send, engine
):
    with running(tmp_path, *ENDLESS, *engine) as process:
        children = working_children(process.pid)
        send(process.pid, number)
        errors = process.communicate(timeout=60)[1]
        assert process.returncode == 128 + number
        assert "the same command resumes" in errors
        assert "Traceback" not in errors
        assert all(process_status(pid)["State"].startswith("Z") for pid in children)
    assert stored_count(tmp_path) > 0


@pytest.mark.verify
def test_workers_save_and_leave_when_their_parent_is_killed(tmp_path):
    with running(tmp_path, *ENDLESS) as process:
        children = working_children(process.pid)
        process.kill()
        wait_until(lambda: all(process_status(pid)["State"].startswith("Z") for pid in children))
    assert stored_count(tmp_path) > 0


@pytest.mark.verify
def test_a_callers_pool_can_be_ended_while_it_simulates(tmp_path):
    program = f"""
import multiprocessing, sys, slfvrun
experiment = slfvrun.load_config({str(CLEAN)!r}, {ENDLESS[1::2]!r})
with multiprocessing.get_context("fork").Pool(1) as pool:
    pool.apply_async(slfvrun.simulate, [experiment, {str(tmp_path)!r}], {{"workers": 2}})
    print(multiprocessing.active_children()[0].pid, flush=True)
    sys.stdin.read()
"""
    words = [sys.executable, "-c", program]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as caller:
        children = working_children(int(caller.stdout.readline()))
        caller.stdin.close()
        assert caller.wait(60) == 0
    wait_until(lambda: all(process_status(pid)["State"].startswith("Z") for pid in children))
    assert stored_count(tmp_path) > 0


@pytest.mark.verify
@in_each_engine
def test_a_killed_worker_is_an_error_and_the_run_resumes(tmp_path, engine):
    with running(tmp_path / "killed", *LONGER, *engine) as process:
        os.kill(working_children(process.pid)[0], signal.SIGKILL)
        assert "a worker was killed" in process.communicate(timeout=60)[1]
        assert process.returncode == 1
    assert_resumes_as_if_undisturbed(tmp_path, (*LONGER, *engine))


@pytest.mark.verify
@in_each_engine
def test_twenty_kills_end_in_the_tables_of_an_undisturbed_run(tmp_path, engine):
    rng = random.Random(0)
    options = (*LONGER, *engine, "--set", "replicates=1500")
    for turn in range(20):
        with running(tmp_path / "killed", *options, command=SAVING_OFTEN) as process:
            process.stdout.readline()
            if turn % 5:  # the others land during start-up
                before = set((tmp_path / "killed").rglob("*.h5"))
                wait_until(lambda: set((tmp_path / "killed").rglob("*.h5")) - before)  # noqa: B023
            time.sleep(rng.uniform(0, 0.15))
            os.killpg(process.pid, rng.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM]))
            assert process.wait(60) != 0
    assert 0 < stored_count(tmp_path / "killed") < 1500
    assert_resumes_as_if_undisturbed(tmp_path, options)


@pytest.mark.verify
def test_two_writers_agree_on_a_seed_and_count_nothing_twice(tmp_path):
    options = (*LONGER, "--set", "seed=null")
    with running(tmp_path, *options) as first, running(tmp_path, *options) as second:
        assert (first.wait(120), second.wait(120)) == (0, 0)
    assert stored_count(tmp_path) == 400
    assert api.aggregate(tmp_path)["summary"]["replicates"].tolist() == [400]


@pytest.mark.verify
def test_a_full_disk_gives_a_clear_error_and_publishes_nothing(tmp_path, undisturbed):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    failed = slfvrun("simulate", CLEAN, "--out", tmp_path, status=1, preexec_fn=small_disk)
    assert "free some space" in failed.stderr
    assert not list((tmp_path / "clean" / "shards").iterdir())
    slfvrun("simulate", CLEAN, "--out", tmp_path)
    assert aggregated(tmp_path) == undisturbed[1]


@pytest.mark.verify
def test_a_read_only_install_without_locks_on_a_plain_cpu_gives_the_same_tables(
    tmp_path, undisturbed
):
    # A file in place of a folder stops even root from writing there.
    package = shutil.copytree(
        ROOT / "slfvrun", tmp_path / "site" / "slfvrun", ignore=lambda *_: ["__pycache__"]
    )
    for blocked in (tmp_path / "home", package / "engine" / "__pycache__"):
        blocked.touch()
    environment = {
        "HOME": str(tmp_path / "home"),
        "HDF5_USE_FILE_LOCKING": "TRUE",
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
    }
    slfvrun(
        "simulate",
        CLEAN,
        "--out",
        tmp_path / "out",
        "--workers",
        1,
        env=environment,
        cwd=package.parent,
    )
    assert not list(tmp_path.rglob("*.code"))
    assert aggregated(tmp_path / "out") == undisturbed[1]


@pytest.mark.parametrize("name", SETTINGS)
def test_a_top_up_gives_the_tables_of_one_run(tmp_path, name):
    for folder, count in (("topped", 5), ("topped", 12), ("whole", 12)):
        experiment = api.load_config(CLEAN, {**SETTINGS[name], "replicates": count})
        api.simulate(experiment, tmp_path / folder, workers=1 + (folder == "whole"))
    assert aggregated(tmp_path / "topped") == aggregated(tmp_path / "whole")


@pytest.mark.parametrize("name", SETTINGS)
def test_a_long_replicate_goes_on_from_its_checkpoint_with_the_same_numbers(
    tmp_path, monkeypatch, name
):
    monkeypatch.setattr(workers, "WORTH_A_CHECKPOINT", 0)
    experiment = api.load_config(CLEAN, {**SETTINGS[name], "replicates": 1})
    (workload,) = all_workloads([experiment], tmp_path / "stopped")
    steps = []
    attempts = 1
    while True:
        worker = workers.Worker(workload, lambda: len(steps) >= 2, steps.append)
        if worker.run(0):
            break
        attempts += 1
        steps.clear()
        assert attempts < 50
    worker.save()
    assert attempts > 3
    assert not list(workload.folder.checkpoints.iterdir())
    assert_same(
        api.read_replicate(workload.folder.path),
        api.read_replicate(api.simulate(experiment, tmp_path / "whole")),
    )
