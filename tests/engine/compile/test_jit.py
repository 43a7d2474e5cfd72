"""The cache of compiled code, and what is said when Numba cannot work."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from slfvrun.engine.compile.code_cache import CodeCache
from slfvrun.engine.compile.jit import called_from_python
from tests.support import CLEAN, ROOT, slfvrun

NARROW, WIDE = np.ones(3, np.int16), np.ones(3, np.int32)


def first_item_size(array):
    return array[0] * array.itemsize


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """The files of a cache that two tasks have filled, with one variant each."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert [called_from_python(first_item_size)(each) for each in (NARROW, WIDE)] == [2, 4]
    return sorted(tmp_path.rglob("*.code"))


def compilations(monkeypatch):
    """Return how many variants a new task must compile, and check their answers."""
    saved, save = [], CodeCache.save_overload
    with monkeypatch.context() as patch:
        patch.setattr(CodeCache, "save_overload", lambda *given: saved.append(save(*given)))
        kernel = called_from_python(first_item_size)
        assert [kernel(NARROW), kernel(WIDE)] == [2, 4]
    return len(saved)


def test_no_two_variants_share_a_file(cache, monkeypatch):
    assert sorted(cache[0].parent.iterdir()) == cache
    assert len(cache) == 2
    assert compilations(monkeypatch) == 0


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    "spoil",
    [lambda own, _: b"", lambda own, _: own[:-9], lambda own, _: flipped(own), lambda _, b: b],
    ids=["emptied", "cut short", "one bit flipped", "the other variant"],
)
def test_a_bad_file_heals(cache, monkeypatch, spoil):
    cache[0].write_bytes(spoil(*(path.read_bytes() for path in cache)))
    assert compilations(monkeypatch) == 1
    assert compilations(monkeypatch) == 0


def test_a_cache_that_cannot_be_written_is_done_without(cache, monkeypatch):
    cache[0].unlink()
    cache[0].mkdir()
    assert compilations(monkeypatch) == 1
    assert sorted(cache[0].parent.iterdir()) == cache


def test_code_that_cannot_be_serialised_still_runs(tmp_path, monkeypatch):
    def refuse(_):
        raise TypeError("a private part of Numba has changed")

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.core.compiler.CompileResult, "_reduce", refuse)
    assert called_from_python(first_item_size)(WIDE) == 4
    assert not [path for path in tmp_path.rglob("*") if not path.is_dir()]


PROGRAM = """
import os, numba
from slfvrun.engine.compile.jit import called_from_python
from slfvrun.engine.compile.listeners import COMPILATION_LISTENERS

COMPILATION_LISTENERS.append(lambda: print("compiling"))
{}
assert called_from_python(lambda x: x + 1)(1) == 2
"""


@pytest.fixture
def compiles(tmp_path):
    """Tells whether a new process must compile a kernel. All such processes share a cache."""
    (tmp_path / "slow").mkdir()
    (tmp_path / "slow" / ".numba_config.yaml").write_text("opt: '0'")

    def run(statement="", folder=".", **variables):
        environment = {"XDG_CACHE_HOME": str(tmp_path), "PYTHONPATH": str(ROOT), **variables}
        command = [sys.executable, "-c", PROGRAM.format(statement)]
        return bool(subprocess.check_output(command, env=environment, cwd=tmp_path / folder))

    return run


def test_the_cache_follows_numbas_settings_wherever_they_come_from(compiles):
    assert compiles(folder="slow")
    assert not compiles(NUMBA_OPT="0")
    assert compiles()
    assert not compiles(NUMBA_NUM_THREADS="1")


def test_settings_that_change_in_a_process_spoil_no_other(compiles):
    assert compiles("os.chdir('slow')")
    assert not compiles("os.chdir('slow')")
    assert compiles("os.chdir('..')", folder="slow")
    assert compiles()
    assert compiles("numba.config.BOUNDSCHECK = 1")


SLOW_COMPILER = """
import sys, time
from slfvrun.engine.compile.code_cache import CodeCache

save = CodeCache.save_overload
CodeCache.save_overload = lambda *given: (time.sleep(0.5), save(*given), print("saved"))
print("ready", flush=True)
sys.stdin.read()
"""


def test_tasks_that_start_together_compile_only_once(tmp_path):
    environment = {"XDG_CACHE_HOME": str(tmp_path), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", PROGRAM.format(SLOW_COMPILER)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    tasks = [subprocess.Popen(command, env=environment, **pipes) for _ in range(4)]
    assert [task.stdout.readline() for task in tasks] == ["ready\n"] * 4
    for task in tasks:
        task.stdin.close()
    assert sum(task.stdout.read().count("saved") for task in tasks) == 1
    assert [task.wait() for task in tasks] == [0] * 4


@pytest.mark.parametrize("command", [["simulate"], ["snapshot", "--out", "a.png"]])
def test_a_disabled_jit_is_named(command, tmp_path):
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    done = slfvrun(*command, CLEAN, status=1, env=environment, cwd=tmp_path)
    assert "NUMBA_DISABLE_JIT" in done.stderr
