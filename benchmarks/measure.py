"""What the benchmarks share. Every figure is a ratio of runs made side by side."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from slfvrun.config.case import Case
from slfvrun.config.experiment import load_experiment
from slfvrun.run.jobs import Job
from slfvrun.run.worker import Worker
from slfvrun.store.layout import Folder

CONFIGS = Path(__file__).parent.parent / "configs"
SETTING1 = CONFIGS / "setting1.yaml"


def case_of(name: str, number: int = 0, overrides: dict[str, Any] | None = None) -> Case:
    return load_experiment(CONFIGS / f"{name}.yaml", overrides or {}).cases[number]


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def stored_seconds(case: Case, count: int) -> float:
    """Per replicate: simulated, compressed, checksummed and synced, as `simulate` does it."""
    with tempfile.TemporaryDirectory() as folder:
        worker = Worker(Job(Folder(Path(folder)), 1, case, np.arange(count)), bool, float)
        return (
            seconds(lambda: ([worker.run(index) for index in range(count)], worker.save())) / count
        )


# A forked child inherits its parent's peak memory, so a small process starts the command.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def command(*arguments: object, **environment: str) -> tuple[float, float]:
    """Run slfvrun; return its seconds and the peak MB of its largest process."""
    words = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "slfvrun", *map(str, arguments)]
    done = subprocess.run(words, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    elapsed, memory = map(float, done.stdout.split())
    return elapsed, memory


def show(label: str, values: list[float], unit: str = "×", target: str = "") -> None:
    """Print a median with its range."""
    middle, *ends = (
        f"{each:,.0f}" if each >= 100 else f"{each:.3g}"
        for each in (statistics.median(values), min(values), max(values))
    )
    spread = f"({ends[0]} to {ends[1]})" if len(values) > 1 else ""
    print(
        f"{label:<52}{middle:>7} {unit:<3}{spread:<20}{target and 'target ' + target}", flush=True
    )


def ratios(above: list[float], below: list[float]) -> list[float]:
    return [a / b for a, b in zip(above, below, strict=True)]
