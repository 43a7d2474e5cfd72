"""Time one expansion with a genealogy, here and in SLiM 5: `python -m benchmarks.slim [SLIM]`.

SLIM is that program's path, if it is not on the PATH. conda-forge has it, as `slim`.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import tskit

import slfvrun
from benchmarks.measure import ratios, seconds, show, stored_seconds

ROUNDS = 3
SIDES = (40, 120)  # of a square box, in events
SAMPLES = 100
OFFSPRING = 10  # of an event
TICK = 0.25  # in units of time, of which a point waits 1.27 for an event
MODEL = Path(__file__).with_name("expansion.slim")


def config_of(side: int) -> dict[str, Any]:
    return {
        "seed": 1,
        "replicates": 1,
        "domain": {
            "width": side - 0.5,
            "height": side,
            "margin": 0.5,
            "step": 0,
            "boundary": "periodic",
        },
        "shapes": {"kind": "ellipses", "sizes": [{"width": 1, "height": 1}]},
        "intensity": 1,
        "record": {"ancestry": {"samples": SAMPLES}},
    }


def run_slim(program: str, side: int, seed: int, out: Path) -> None:
    constants = {"SIDE": side, "OFFSPRING": OFFSPRING, "TICK": TICK, "SAMPLES": SAMPLES}
    flags = [word for name, value in constants.items() for word in ("-d", f"{name}={value}")]
    words = [program, "-s", str(seed), *flags, "-d", f"OUT='{out.name}'", MODEL.resolve()]
    subprocess.run(words, cwd=out.parent, check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    program = sys.argv[1] if len(sys.argv) > 1 else "slim"
    for side in SIDES:
        config, ours, theirs, their_ends = slfvrun.load_config(config_of(side)), [], [], []
        (case,) = config.cases
        stored_seconds(case, 1)  # compiles
        for seed in range(1, ROUNDS + 1):
            with tempfile.TemporaryDirectory() as folder:
                out = Path(folder, "slim.trees")
                theirs.append(seconds(partial(run_slim, program, side, seed, out)))
                trees = tskit.load(out)
            assert trees.num_samples == 2 * SAMPLES  # a haploid has a second, vacant node
            their_ends.append(TICK * trees.max_root_time)
            ours.append(stored_seconds(case, 20))
        show(f"SLiM over slfvrun, {side} × {side} events", ratios(theirs, ours))
        show("  SLiM", theirs, "s")
        show("  slfvrun", [1e3 * time for time in ours], "ms")
        show("  SLiM's front crosses at t =", their_ends, "")
        our_ends = [slfvrun.grow(config, replicate=index).time for index in range(ROUNDS)]
        show("  slfvrun's at t =", our_ends, "")


if __name__ == "__main__":
    main()
