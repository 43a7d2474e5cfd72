"""Time habitats against the plain model, and measure the memory that they take."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy import ndimage

from benchmarks.measure import ratios, show, stored_seconds
from benchmarks.sites import peak_megabytes
from slfvrun import load_config
from slfvrun.config.case import Case

ROUNDS = 5
SIDE = 1000  # of the box in which the varied habitats are covered, in events
LAKE = {"patches": [{"x": 100, "y": 0, "radius": 10, "quality": 0}]}
MAP_SIDE = 10_000  # pixels
WORKERS = 4


def config_of(length: int, height: int, habitat: Any = None, **keys: Any) -> dict[str, Any]:
    box = {"width": length, "height": height, "margin": 1, "step": 0, "boundary": "periodic"}
    process = {"domain": box, "intensity": 1, "shapes": {"kind": "square", "a": 1}}
    return {"seed": 1, "replicates": 1, **process, "habitat": habitat, **keys}


def case_of(*arguments: Any, **keys: Any) -> Case:
    return load_config(config_of(*arguments, **keys)).cases[0]


def smooth_field(pixels: int, correlation: float) -> np.ndarray:
    """Return values that are uniform from 0 to 1, and are correlated over so many events."""
    noise = np.random.default_rng(0).normal(size=(pixels, pixels))
    field = ndimage.gaussian_filter(noise, correlation * pixels / SIDE, mode="wrap")
    return field.argsort(axis=None).argsort().reshape(field.shape) / (field.size - 1)


def varied_habitats() -> dict[str, Any]:
    """Return habitats of qualities from 0.01 to 1, and of a thousand obstacles."""
    rng, along = np.random.default_rng(0), np.linspace(0, 1, SIDE)[None]
    centres = rng.uniform((10, -SIDE / 2), (SIDE, SIDE / 2), (1000, 2))
    lakes = [{"x": x, "y": y, "radius": 5, "quality": 0} for x, y in centres.round(2).tolist()]
    as_a_map = np.ones((SIDE, SIDE))
    as_a_map[tuple(rng.integers(SIDE, size=(2, 1000)))] = 0
    return {
        "qualities: a gradient, even in log": {"map": 0.01**along},
        "qualities: stripes of 0.01 and 1, 100 wide": {"map": [[1, 0.01] * 5]},
        "qualities: smooth over 20 events": {"map": 0.01 + 0.99 * smooth_field(SIDE, 20)},
        "qualities: the same, even in log": {"map": 0.01 ** smooth_field(SIDE, 20)},
        "qualities: the same, at 4 pixels to an event": {
            "map": ndimage.zoom(0.01 ** smooth_field(SIDE, 20), 4, order=1)
        },
        "qualities: independent pixels of 1 event": {"map": rng.uniform(0.01, 1, (SIDE, SIDE))},
        "qualities: independent blocks of 10 events": {"map": rng.uniform(0.01, 1, (100, 100))},
        "qualities: those blocks, even in log": {"map": 0.01 ** rng.random((100, 100))},
        "qualities: those blocks, each 0.01 or 1": {"map": rng.choice([0.01, 1], (100, 100))},
        "1,000 discs of radius 5": {"patches": lakes},
        "1,000 squares of side 9, on a map": {"map": ndimage.minimum_filter(as_a_map, 9)},
    }


def compare(label: str, case: Case, plain: Case, target: str) -> None:
    stored_seconds(case, 1)  # compiles
    rounds = [(stored_seconds(case, 1), stored_seconds(plain, 1)) for _ in range(ROUNDS)]
    show(label, ratios(*map(list, zip(*rounds, strict=True))), target=target)


def shared_megabytes(folder: Path, workers: int) -> float:
    """Return the peak memory of `simulate` with its workers, where what they share counts once."""
    words = [
        "simulate",
        folder / "large.yaml",
        "--out",
        folder / f"{workers}",
        "--workers",
        workers,
    ]
    command = subprocess.Popen(
        [sys.executable, "-m", "slfvrun", *map(str, words)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    peak = 0.0
    while command.poll() is None:
        time.sleep(0.2)
        try:
            children = Path(f"/proc/{command.pid}/task/{command.pid}/children").read_text().split()
            texts = [Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in children]
            texts += [Path(f"/proc/{command.pid}/smaps_rollup").read_text()] if children else []
            peak = max(peak, sum(int(text.split("Pss:")[1].split()[0]) for text in texts) / 1e3)
        except (OSError, IndexError):  # a process has just ended
            continue
    assert command.returncode == 0
    return peak


def measure_a_large_map() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ramp = np.linspace(0.5, 1, MAP_SIDE, dtype=np.float32)
        np.save(folder / "large.npy", np.outer(ramp, ramp))
        config = config_of(SIDE, SIDE, {"map": "large.npy"}, replicates=6 * WORKERS)
        (folder / "large.yaml").write_text(yaml.safe_dump(config))
        one, several = (shared_megabytes(folder, workers) for workers in (1, WORKERS))
    show("each further worker, with a map of 400 MB", [(several - one) / (WORKERS - 1)], "MB")


def main() -> None:
    stored_seconds(case_of(50, 50), 1)
    compare(
        "one lake, in a box of 12,000 × 100",
        case_of(12_000, 100, LAKE),
        case_of(12_000, 100),
        "≤ 1.5",
    )
    short, long = (peak_megabytes(config_of(length, 100, LAKE)) for length in (1200, 12_000))
    show(f"  its memory over that at 1,200 long, {short:.0f} MB", [long / short], target="1")
    # Each run goes on until the whole box is covered.
    covering = {"stop": "covered", "record": {"arrival": {"spacing": 10}}}
    plain = case_of(SIDE, SIDE, **covering)
    stored_seconds(plain, 1)
    for label, habitat in varied_habitats().items():
        compare(label, case_of(SIDE, SIDE, habitat, **covering), plain, "≤ 3")
    measure_a_large_map()


if __name__ == "__main__":
    main()
