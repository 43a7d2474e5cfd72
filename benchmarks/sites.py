"""Time sampling sites against samples on the front, and at ten times the length."""

import tempfile
from pathlib import Path
from typing import Any

import yaml

from benchmarks.measure import measure_command, ratios, show, stored_seconds
from slfvrun import load_config
from slfvrun.config.case import Case
from slfvrun.engine.choice import engine_for
from slfvrun.engine.plane.run import KernelRun

ROUNDS = 5
LENGTH = 2000  # in events
HEIGHTS = (50, 200, 600)
RESTART_TRIALS = 100


def config_of(length: int, height: int, with_sites: bool = True) -> dict[str, Any]:
    """Return a run with ten sites of 20 samples along its axis, or 200 samples on its front."""
    sites = {
        f"site {k}": {"x": (k + 0.5) * length / 10, "y": 0, "radius": 2, "samples": 20}
        for k in range(10)
    }
    return {
        "seed": 1,
        "replicates": 1,
        "domain": {
            "width": length,
            "height": height,
            "margin": 1,
            "step": 0,
            "boundary": "periodic",
        },
        "intensity": 1,
        "shapes": {"kind": "square", "a": 1},
        "record": {"ancestry": {"sites": sites} if with_sites else {"samples": 200}},
    }


def case_of(*arguments: Any) -> Case:
    return load_config(config_of(*arguments)).cases[0]


def peak_megabytes(config: dict[str, Any]) -> float:
    """Return the greatest memory of a process while `simulate` runs a config."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "config.yaml")
        path.write_text(yaml.safe_dump(config))
        return measure_command("simulate", path, "--out", folder, "--workers", 1).megabytes


def restarts(case: Case) -> int:
    """Return how many of a case's first replicates had to start again."""
    simulation, count = case.simulation, 0
    for index in range(RESTART_TRIALS):
        run = engine_for(simulation).start_run(simulation, simulation.stream(1, index))
        while not run.finished:
            run.step()
        assert isinstance(run, KernelRun) and run.tracker
        count += run.tracker.retention.caution > 1
    return count


def main() -> None:
    stored_seconds(case_of(50, 50), 1)  # compiles
    for height in HEIGHTS:
        cases = (
            case_of(LENGTH, height, False),
            case_of(LENGTH, height),
            case_of(10 * LENGTH, height),
        )
        rounds = [list(map(stored_seconds, cases, (2, 2, 1))) for _ in range(ROUNDS)]
        front, sites, long = map(list, zip(*rounds, strict=True))
        show(f"sites over the front's samples, {height} high", ratios(sites, front), target="≤ 2")
        show("  time at ten times the length", ratios(long, sites), target="about 10")
        short, long = (peak_megabytes(config_of(factor * LENGTH, height)) for factor in (1, 10))
        show(f"  memory likewise, from {short:.0f} MB", [long / short], target="≤ 4")
    show(f"restarts in {RESTART_TRIALS} replicates, 300 high", [restarts(case_of(LENGTH, 300))], "")


if __name__ == "__main__":
    main()
