"""Time this checkout in turn with an earlier commit: `python -m benchmarks.earlier COMMIT`.

The commit is installed in build/, and uses the same libraries. Both are run only through their
commands, so any release will do.
"""

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import CONFIGS, measure_command, ratios, set_flags, show

ROOT = CONFIGS.parent

SNAPSHOT = ["snapshot", "colony", "--types", "--lineages"]
FROM_A_POINT = (
    "start=point",
    "domain={radius: 900, step: 0}",
    "shapes.a=1",
    "intensity=1",
    "record=null",
    "analysis=null",
)
DISCS = ("shapes={kind: ellipses, sizes: [{width: 0.2, height: 0.2}]}",)
ANCESTRY = (
    "domain={width: 600, height: 2500, margin: 1, step: 0, boundary: periodic}",
    "shapes.a=1",
    "intensity=1",
    "record={ancestry: {samples: 1000}}",
    "analysis=null",
)


def install(commit: str) -> Path:
    """Install a commit without its dependencies, and return the folder to import it from."""
    name = subprocess.check_output(["git", "rev-parse", f"{commit}^{{commit}}"], text=True).strip()
    target = ROOT / "build" / "earlier" / name
    if not target.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", name])
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
            subprocess.run([*pip, "--no-deps", "--target", target, source], check=True)
    return target


def first_answer(arguments: list[str], out: str, package: Path) -> float:
    """Return the time of a command when every cache is empty."""
    with tempfile.TemporaryDirectory() as scratch:
        caches = dict.fromkeys(("XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "MPLCONFIGDIR"), scratch)
        return _seconds(package, *arguments, "--out", Path(scratch, out), **caches)


def stored_replicate(config: str, count: int, settings: tuple[str, ...], package: Path) -> float:
    """Return the time of one stored replicate on one core, less that of starting the command."""
    start_up = _start_up(config, settings, package)
    return (_simulate(config, (*settings, f"replicates={count}"), package) - start_up) / count


@cache
def _start_up(config: str, settings: tuple[str, ...], package: Path) -> float:
    """Return the time of a run with almost nothing to simulate, once its kernel is compiled."""
    trivial = (*settings, "replicates=1", "stop={time: 10}")
    return min(_simulate(config, trivial, package) for _ in range(3))


def _simulate(config: str, settings: tuple[str, ...], package: Path) -> float:
    options = "--workers", "1", *set_flags(*settings)
    with tempfile.TemporaryDirectory() as out:
        return _seconds(package, "simulate", CONFIGS / f"{config}.yaml", "--out", out, *options)


def _seconds(package: Path, *arguments: object, **environment: str) -> float:
    # A safe path keeps Python from finding the checkout in the current folder.
    environment |= {"PYTHONPATH": str(package), "PYTHONSAFEPATH": "1"}
    return measure_command(*arguments, **environment).seconds


class Comparison(NamedTuple):
    """Something to time with both versions, given the folder that each is imported from."""

    label: str
    measure: Callable[[Path], float]
    rounds: int


COMPARISONS = [
    Comparison("first `run quick`", partial(first_answer, ["run", "quick"], "results"), 7),
    Comparison("first snapshot of `colony`", partial(first_answer, SNAPSHOT, "a.png"), 3),
    Comparison("Setting 1", partial(stored_replicate, "setting1", 200, ()), 11),
    Comparison("Setting 1 with discs", partial(stored_replicate, "setting1", 100, DISCS), 11),
    Comparison("colony of radius 900", partial(stored_replicate, "setting1", 6, FROM_A_POINT), 7),
    Comparison("1,000 samples, 600 × 2,500", partial(stored_replicate, "setting1", 9, ANCESTRY), 9),
]


def main() -> None:
    (commit,) = sys.argv[1:]
    os.chdir(ROOT)
    earlier = install(commit)
    compileall.compile_dir(ROOT / "slfvrun", quiet=1)  # as pip does for the other
    for label, measure, rounds in COMPARISONS:
        times = [(measure(ROOT), measure(earlier)) for _ in range(rounds)]
        ours, theirs = map(list, zip(*times, strict=True))
        show(f"{label}, over {commit}", ratios(ours, theirs))
        show("  this checkout", ours, "s")
        show(f"  {commit}", theirs, "s")


if __name__ == "__main__":
    main()
