"""Whatever has gone wrong, repeating the command that `status` prints ends in the right tables."""

import contextlib
import itertools
import random
import shutil
from pathlib import Path

import pandas as pd
import pytest

from slfvrun.errors import SlfvError
from tests.run.slurm.stand_in import follow, run, status
from tests.support import CLEAN, TABLES

# Its cases are not in the order of their names, and one is set by a flag.
CONFIG = f"{CLEAN.read_text()}cases: {{b: {{theta: 201}}, a: {{}}}}\nanalysis: {{resamples: 20}}\n"
FLAGS = ("--set", "replicates=6")
JUNK = (b"", b"{", b"null", b"[]", b"\xff\0", b'{"format_version": 1}', b"[" * 9999)


def tables(results):
    """Without the experiment's name, which is its folder's."""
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
        follow(self.results)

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
        for job in self._one_of(self.slurm.live()):
            job.held = self.rng.choice(
                ["JobHeldUser", "JobHeldAdmin", "launch failed requeued held"]
            )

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
        run("cancel", self.results)

    def a_submission_is_spoilt(self):
        self._spoil(path for path in self.results.glob("_slurm/*/*") if path.is_file())

    def the_plan_is_spoilt(self):
        self._spoil(self.results.glob("_slurm/*/plan.json"))

    def the_settings_are_spoilt(self):
        self._spoil(self._experiment.glob("slurm.json"))

    def the_submissions_are_deleted(self):
        shutil.rmtree(self.results / "_slurm", ignore_errors=True)


SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.verify) for seed in range(4, 40))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [World, ClusterWorld])
def test_following_status_ends_in_the_undisturbed_tables(project, slurm, right_tables, kind, seed):
    Path("c.yaml").write_text(CONFIG)
    if kind is World:
        run("simulate", "c.yaml", *FLAGS, "--share", "0/4", "--workers", 1)
    else:
        run(
            "submit",
            "c.yaml",
            *FLAGS,
            "--tasks",
            5,
            "--set",
            f"slurm.throttle={seed % 2 or 'null'}",
        )
    world = kind(project, slurm, seed)
    for mishap in world.rng.choices([name for name in dir(kind) if name[0] != "_"], k=8):
        print(mishap)
        with contextlib.suppress(SlfvError):  # such as `aggregate` or `submit` being refused
            getattr(world, mishap)()

    seen = []
    while True:
        # Progress: the same advice never meets the same state of the disk and the queue twice.
        state = status(world.results), [(job.state, job.held) for job in slurm.jobs]
        print(state[0]["next_command"])
        assert state not in seen
        assert len(seen) < 12
        seen.append(state)
        try:
            if follow(world.results) == "aggregate":
                break
        except SlfvError as error:
            assert "Memory specification" in str(error)  # and the next advice allows for it
        slurm.drain()
    assert tables(world.results) == right_tables
    assert [row["done"] for row in status(world.results)["cases"]] == [6, 6]
    assert not status(world.results)["failed_tasks"]
    assert kind is ClusterWorld or not slurm.calls
