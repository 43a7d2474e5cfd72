"""Benchmarks of whole commands: start-up, compiling, two workers, memory, and no AVX-512."""

import tempfile
from collections import defaultdict
from pathlib import Path

from numba.core.codegen import get_host_cpu_features

import slfvrun
from benchmarks.measure import CONFIGS, SETTING1, Usage, measure_command, ratios, set_flags, show

ROUNDS = 3
REPLICATES = 400
HASWELL = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+bmi,+bmi2,+cx16,+f16c,+fma,+lzcnt,+movbe,+popcnt,+sse4.2",
}


def simulate(out: Path, replicates: int, workers: int, **environment: str) -> Usage:
    """Simulate some replicates of Setting 1, and return the command's usage."""
    options = "--out", out, "--workers", workers, "--set", f"replicates={replicates}"
    return measure_command("simulate", SETTING1, *options, **environment)


def compiling_seconds(config: str) -> float:
    """Return how much longer the first run of a config takes than the second, with one worker."""
    options = set_flags("replicates=1", "stop={time: 10}")
    with tempfile.TemporaryDirectory() as scratch:
        command = "simulate", CONFIGS / f"{config}.yaml", "--workers", 1, *options, "--out"
        first, second = (
            measure_command(*command, Path(scratch, out), NUMBA_CACHE_DIR=scratch).seconds
            for out in ("first", "second")
        )
    return first - second


def main() -> None:
    for config in ("setting1", "cubes", "sectors", "colony"):  # the last two have ancestry
        show(f"compiling for {config}", [compiling_seconds(config)], "s", "3 to 20, as announced")
    features = get_host_cpu_features()
    measured = defaultdict(list)
    # Each variant is a number of workers and an environment.
    variants = {"one": (1, {}), "two": (2, {})}
    if "+avx2" in features:
        variants["haswell"] = (1, HASWELL)
    with tempfile.TemporaryDirectory() as scratch:
        for name, (_, environment) in variants.items():  # warm the caches
            simulate(Path(scratch, name), 1, 1, **environment)
        for round_number in range(ROUNDS):
            folder = Path(scratch, str(round_number))
            measured["help"].append(measure_command("--help").seconds)
            measured["start"].append(simulate(folder / "start", 1, 1).seconds)
            for name, (workers, environment) in variants.items():
                elapsed, memory = simulate(folder / name, REPLICATES, workers, **environment)
                measured[name].append(elapsed)
                measured["memory"].append(memory)
        first, *others = (slfvrun.aggregate(folder / name)["summary"] for name in variants)

    show("--help", measured["help"], "s", "≤ 0.4")
    show("simulate, from launch to one stored replicate", measured["start"], "s", "≤ 2")
    show(
        f"two workers over one, {REPLICATES} replicates",
        ratios(measured["one"], measured["two"]),
        target="≥ 1.8",
    )
    show("peak memory of a worker", measured["memory"], "MB", "< 300")
    if "haswell" in measured:
        host = "has" if "+avx512f" in features else "has no"
        show(
            f"speed as a Haswell (this CPU {host} AVX-512)",
            ratios(measured["one"], measured["haswell"]),
            target="≥ 0.7",
        )
    if not all(first.equals(other) for other in others):
        raise SystemExit("the numbers differ between these runs")
    print("the numbers are identical in all these runs")


if __name__ == "__main__":
    main()
