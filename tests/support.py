"""Small models and helpers that the tests share."""

import re
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from slfvrun.config.experiment import read_experiment
from slfvrun.keys.tree import from_python

DATA = Path(__file__).parent / "data"
CLEAN = DATA / "inputs" / "clean.yaml"
ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "slfvrun"]
TABLES = ("summary.csv", "hitting_times.csv", "front.csv", "fits.csv")


def code_blocks(page, language):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


def sizes(*listed, kind="rectangles"):
    """Shapes from (width, height, weight)."""
    keys = ("width", "height", "weight")
    return {"kind": kind, "sizes": [dict(zip(keys, size, strict=False)) for size in listed]}


def _case(shapes, domain, keys):
    config = {"replicates": 1, "domain": domain, "shapes": shapes, "intensity": 0.01, **keys}
    return read_experiment("test", from_python(config, "test")).cases[0]


def case_of(shapes, width, height, margin, boundary="open", step=1, **keys):
    """By default on the unit lattice, so that lengths are counts of sites."""
    domain = {"width": width, "height": height, "margin": margin, "step": step}
    return _case(shapes, {**domain, "boundary": boundary}, keys)


def radial_case(shapes, radius, start="point", **keys):
    return _case(shapes, {"radius": radius, "step": 0}, {"start": start, **keys})


def case_in_space(shapes, domain, dimension, **keys):
    return _case(shapes, domain, {"dimension": dimension, "intensity": 1, **keys})


def radial_simulation(*arguments, **keys):
    return radial_case(*arguments, **keys).simulation


def simulation_of(*arguments, **keys):
    return case_of(*arguments, **keys).simulation


def with_model(simulation, **changes):
    return replace(simulation, model=replace(simulation.model, **changes))


def with_intensity_times(simulation, factor):
    habitat = simulation.model.habitat
    return with_model(simulation, habitat=replace(habitat, intensity=habitat.intensity * factor))


def slfvrun(*arguments, status=0, **options):
    """Run the command as a user would, and check its exit status."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def wait_until(condition, pause=0.02):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(pause)


def tables_in(folder):
    return {name: (folder / name).read_text() for name in TABLES}


def aggregated(folder):
    slfvrun("aggregate", folder)
    return tables_in(folder)


def assert_same(found, expected, tolerance=0.0):
    """Times must be equal. Lengths that each engine works out in its own way may differ."""
    for name, value in vars(expected).items():
        rounded = name in ("front_position", "front_width", "profiles")
        np.testing.assert_allclose(
            getattr(found, name), value, 0, tolerance * rounded, err_msg=name
        )


def only_shard(results):
    (path,) = results.rglob("*.h5")
    return path


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
