"""On a real one-node SLURM, with a MaxArraySize of 4: `make test-slurm`."""

import contextlib
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from tests.support import CLEAN, ROOT, aggregated, slfvrun, tables_in, wait_until

pytestmark = pytest.mark.slurm

# Two replicates of some seconds each, so that they are checkpointed.
LONG = (
    "--set",
    "domain={width: 4000, height: 800}",
    "--set",
    "intensity=1",
    "--set",
    "replicates=2",
    "--set",
    "record={front_times: {first: 1}}",
)


@contextlib.contextmanager
def local_slurm(**settings):
    script = Path(__file__).with_name("local-slurm")
    folder = tempfile.mkdtemp(dir="/tmp")
    subprocess.run([script, "up", folder], env={**os.environ, **settings}, check=True)
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
            patch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
            yield
    finally:
        subprocess.run([script, "down", folder], check=True)
        shutil.rmtree(folder)


@pytest.fixture(scope="module")
def cluster():
    with local_slurm(MAX_ARRAY_SIZE="4"):
        yield


@pytest.fixture(autouse=True)
def empty_queue_afterwards(cluster):
    yield
    subprocess.run(["scancel", "--user=root"], check=True)
    drain()


@pytest.fixture(scope="module")
def long_tables(tmp_path_factory):
    slfvrun("simulate", CLEAN, "--out", folder := tmp_path_factory.mktemp("long"), *LONG)
    return aggregated(folder)


def queue(layout="%i %T"):
    answer = subprocess.check_output(["squeue", "-h", "-r", "-o", layout])
    return os.fsdecode(answer).splitlines()


def drain():
    wait_until(lambda: not queue(), pause=0.3)


def status(out):
    return json.loads(slfvrun("status", out, "--json").stdout)


def run_next_command(out, **options):
    return slfvrun(*shlex.split(status(out)["next_command"])[1:], **options)


def logs(out):
    return "".join(path.read_text() for path in out.rglob("array*.log"))


def wait_for_checkpoint_worthy_work(out):
    """Wait until a worker has used a few seconds of CPU, of which start-up takes one or two."""

    def busy():
        table = subprocess.check_output(["ps", "-eo", "cputimes,args", "-ww"], text=True)
        return any(str(out) in line and int(line.split()[0]) >= 3 for line in table.splitlines())

    wait_until(busy, pause=0.1)


def test_submit_splits_throttles_and_chains_the_aggregate(tmp_path, undisturbed):
    out, config = tmp_path / 'it\'s "100%j" $HOME #1', shutil.copy(CLEAN, tmp_path)
    # The job must use the same OpenBLAS routines as we do, or the fits' last digits would differ.
    setup = [
        f"export {name}={shlex.quote(value)}"
        for name, value in os.environ.items()
        if name.startswith("OPENBLAS_")
    ]
    settings = json.dumps({"throttle": 1, "time": 10, "export": "NONE", "setup": setup})
    options = "--tasks", 6, "--set", f"slurm={settings}"
    leaked = {**os.environ, "SLURM_ARRAY_TASK_ID": "3"}
    assert (
        slfvrun("submit", config, "--out", out, *options, env=leaked).stdout.count("queued job")
        == 3
    )
    assert "Nothing to submit" in slfvrun("submit", config, "--out", out, *options).stdout
    Path(config).write_text("edited after submission")
    most = 0
    while states := queue("%T"):
        most = max(most, states.count("RUNNING"))
        time.sleep(0.1)
    assert most == 1
    assert tables_in(out) == undisturbed[1]
    assert logs(out).count("Ran ") == 6
    assert list(out.rglob("aggregate.done"))
    assert status(out)["next_command"].startswith("slfvrun aggregate")


def test_the_plain_script(tmp_path, undisturbed):
    script = ROOT / "slurm" / "array.sbatch"
    subprocess.run(
        ["sbatch", "--array=1-3", script, CLEAN, "--out", "o u t"], cwd=tmp_path, check=True
    )
    drain()
    assert len(list(tmp_path.rglob("*.h5"))) == 3
    assert aggregated(tmp_path / "o u t") == undisturbed[1]


def test_cancel_and_submit_again(tmp_path, long_tables):
    slfvrun("submit", CLEAN, "--out", tmp_path, "--tasks", 2, *LONG, "--set", "slurm.throttle=1")
    wait_for_checkpoint_worthy_work(tmp_path)
    assert "Cancelled 3 jobs" in slfvrun("cancel", tmp_path).stdout
    drain()
    found = status(tmp_path)
    assert (found["cases"][0]["missing"], found["failed_tasks"]) == (2, [])
    assert list(tmp_path.rglob("*.npz"))
    assert not (tmp_path / "summary.csv").exists()
    slfvrun("submit", CLEAN, "--out", tmp_path, "--tasks", 2, *LONG)
    (row,) = status(tmp_path)["cases"]
    assert row["queued"] + row["running"] == 2
    drain()
    assert tables_in(tmp_path) == long_tables


def test_the_time_limit_warning_requeues_a_bounded_number_of_times(tmp_path, long_tables):
    slfvrun("submit", CLEAN, "--out", tmp_path, "--tasks", 1, *LONG, "--set", "slurm.requeues=1")
    for outcome in ("requeueing", "limit of 1 is reached"):
        wait_for_checkpoint_worthy_work(tmp_path)
        (job,) = [line.split()[0] for line in queue() if line.endswith("RUNNING")]
        subprocess.run(["scancel", "--batch", "--signal=USR1", job], check=True)
        wait_until(lambda outcome=outcome: outcome in logs(tmp_path))
    drain()
    task, aggregate = (Path(each["log"]).read_text() for each in status(tmp_path)["failed_tasks"])
    assert "requeueing" in task
    assert "holds no replicate" in aggregate
    slfvrun("submit", CLEAN, "--out", tmp_path, "--tasks", 2, *LONG)
    drain()
    assert tables_in(tmp_path) == long_tables
    assert not status(tmp_path)["failed_tasks"]


def test_a_failed_set_up_line_shows_in_status(tmp_path, undisturbed):
    slfvrun("submit", CLEAN, "--out", tmp_path, "--set", "slurm.setup=no-such-module load")
    drain()
    found = status(tmp_path)
    assert "no-such-module" in Path(found["failed_tasks"][0]["log"]).read_text()
    assert found["next_command"].startswith("slfvrun submit")
    failed_aggregate = found["failed_tasks"][-1]["log"]
    assert failed_aggregate.endswith("aggregate.log")
    slfvrun("simulate", tmp_path)
    slfvrun("submit", tmp_path, "--set", "slurm.setup=null")
    drain()
    assert tables_in(tmp_path) == undisturbed[1]


def test_a_job_over_the_limit_waits_for_the_user_to_change_it(tmp_path, undisturbed):
    subprocess.run(["sbatch", "--hold", "--job-name", b"caf\xe9", "--wrap", "true"], check=True)
    (other,) = queue("%i")
    variables = {"PARTITION": "debug", "ACCOUNT": "theirs", "OUTPUT": tmp_path / "stray"}
    env = os.environ | {f"SBATCH_{name}": value for name, value in variables.items()}
    # Give no time-min: with one that the partition allows, SLURM's backfill starts the job.
    settings = "slurm={partition: short, account: ours, time: 20}"
    slfvrun("submit", CLEAN, "--out", tmp_path, "--set", settings, env=env)
    assert queue("%P %a").count("short ours") == 2
    wait_until(lambda: status(tmp_path)["stuck_jobs"])
    assert status(tmp_path)["stuck_jobs"][0]["reason"].startswith("Partition")
    subprocess.run(["scancel", other], check=True)
    assert "Nothing to submit" in slfvrun("submit", tmp_path, env=env).stdout
    changed = slfvrun("submit", tmp_path, "--set", "slurm.time=10", env=env)
    assert "cancelled 2 jobs whose settings have changed" in changed.stdout
    drain()
    assert tables_in(tmp_path) == undisturbed[1]
    assert not (tmp_path / "stray").exists()


def test_a_job_over_the_limit_runs_if_its_least_time_is_within_it(tmp_path, undisturbed):
    settings = "slurm={partition: short, time: 20, options: {time-min: 8}}"
    slfvrun("submit", CLEAN, "--out", tmp_path, "--set", settings)
    assert "Nothing to submit" in slfvrun("submit", tmp_path).stdout
    drain()
    assert tables_in(tmp_path) == undisturbed[1]


def scontrol(*words):
    subprocess.run(["scontrol", *words], check=True)


@contextlib.contextmanager
def partition_down():
    scontrol("update", "PartitionName=debug", "State=DOWN")
    try:
        yield
    finally:
        scontrol("update", "PartitionName=debug", "State=UP")


def reasons(out):
    return [each["reason"] for each in status(out)["stuck_jobs"]]


def test_a_job_that_suits_one_of_its_partitions_is_left_to_run(tmp_path, undisturbed):
    with partition_down():
        settings = "slurm={partition: 'debug,short', time: 120, mem: 1G}"
        slfvrun("submit", CLEAN, "--out", tmp_path, "--set", settings)
        jobs = sorted(queue("%i %l %m"))
        wait_until(lambda: any(each.startswith("Partition") for each in reasons(tmp_path)))
        run_next_command(tmp_path)
        assert "Nothing to submit" in slfvrun("submit", tmp_path).stdout
        assert sorted(queue("%i %l %m")) == jobs
    drain()
    assert tables_in(tmp_path) == undisturbed[1]


def test_jobs_that_slurm_holds_are_named_and_released(tmp_path, undisturbed):
    when = "StartTime=now+1day", "Duration=60"
    scontrol("create", "reservation", "ReservationName=course", *when, "Users=root", "Nodes=ALL")
    gate = tmp_path / "gate"
    setup = f"echo waiting; until [ -e {gate} ]; do sleep 0.2; done"
    settings = json.dumps({"setup": setup, "reservation": "course"})
    slfvrun("submit", CLEAN, "--out", tmp_path, "--set", f"slurm={settings}")
    with partition_down():  # a reservation that jobs wait for cannot be deleted, but it can end
        scontrol("update", "ReservationName=course", "StartTime=now", "EndTime=now+3")
        wait_until(lambda: queue("%T") == ["RESV_DEL_HOLD"] * 2, pause=1)
    assert "RESV_DEL_HOLD: Reservation course was deleted" in reasons(tmp_path)
    run_next_command(tmp_path)
    wait_until(lambda: "waiting" in logs(tmp_path))
    (job,) = [line.split()[0] for line in queue() if line.endswith("RUNNING")]
    scontrol("requeuehold", "State=SpecialExit", job)
    wait_until(lambda: any(each.startswith("SPECIAL_EXIT") for each in reasons(tmp_path)))
    gate.touch()
    assert "released job" in run_next_command(tmp_path).stdout
    drain()
    assert tables_in(tmp_path) == undisturbed[1]


def test_held_jobs_of_a_folder_that_is_copied_and_moved(tmp_path, undisturbed):
    first, copy, moved = (tmp_path / name for name in ("first", "copy", "moved"))
    slfvrun(
        "submit", CLEAN, "--out", first, "--set", "slurm={partition: short, options.hold: true}"
    )
    assert sorted(queue("%l")) == ["10:00", "6:00"]
    shutil.copytree(first, copy)
    assert "Nothing is queued" in slfvrun("cancel", copy).stdout
    first.rename(moved)
    assert "cancelled 2 jobs" in run_next_command(moved).stdout
    (moved / "clean").rename(moved / "renamed")
    assert "released job" in run_next_command(moved).stdout
    drain()
    assert tables_in(moved)["front.csv"] == undisturbed[1]["front.csv"].replace(
        "clean,clean", "renamed,clean"
    )
    assert not first.exists()


def test_a_warning_during_set_up_after_a_preemption(tmp_path, undisturbed):
    gate = tmp_path / "gate"
    setup = f"echo waiting; until [ -e {gate} ]; do sleep 0.2; done"
    settings = json.dumps({"setup": setup, "requeues": 1})
    slfvrun("submit", CLEAN, "--out", tmp_path, "--set", f"slurm={settings}")
    wait_until(lambda: "waiting" in logs(tmp_path))
    (job,) = [line.split()[0] for line in queue() if line.endswith("RUNNING")]
    scontrol("requeue", job)
    wait_until(lambda: logs(tmp_path).count("waiting") == 2)
    subprocess.run(["scancel", "--batch", "--signal=USR1", job], check=True)
    wait_until(lambda: f"{job} RUNNING" in queue(), pause=0.3)
    gate.touch()
    drain()
    assert f"requeueing {job} (1 of 1)" in logs(tmp_path)
    assert tables_in(tmp_path) == undisturbed[1]


def test_status_and_cancel_see_a_plain_array_whose_folder_is_renamed(tmp_path):
    script = ROOT / "slurm" / "array.sbatch"
    out = tmp_path / "out"
    command = ["sbatch", "--array=1-2%1", script, CLEAN, "--out", out, *LONG]
    subprocess.run(command, cwd=tmp_path, check=True)
    wait_for_checkpoint_worthy_work(out)
    (out / "clean").rename(out / "renamed")
    (row,) = status(out)["cases"]
    assert (row["running"], row["queued"]) == (1, 1)
    assert "Cancelled 2 jobs" in slfvrun("cancel", out).stdout
    drain()
    assert list((out / "renamed").rglob("*.npz"))
    assert not (out / "clean").exists()


def test_a_site_without_memory_and_with_a_full_queue(tmp_path, undisturbed):
    with local_slurm(REAL_MEMORY="1", MAX_JOB_COUNT="5", MAX_ARRAY_SIZE="5"):
        refused = slfvrun("submit", CLEAN, "--out", tmp_path, status=1)
        assert "--set slurm.mem=none" in refused.stderr
        run_next_command(tmp_path)
        drain()
        assert tables_in(tmp_path) == undisturbed[1]
        # Jobs count for some minutes after they end.
        full = slfvrun("submit", tmp_path, "--set", "replicates=30", "--tasks", 4, status=1)
        assert "sleeping and retrying" in full.stderr
        assert "Nothing was queued" in full.stderr
