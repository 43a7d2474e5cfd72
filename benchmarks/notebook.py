"""Reading a case back, and the cost of a report."""

import logging
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import slfvrun
from benchmarks.measure import ratios, seconds, show

COMMAND = [sys.executable, "-m", "slfvrun"]
SMALL_CASES = {
    "seed": 1,
    "replicates": 20,
    "domain": {"width": 12, "height": 6, "margin": 1, "step": 0.05},
    "intensity": 1,
    "shapes": {"kind": "rare_extreme", "a": 0.2, "n": 1},
    "sweep": {"shapes.n": list(range(1, 6)), "intensity": [1 + k / 50 for k in range(60)]},
}


def cpu_seconds(*words: object) -> float:
    """Run a command, and return its CPU time with that of its child processes."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (after.ru_utime - before.ru_utime) + (after.ru_stime - before.ru_stime)


def time_reading(out: Path) -> None:
    """Compare a loop of `read_replicate` with `read_case`, and check that it notices damage."""
    experiment = slfvrun.load_config("setting1")
    folder = slfvrun.simulate(experiment, out, progress=False)
    count = experiment.cases[0].replicates

    def loop() -> None:
        for index in range(count):
            slfvrun.read_replicate(folder, index)

    loop_seconds = [seconds(loop) for _ in range(2)]  # the first verifies the shards, too
    case_seconds = [seconds(lambda: slfvrun.read_case(folder)) for _ in range(2)]
    show(
        "Setting 1: a loop of read_replicate / read_case",
        ratios(loop_seconds, case_seconds),
        target="≤ 10",
    )

    for shard in folder.glob("shards/*.h5"):
        status = shard.stat()
        with shard.open("r+b") as file:
            file.seek(status.st_size // 2)
            file.write(b"changed")
        os.utime(shard, ns=(status.st_atime_ns, status.st_mtime_ns))
    try:
        slfvrun.read_replicate(folder, count - 1)
    except slfvrun.InputError:
        print("  and it notices shards that have changed")
    else:
        sys.exit("read_replicate did not notice that the shards had changed")


def time_demo_report(out: Path) -> None:
    """Measure the report of `quick`, alone and as a step of `run`."""
    folder = slfvrun.simulate(slfvrun.load_config("quick"), out, progress=False)
    cpu_seconds(*COMMAND, "report", folder)  # warms the cache
    report_seconds = []
    added_seconds = []
    for _ in range(2):
        report_seconds.append(cpu_seconds(*COMMAND, "report", folder))
        whole = cpu_seconds(*COMMAND, "run", "quick", "--out", out)  # nothing is left to simulate
        added_seconds.append(whole - cpu_seconds(*COMMAND, "aggregate", out))
    show("The demo's report: CPU time", report_seconds, unit="s")
    show("  as a step of `run`, which has analysed already", added_seconds, unit="s")


def time_large_report(out: Path) -> None:
    """Measure the time and the size of a report of 300 cases."""
    folder = slfvrun.simulate(slfvrun.load_config(SMALL_CASES), out, progress=False)
    cpu = cpu_seconds(*COMMAND, "report", folder)
    show("The report of 300 small cases: CPU time", [cpu], unit="s", target="< 60")
    show("  its page", [(folder / "report.html").stat().st_size / 1e6], unit="MB", target="< 15")


def main() -> None:
    logging.getLogger("slfvrun").setLevel(logging.ERROR)  # shards are damaged on purpose
    for benchmark in (time_demo_report, time_large_report, time_reading):
        with tempfile.TemporaryDirectory() as out:
            benchmark(Path(out))


if __name__ == "__main__":
    main()
