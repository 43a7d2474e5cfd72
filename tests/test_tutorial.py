"""The code in the tutorial and on the Python page runs as written, and in a real Jupyter kernel."""

import importlib.util
import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

from tests.support import ROOT, code_blocks, slfvrun
from tests.tools import require

pytestmark = pytest.mark.verify


def test_the_commands_answer_the_question(tmp_path):
    (config,) = code_blocks("tutorial", "yaml")
    (tmp_path / "stretch.yaml").write_text(config)
    for line in "".join(code_blocks("tutorial", "sh")).splitlines():
        assert "warning" not in slfvrun(*shlex.split(line)[1:], cwd=tmp_path).stderr
    promised = re.findall(r"^\| `(\S+)` \|", (ROOT / "docs/tutorial.md").read_text(), re.MULTILINE)
    assert len(promised) == 5
    assert all((tmp_path / name).stat().st_size for name in promised)

    summary = pd.read_csv(tmp_path / "results/summary.csv", index_col="case")
    speeds, errors = summary.speed_limit, summary.speed_limit_se
    assert (errors <= 0.02 * speeds).all()
    assert speeds["squares"] < speeds["tall"] < speeds["wide"]
    (printed,) = code_blocks("tutorial", "text")
    rows = re.findall(r"^(\w+) +(0\.\d+)\(", printed, re.MULTILINE)
    assert len(rows) == 3
    for case, speed in rows:
        assert float(speed) == pytest.approx(speeds[case], abs=5 * errors[case])


def test_the_python_page_runs(tmp_path):
    program = "".join(code_blocks("python", "python"))
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert b"(2101,) (50, 2101)" in done.stdout
    assert (tmp_path / "front.png").exists()


def test_the_python_part_runs_in_jupyter(tmp_path, monkeypatch):
    require(all(map(importlib.util.find_spec, ("nbclient", "ipykernel"))), "Jupyter")
    import nbclient
    from nbformat import v4

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    first, plot, table, picture = code_blocks("tutorial", "python")
    # The picture comes before pyplot here, which is the harder order.
    notebook = v4.new_notebook(cells=list(map(v4.new_code_cell, (first, picture, table, plot))))
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    first, picture, table, plot = (cell.outputs for cell in notebook.cells)

    bar = first[0].data["text/html"]
    assert '<progress value="1.000"' in bar
    assert "240 of 240 replicates" in bar
    assert "length 1.6" in first[-1].data["text/plain"]
    assert "image/png" in picture[-1].data
    assert r"\begin{tabular}" in table[-1].text
    assert "image/png" in plot[-1].data
    assert (tmp_path / "lengths.pdf").exists()
    streams = [each for cell in notebook.cells for each in cell.outputs if "name" in each]
    told = "".join(each.text for each in streams if each.name == "stderr").splitlines()
    (left_out,) = (line for line in told if "compiling" not in line)
    assert left_out.startswith("To measure what is left out")
