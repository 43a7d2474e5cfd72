"""What the benchmarks share. A machine's speed drifts, so they compare runs made side by side."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from slfvrun.config.case import Case
from slfvrun.config.experiment import load_experiment
from slfvrun.run.worker import Worker
from slfvrun.run.workloads import Workload
from slfvrun.store.layout import ExperimentFolder

CONFIGS = Path(__file__).parent.parent / "configs"
SETTING1 = CONFIGS / "setting1.yaml"


def case_of(name: str, number: int = 0, overrides: dict[str, Any] | None = None) -> Case:
    """Return one case of a shipped config, by its position there."""
    return load_experiment(CONFIGS / f"{name}.yaml", overrides or {}).cases[number]


def seconds(action: Callable[[], object]) -> float:
    """Return how long a call takes."""
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def stored_seconds(case: Case, count: int) -> float:
    """Return the mean time to simulate and store a replicate, over `count` replicates."""
    with tempfile.TemporaryDirectory() as folder:
        workload = Workload(
            ExperimentFolder(Path(folder)), seed=1, case=case, indices=np.arange(count)
        )
        worker = Worker(workload, should_stop=lambda: False, on_step=lambda _: None)
        start = time.perf_counter()
        for index in range(count):
            worker.run(index)
        worker.save()
        return (time.perf_counter() - start) / count


# A forked child inherits its parent's peak memory, so a small process starts the command.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Usage(NamedTuple):
    """What a command took."""

    seconds: float
    megabytes: float  # at the peak of its largest process


def measure_command(*arguments: object, **environment: str) -> Usage:
    """Run slfvrun with these arguments and extra environment variables, and return its usage."""
    words = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "slfvrun", *map(str, arguments)]
    done = subprocess.run(words, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return Usage(*map(float, done.stdout.split()))


def set_flags(*pairs: str) -> list[str]:
    """Return `--set` flags for some KEY=VALUE pairs."""
    return [word for pair in pairs for word in ("--set", pair)]


def show(label: str, values: list[float], unit: str = "×", target: str = "") -> None:
    """Print the median of some measurements, with their range and their target."""
    median, least, most = (
        f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        for value in (statistics.median(values), min(values), max(values))
    )
    spread = f"({least} to {most})" if len(values) > 1 else ""
    print(
        f"{label:<56}{median:>7} {unit:<3}{spread:<20}{target and 'target ' + target}", flush=True
    )


def ratios(numerators: list[float], denominators: list[float]) -> list[float]:
    return [a / b for a, b in zip(numerators, denominators, strict=True)]
