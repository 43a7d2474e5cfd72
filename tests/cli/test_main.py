"""What holds for every command: paths, terminals, and failures as messages."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import slfvrun as api
from slfvrun.cli.main import app
from tests.cli.in_process import invoke
from tests.support import CLEAN, COMMAND, DATA, slfvrun

BAD_INPUT = [
    ["simulate", CLEAN, DATA / "inputs" / "refused" / "two-rates.yaml"],
    ["simulate", CLEAN, CLEAN],
    ["simulate", "absent.yaml"],
    ["simulate", CLEAN, "--workers", 0],
    ["simulate", CLEAN, "--share", "3/3"],
    ["simulate", CLEAN, "--out", CLEAN / "below"],
    ["submit", CLEAN, "--site", "absent.yaml"],
    ["aggregate", "."],
    ["status", "absent"],
    ["init", "quik"],
    ["cgp", "--N", 1],
    ["cgp", "--eps", "nan"],
    ["snapshot", CLEAN, "--out", "a.txt"],
    ["snapshot", CLEAN, "--out", "a.png", "--zoom", "50:60,0:1"],
    ["snapshot", CLEAN, "--out", "a.png", "--time", "-1"],
    [
        "snapshot",
        CLEAN,
        "--out",
        "a.png",
        "--types",
        "--set",
        "domain={width: 1e4, height: 1e4}",
    ],
]


def short_id(words):
    return " ".join(str(word)[-14:] for word in words)


@pytest.mark.parametrize("arguments", BAD_INPUT, ids=short_id)
def test_bad_input_is_refused_and_writes_nothing(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(app, list(map(str, arguments)))
    assert isinstance(done.exception, api.InputError) or done.exit_code == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.verify
@pytest.mark.parametrize("arguments", BAD_INPUT, ids=short_id)
def test_bad_input_exits_with_2_and_writes_nothing(arguments, tmp_path):
    done = slfvrun(*arguments, status=2, cwd=tmp_path)
    assert done.stderr.strip()
    assert not done.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", [["--help"], ["cgp"], ["status", "."]])
def test_light_commands_import_neither_numba_nor_matplotlib(arguments, results):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    imported = subprocess.run(
        command, cwd=results, capture_output=True, text=True, check=True
    ).stderr
    assert "typer" in imported
    assert "numba" not in imported
    assert "matplotlib" not in imported


def test_a_tilde_is_the_home_folder_in_every_path(results, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setenv("HOME", str(tmp_path))
    shutil.copy(CLEAN, tmp_path)
    assert "Nothing to run" in invoke("simulate", "~/clean.yaml", "--out=~/results")
    invoke("aggregate", "~/results", "--out=~/tables")
    assert (tmp_path / "tables" / "summary.csv").exists()
    with pytest.raises(api.InputError, match=f"{tmp_path}/site.yaml"):
        invoke("submit", "~/clean.yaml", "--site=~/site.yaml", "--dry-run")
    with pytest.raises(api.InputError, match=f"{tmp_path}/absent.yaml"):
        invoke("snapshot", "~/absent.yaml", "--out=~/a.png")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("encoding", ["latin-1", "ascii"])
def test_a_terminal_without_unicode_gets_symbols_spelt_out(encoding):
    options = {"env": {**os.environ, "PYTHONIOENCODING": encoding}, "encoding": encoding}
    assert "infinity-parent" in slfvrun("--help", **options).stdout
    assert "J1(2)" in slfvrun("cgp", **options).stdout
    assert "'beta1'" in slfvrun("init", "β₁", status=2, **options).stderr


@pytest.mark.parametrize(
    ("closed", "arguments", "status"), [(1, ["init"], 0), (2, ["init", "quik"], 2)]
)
def test_a_closed_stream_changes_no_status(closed, arguments, status):
    done = slfvrun(*arguments, status=status, preexec_fn=lambda: os.close(closed))
    assert not done.stdout + done.stderr


@pytest.mark.parametrize(
    ("broken", "arguments", "status"), [(1, ["init"], 1), (2, ["init", "quik"], 2)]
)
def test_a_pipe_that_nobody_reads_ends_quietly(broken, arguments, status):
    def break_pipe():
        reader, writer = os.pipe()
        os.dup2(writer, broken)
        os.close(reader)

    done = slfvrun(*arguments, status=status, preexec_fn=break_pipe)
    assert not done.stdout + done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_output_that_cannot_be_written_is_a_failure():
    def fill():
        os.dup2(os.open("/dev/full", os.O_WRONLY), 1)

    assert slfvrun("init", status=1, preexec_fn=fill).stderr == "slfvrun: No space left on device\n"


@pytest.mark.parametrize(
    ("library", "raised"),
    [("h5py", "ValueError('dtype size changed')"), ("numba", "ImportError('dtype size changed')")],
    ids=["in the command", "in a worker"],
)
def test_a_broken_library_is_named(tmp_path, library, raised):
    (tmp_path / f"{library}.py").write_text(f"raise {raised}")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    done = slfvrun("simulate", CLEAN, "--out", tmp_path, status=1, env=environment)
    assert f"cannot import {library}: dtype size changed" in done.stderr
