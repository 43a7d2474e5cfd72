"""Progress is shown where it can be, and never stops the work."""

import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

from slfvrun.run.progress import Progress
from tests.support import CLEAN, COMMAND


@pytest.mark.verify
def test_a_terminal_gets_a_progress_bar(tmp_path):
    reader, terminal = pty.openpty()
    command = [*COMMAND, "simulate", CLEAN, "--out", tmp_path, "--set", "replicates=2000"]
    with subprocess.Popen(
        command, stderr=terminal, env={**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    ):
        os.close(terminal)
        seen = b""
        while b"left" not in seen:
            seen += os.read(reader, 4096)
    assert b"of 2,000 replicates" in seen


@pytest.mark.parametrize(
    ("setting", "shown"),
    [
        ("TQDM_NCOLS=80", "100% |"),
        ("TQDM_NCOLS=wide", ""),
        ("TQDM_ASCII=1", ""),
        ("TQDM_GUI=1", ""),
    ],
)
def test_odd_settings_of_the_bar_do_no_harm(setting, shown):
    program = (
        "from slfvrun.run.progress import Progress\n"
        "progress = Progress(1, 1.0, True); progress.advance(1, 1.0); progress.close()"
    )
    name, value = setting.split("=")
    environment = {**os.environ, "TQDM_NROWS": "24", "TQDM_MININTERVAL": "0", name: value}
    reader, terminal = pty.openpty()
    subprocess.run([sys.executable, "-c", program], stderr=terminal, env=environment, check=True)
    os.write(terminal, b".")
    seen = os.read(reader, 65536).decode()
    os.close(reader)
    os.close(terminal)
    assert shown in seen
    assert "Traceback" not in seen


def test_a_log_gets_lines_until_it_breaks(monkeypatch, capsys):
    monkeypatch.setattr("slfvrun.run.displays._LINE_EVERY", -1)
    Progress(4, 4.0, shown=True).advance(1, 1.0)
    assert capsys.readouterr().err == " 25%  1 of 4 replicates\n"
    with Path(os.devnull).open() as unwritable:
        for stream in (unwritable, None):
            monkeypatch.setattr(sys, "stderr", stream)
            progress = Progress(4, 4.0, shown=True)
            progress.advance(1, 1.0)
            assert progress.done == 1
