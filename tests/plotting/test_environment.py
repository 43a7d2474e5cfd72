"""Figures come out the same whatever the user's settings, which stay as they were."""

import json
import os
import subprocess
import sys

import pytest

SCRIPT = r"""
import hashlib, json, os

before = dict(os.environ)
from slfvrun.plotting.style import figure_bytes, figure_style
import matplotlib as mpl
from matplotlib.figure import Figure

with figure_style():
    figure = Figure()
    figure.add_subplot(title="β $", xscale="log").plot([1, 20], [3, 4])
    files = figure_bytes(figure, "png") + figure_bytes(figure, "pdf")
print(json.dumps({
    "figure": hashlib.sha256(files).hexdigest(),
    "same environment": dict(os.environ) == before,
    "backend": str(dict.get(mpl.rcParams, "backend")),
    "usetex": mpl.rcParams["text.usetex"],
}))
"""
JUPYTER = "module://matplotlib_inline.backend_inline"
USER_STYLE = "text.usetex: True\nfont.family: serif\nsavefig.bbox: tight\naxes.grid: True\n"


def draw_in_new_python(folder, **variables):
    """Run the script in a folder, with these environment variables, and return what it prints."""
    inherited = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=folder,
        env=inherited | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    outcome = json.loads(done.stdout)
    assert outcome["same environment"]
    return outcome


@pytest.fixture(scope="module")
def usual_figure(tmp_path_factory):
    return draw_in_new_python(tmp_path_factory.mktemp("plain"))["figure"]


def test_a_users_style_and_backend_are_kept_for_their_own_plots(usual_figure, tmp_path):
    (tmp_path / "matplotlibrc").write_text(USER_STYLE)
    outcome = draw_in_new_python(tmp_path, MPLBACKEND="svg")
    assert (outcome["figure"], outcome["backend"], outcome["usetex"]) == (usual_figure, "svg", True)


@pytest.mark.parametrize("backend", [JUPYTER, "no such backend"])
def test_a_backend_that_is_not_installed_does_no_harm(backend, usual_figure, tmp_path):
    assert draw_in_new_python(tmp_path, MPLBACKEND=backend)["figure"] == usual_figure


def test_a_matplotlibrc_that_cannot_be_loaded_does_no_harm(usual_figure, tmp_path):
    (tmp_path / "matplotlibrc").write_text(f"# réglages\n{USER_STYLE}", encoding="latin-1")
    assert draw_in_new_python(tmp_path)["figure"] == usual_figure


def test_a_config_folder_that_cannot_be_made_does_no_harm(usual_figure, tmp_path):
    (tmp_path / "file").touch()
    assert (
        draw_in_new_python(tmp_path, MPLCONFIGDIR=str(tmp_path / "file" / "folder"))["figure"]
        == usual_figure
    )
