"""Seeded sequences of mishaps, with two promises.

No job that could still start is cancelled, unless the user asks for that or changes its settings.
Once the cluster lets jobs run again, following `status` ends in the right tables.
"""

import contextlib
import itertools
import math
import os
import random
import shutil
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest

from slfvrun.errors import SlfvError
from tests.slurm.stand_in import (
    HOLDS,
    PASSING_REASONS,
    WAITING,
    run,
    run_next_command,
    status,
    unreadable,
)
from tests.support import CLEAN, TABLES

# Its cases are not in the order of their names, and one is set by a flag.
CONFIG = f"{CLEAN.read_text()}cases: {{b: {{theta: 201}}, a: {{}}}}\nanalysis: {{resamples: 20}}\n"
FLAGS = ("--set", "replicates=6")
JUNK = (b"", b"{", b"null", b"[]", b"\xff\0", b'{"format_version": 1}', b"[" * 9999)


def tables(results):
    """Return a folder's tables without the experiment's name, which changes with the folder's."""
    return [pd.read_csv(results / name, dtype=str).iloc[:, 1:].to_csv() for name in TABLES]


@pytest.fixture(scope="module")
def right_tables(tmp_path_factory, loaded_kernel):
    folder = tmp_path_factory.mktemp("right")
    (folder / "c.yaml").write_text(CONFIG)
    run("simulate", folder / "c.yaml", "--out", folder, *FLAGS)
    run("aggregate", folder)
    return tables(folder)


class World:
    """A project with one experiment. Each public method is a mishap."""

    def __init__(self, project, slurm, seed):
        self.project = project
        self.slurm = slurm
        self.rng = random.Random(seed)
        self.results = project / "results"
        self.names = (f"new {number}%" for number in itertools.count())

    @property
    def _experiment(self):
        (spare,) = self.results.glob("*/experiment.spare.json")
        return spare.parent

    def _spoil(self, files):
        for path in self._one_of(sorted(files)):
            content = path.read_bytes()
            path.unlink()
            if self.rng.random() < 0.7:
                path.write_bytes(self.rng.choice([content[: len(content) // 2], *JUNK]))

    def _one_of(self, items):
        return self.rng.sample(items, min(len(items), 1))

    def _away(self):
        return self.project.parent / next(self.names)

    def some_work_is_done(self):
        for job in self._one_of(self.slurm.startable()):
            self.slurm.start(job)

    def a_run_stops_part_way(self):
        run("simulate", self.results, "--share", f"{self.rng.randrange(3)}/3", "--workers", 1)
        (self._experiment / "shards" / ".0123.partial").write_text("half a shard")

    def the_advice_is_taken_once(self):
        run_next_command(self.results)

    def a_shard_is_spoilt(self):
        self._spoil(self._experiment.glob("shards/*.h5"))

    def the_manifest_is_spoilt(self):
        self._spoil(self._experiment.glob("experiment.json"))

    def the_config_is_spoilt(self):
        self._spoil(self.project.glob("*.yaml"))

    def the_config_is_edited(self):
        (self.project / "c.yaml").write_text(CONFIG.replace("0.2", "0.3"))

    def the_experiment_is_renamed(self):
        self._experiment.rename(self.results / next(self.names))

    def the_experiment_becomes_a_link(self):
        self._link(self._experiment)

    def the_shards_become_a_link(self):
        for shards in self._experiment.glob("shards"):
            self._link(shards)

    def _link(self, path):
        (target := self._away()).mkdir()
        path.symlink_to(path.rename(target / "scratch"))

    def the_results_move(self):
        self.results = self.results.rename(self.project / next(self.names))

    def the_project_moves(self):
        self.project = self.project.rename(self._away())
        self.results = self.project / self.results.name

    def work_goes_on_in_a_copy(self):
        self.results = shutil.copytree(self.results, self.project / next(self.names))


class ClusterWorld(World):
    def _as_the_user_wishes(self, *command):
        try:
            run(*command)
        finally:
            self.slurm.cancelled.clear()

    def _waiting_job(self):
        return self._one_of([job for job in self.slurm.live() if job.state in WAITING])

    def a_job_dies(self):
        for job in self._one_of(self.slurm.live()):
            job.state = self.rng.choice(["FAILED", "CANCELLED", "NODE_FAIL", "TIMEOUT"])

    def the_aggregate_job_dies(self):
        while (jobs := self.slurm.startable()) and jobs[0].task is not None:
            self.slurm.start(jobs[0])
        for job in jobs:
            job.state = "OUT_OF_MEMORY"

    def a_task_is_warned(self):
        for job in self._one_of(self.slurm.startable()):
            self.slurm.start(job, SLFVRUN_WARNED="1")

    def a_job_is_held(self):
        for job in self._waiting_job():
            job.state, job.held = self.rng.choice(HOLDS)

    def a_job_shows_a_reason_that_will_pass(self):
        for job in self._waiting_job():
            job.remark = self.rng.choice(PASSING_REASONS)

    def a_job_is_in_a_state_of_a_later_slurm(self):
        for job in self._waiting_job():
            job.state = "MIGRATING"

    def submit_is_repeated(self):
        run("submit", self.results)

    def submit_is_repeated_in_another_shell(self):
        with mock.patch.dict(os.environ, SBATCH_PARTITION="short", SBATCH_TIMELIMIT="2"):
            run("submit", self.results)

    def submit_is_repeated_with_another_estimate(self):
        with mock.patch("slfvrun.slurm.submitting.resources.BASE_MEMORY", 1e9):
            run("submit", self.results)

    def submit_is_repeated_while_a_plan_cannot_be_read(self):
        for plan in self._one_of(sorted(self.results.glob("_slurm/*/plan.json"))):
            with unreadable(plan):
                run("submit", self.results)

    def a_setting_is_changed(self):
        setting = self.rng.choice(["time=2", "partition=main", "aggregate.time=2", "qos=low"])
        self._as_the_user_wishes("submit", self.results, "--set", f"slurm.{setting}")

    def a_task_runs_out_of_memory(self):
        for job in self._one_of(self.slurm.startable()):
            job.state = "OUT_OF_MEMORY"
            with contextlib.suppress(FileNotFoundError):
                job.log.write_text("slurmstepd: error: Detected 1 oom_kill event")

    def a_limit_is_lowered(self):
        if self.rng.random() < 0.5:
            self.slurm.minutes["main"] = 3
        else:
            self.slurm.qos_minutes = 4

    def mem_is_refused(self):
        complaint = "Memory specification can not be satisfied"
        self.slurm.refuses = lambda options: "mem" in options and complaint

    def the_controller_is_busy(self):
        self.slurm.timeouts = ["squeue", "scancel", "scontrol", "sbatch"]
        self.slurm.lost_answers = ["sbatch"]

    def all_is_cancelled(self):
        self._as_the_user_wishes("cancel", self.results)

    def a_submission_is_spoilt(self):
        self._spoil(path for path in self.results.glob("_slurm/*/*") if path.is_file())

    def the_plan_is_spoilt(self):
        self._spoil(self.results.glob("_slurm/*/plan.json"))

    def the_settings_are_spoilt(self):
        self._spoil(self._experiment.glob("slurm.json"))

    def the_submissions_are_deleted(self):
        shutil.rmtree(self.results / "_slurm", ignore_errors=True)


def check_cancellations(slurm):
    """A job can still start for as long as the folder of its log is there."""
    assert not [job.id for job in slurm.cancelled if job.log.parent.is_dir()]
    slurm.cancelled.clear()


def administrators_step_in(slurm):
    slurm.minutes["main"] = slurm.qos_minutes = math.inf
    for job in slurm.live():
        if job.held in ("JobHeldAdmin", "launch failed requeued held") or job.state == "MIGRATING":
            job.state, job.held = "PENDING", ""


SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.verify) for seed in range(4, 40))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [World, ClusterWorld])
def test_following_status_ends_in_the_undisturbed_tables(project, slurm, right_tables, kind, seed):
    Path("c.yaml").write_text(CONFIG)
    if kind is World:
        run("simulate", "c.yaml", *FLAGS, "--share", "0/4", "--workers", 1)
    else:
        settings = f"slurm.throttle={seed % 2 or 'null'}"
        if seed % 3 == 1:  # too long for the partition that SLURM tries last
            settings = "slurm={partition: 'main,short', time: 120}"
        run("submit", "c.yaml", *FLAGS, "--tasks", 5, "--set", settings)
    world = kind(project, slurm, seed)
    for mishap in world.rng.choices([name for name in dir(kind) if name[0] != "_"], k=10):
        print(mishap)
        with contextlib.suppress(SlfvError):  # such as `aggregate` or `submit` being refused
            getattr(world, mishap)()
        check_cancellations(slurm)

    seen = []
    while True:
        # Progress: the same advice never meets the same state of the disk and the queue twice.
        state = status(world.results), [(job.state, job.held) for job in slurm.jobs]
        print(state[0]["next_command"])
        assert state not in seen
        assert len(seen) < 12
        seen.append(state)
        verb = "submit"
        try:
            verb = run_next_command(world.results)
        except SlfvError as error:
            assert "Memory specification" in str(error)
            if "slurm.mem=none" not in str(error):  # the memory is no longer our estimate
                slurm.refuses = None
        check_cancellations(slurm)
        if verb == "aggregate":
            break
        if verb == "status" and not slurm.startable():
            assert state[0]["stuck_jobs"]
            administrators_step_in(slurm)
        slurm.drain()
    assert tables(world.results) == right_tables
    assert [row["done"] for row in status(world.results)["cases"]] == [6, 6]
    assert not status(world.results)["failed_tasks"]
    assert kind is ClusterWorld or not slurm.calls
