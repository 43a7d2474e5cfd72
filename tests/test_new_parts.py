"""The start and the observer that docs/contributing.md adds work, with no other change."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

BLOCK = re.compile(r"```(python|diff)\n# (slfvrun/\S+)\n(.*?)```", re.DOTALL)
PROGRAM = """
import numpy as np
import slfvrun

experiment = slfvrun.load_config({
    "seed": 1, "replicates": 12, "intensity": 1, "shapes": {"kind": "square", "a": 1},
    "start": {"disc": 1}, "domain": {"radius": 40, "step": 0},
    "record": {"rays": 24, "tip": True, "ancestry": {"samples": 24}},
}, {"start.square": 5})
folder = slfvrun.simulate(experiment, "results", workers=1)
assert slfvrun.aggregate(folder)["summary"]["speed_limit"][0] > 0

case = slfvrun.read_case(folder).to_xarray()
angles = np.radians(case.probe_line)
is_inside = case.x * np.maximum(abs(np.cos(angles)), abs(np.sin(angles))) <= 5 + 1e-9
assert ((case.probe_tau == 0) == is_inside).all()
assert (case.detach_time > 0).all()

founders = case.tree_parent == -1
x, y = (each.values[founders] for each in (case.tree_x, case.tree_y))
assert np.maximum(abs(x), abs(y)).max() <= 5 and np.hypot(x, y).max() > 6.5

assert case.tip_x.dims == ("replicate", "leap") and case.tip_x.units == "length"
each = slfvrun.read_replicate(folder, 3)
crossed = (each.x > 5) & (each.x <= each.tip_x[-1])
leaps = np.searchsorted(each.tip_x, each.x[crossed])
assert crossed.sum() > 10 and np.array_equal(each.tip_time[leaps], each.crossing_times[0, crossed])
"""


@pytest.mark.verify
def test_a_new_part_is_a_file_and_its_kernel_code_and_one_line(tmp_path):
    shutil.copytree(ROOT / "slfvrun", tmp_path / "slfvrun")
    blocks = BLOCK.findall((ROOT / "docs" / "contributing.md").read_text())
    assert [language for language, _, _ in blocks] == 2 * ["python", "python", "diff"]
    for language, name, text in blocks:
        path = tmp_path / name
        if language == "diff":
            context, added = (line[1:] for line in text.splitlines(keepends=True))
            text = path.read_text().replace(context, context + added)
        path.write_text(text)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, check=True)
