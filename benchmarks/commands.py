"""Whole commands: start-up, two workers, memory, and a CPU without AVX-512."""

import tempfile
from collections import defaultdict
from pathlib import Path

from numba.core.codegen import get_host_cpu_features

import slfvrun
from benchmarks.measure import SETTING1, command, ratios, show

ROUNDS = 3
REPLICATES = 400
HASWELL = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+bmi,+bmi2,+cx16,+f16c,+fma,+lzcnt,+movbe,+popcnt,+sse4.2",
}


def simulate(out: Path, replicates: int, workers: int, **environment: str) -> tuple[float, float]:
    options = "--out", out, "--workers", workers, "--set", f"replicates={replicates}"
    return command("simulate", SETTING1, *options, **environment)


def main() -> None:
    features, found = get_host_cpu_features(), defaultdict(list)
    variants = {"one": (1, {}), "two": (2, {})} | (
        {"haswell": (1, HASWELL)} if "+avx2" in features else {}
    )
    with tempfile.TemporaryDirectory() as scratch:
        for name, (_, environment) in variants.items():  # warm the caches
            simulate(Path(scratch, name), 1, 1, **environment)
        for turn in range(ROUNDS):
            folder = Path(scratch, str(turn))
            found["help"].append(command("--help")[0])
            found["start"].append(simulate(folder / "start", 1, 1)[0])
            for name, (workers, environment) in variants.items():
                elapsed, memory = simulate(folder / name, REPLICATES, workers, **environment)
                found[name].append(elapsed)
                found["memory"].append(memory)
        first, *others = (slfvrun.aggregate(folder / name)["summary"] for name in variants)

    show("--help", found["help"], "s", "≤ 0.4")
    show("simulate, from launch to one stored replicate", found["start"], "s", "≤ 2")
    show(
        f"two workers over one, {REPLICATES} replicates",
        ratios(found["one"], found["two"]),
        target="≥ 1.8",
    )
    show("peak memory of a worker", found["memory"], "MB", "< 300")
    if "haswell" in found:
        host = "has" if "+avx512f" in features else "has no"
        show(
            f"speed as a Haswell (this CPU {host} AVX-512)",
            ratios(found["one"], found["haswell"]),
            target="≥ 0.7",
        )
    if not all(first.equals(other) for other in others):
        raise SystemExit("the numbers differ between these runs")
    print("the numbers are identical in all these runs")


if __name__ == "__main__":
    main()
