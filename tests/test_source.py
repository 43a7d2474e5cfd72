"""Compiled code and checkpoints go by the source that was imported, whenever files are edited."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

# A small kernel in `engine/`, with one constant of its own and one from `model/`.
KERNEL = """
from slfvrun.engine.compile.jit import called_from_python
from slfvrun.model.tens import TENS

@called_from_python
def answer():
    return 10 * TENS + 1
"""
PRELUDE = """
import os, pathlib

def edit(name, old, new):
    path = pathlib.Path("slfvrun", name)
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))  # as `cp -p` may
"""
EDIT, UNDO = 'edit("engine/answer.py", "+ 1", "+ 2")', 'edit("engine/answer.py", "+ 2", "+ 1")'
IMPORT, CALL = "from slfvrun.engine.answer import answer", "print(answer())"
OTHER_KERNEL = "import slfvrun.engine.compile.jit as jit; jit.called_from_python(lambda: 0)()"


@pytest.fixture
def session(tmp_path):
    """Runs statements in a new Python, on one copy of the package with one cache."""
    package = tmp_path / "slfvrun"
    shutil.copytree(ROOT / "slfvrun", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "engine" / "answer.py").write_text(KERNEL)
    (package / "model" / "tens.py").write_text("TENS = 4")

    def run(*statements):
        command = [sys.executable, "-B", "-c", "\n".join([PRELUDE, *statements])]
        environment = {"XDG_CACHE_HOME": str(tmp_path / "cache")}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    return run


@pytest.mark.parametrize(
    ("statements", "in_that_process", "afterwards"),
    [
        ([OTHER_KERNEL, EDIT, IMPORT, CALL, UNDO], "42", "41"),
        ([OTHER_KERNEL, EDIT, IMPORT, UNDO, CALL], "42", "41"),
        (
            ["import slfvrun.model.tens", 'edit("model/tens.py", "4", "5")', IMPORT, CALL],
            "41",
            "51",
        ),
    ],
    ids=["edited before a late import", "undone before compiling", "edited after an early import"],
)
def test_code_is_not_stored_for_another_source(session, statements, in_that_process, afterwards):
    assert session(*statements) == in_that_process
    assert session(IMPORT, CALL) == afterwards


def test_code_is_not_loaded_for_another_source(session, tmp_path):
    assert session(IMPORT, CALL) == "41"
    assert len(list(tmp_path.rglob("*.code"))) == 1
    assert session(OTHER_KERNEL, EDIT, IMPORT, CALL) == "42"


def test_a_checkpoint_of_an_edited_source_matches_no_other(session):
    worker = "from slfvrun.run.worker import Worker"
    tag = "print(Worker(None, None, None)._source)"
    first, second, edited = session(worker, tag, tag, EDIT, tag, UNDO).split()
    assert first == second != edited
