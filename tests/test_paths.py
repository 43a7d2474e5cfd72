"""Paths mean what was typed."""

import os
import pwd
from pathlib import Path

import pytest

from slfvrun.errors import InputError
from slfvrun.paths import user_path


def test_a_tilde_needs_no_home_variable(monkeypatch):
    monkeypatch.delenv("HOME", raising=False)
    user = pwd.getpwuid(os.getuid())
    assert user_path("~/a") == user_path(f"~{user.pw_name}/a") == Path(user.pw_dir, "a")


def test_a_name_may_really_start_with_a_tilde(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert user_path("./~/runs") == tmp_path / "~" / "runs"
    assert user_path("a/~") == Path("a/~")
    with pytest.raises(InputError, match="no home folder is known for ~draft"):
        user_path("~draft/runs")
    (tmp_path / "~draft").mkdir()
    assert user_path("~draft/runs") == tmp_path / "~draft" / "runs"


def test_a_deleted_current_folder_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tmp_path.rmdir()
    assert user_path("/runs") == Path("/runs")
    with pytest.raises(InputError, match="the current folder has been deleted"):
        user_path("runs")
