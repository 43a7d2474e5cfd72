"""On a real one-node SLURM, with a MaxArraySize of 4: `make test-slurm`."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support import CLEAN, ROOT, aggregated, slfvrun, tables_in, wait_until

pytestmark = [pytest.mark.slurm, pytest.mark.usefixtures("cluster")]

# Two replicates of some seconds each, so that they are checkpointed.
LONG = (
    "--set",
    "domain={width: 2000, height: 800}",
    "--set",
    "intensity=1",
    "--set",
    "replicates=2",
    "--set",
    "record={front_times: {first: 1}}",
)


@pytest.fixture(scope="module")
def cluster():
    script, folder = Path(__file__).with_name("local-slurm"), tempfile.mkdtemp(dir="/tmp")
    subprocess.run([script, "up", folder], env={**os.environ, "MAX_ARRAY_SIZE": "4"}, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
        patch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
        yield
    subprocess.run([script, "down", folder], check=True)
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def long_tables(tmp_path_factory):
    slfvrun("simulate", CLEAN, "--out", folder := tmp_path_factory.mktemp("long"), *LONG)
    return aggregated(folder)


def queue(layout="%i %T"):
    return subprocess.check_output(["squeue", "-h", "-r", "-o", layout], text=True).splitlines()


def drain():
    wait_until(lambda: not queue(), pause=0.3)


def status(out):
    return json.loads(slfvrun("status", out, "--json").stdout)


def logs(out):
    return "".join(path.read_text() for path in out.rglob("array*.log"))


def wait_for_checkpoint_worthy_work(out):
    """Until a worker has spent a few seconds of CPU time, of which start-up takes one or two."""

    def busy():
        table = subprocess.check_output(["ps", "-eo", "cputimes,args", "-ww"], text=True)
        return any(str(out) in line and int(line.split()[0]) >= 3 for line in table.splitlines())

    wait_until(busy, pause=0.1)


def test_submit_splits_throttles_and_chains_the_aggregate(tmp_path, undisturbed):
    out, config = tmp_path / 'it\'s "100%j" $HOME #1', shutil.copy(CLEAN, tmp_path)
    options = "--tasks", 6, "--set", "slurm={throttle: 1, time: 10, export: NONE}"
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
    assert most == 1
    assert tables_in(out) == undisturbed[1]
    assert logs(out).count("Ran ") == 6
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
    (failure,) = status(tmp_path)["failed_tasks"]
    assert "requeueing" in Path(failure["log"]).read_text()
    slfvrun("submit", CLEAN, "--out", tmp_path, "--tasks", 2, *LONG)
    drain()
    assert tables_in(tmp_path) == long_tables
    assert not status(tmp_path)["failed_tasks"]


def test_a_failed_set_up_line_shows_in_status(tmp_path):
    slfvrun("submit", CLEAN, "--out", tmp_path, "--set", "slurm.setup=no-such-module load")
    drain()
    found = status(tmp_path)
    assert "no-such-module" in Path(found["failed_tasks"][0]["log"]).read_text()
    assert found["next_command"].startswith("slfvrun submit")
