"""A new set of output files replaces the last, and leaves the user's files alone."""

import pytest

from slfvrun.errors import SlfvError
from slfvrun.store.outputs import replace_outputs


def write(folder, *names):
    files = {name: name.encode() for name in names}
    replace_outputs(files, folder / ".ledger")
    return {path.name for path in folder.iterdir()} - {".ledger"}


def test_our_old_files_go_unless_the_user_has_made_them_theirs(tmp_path):
    write(tmp_path, "current", "stale", "edited", "renamed")
    (tmp_path / "edited").write_text("now the user's")
    (tmp_path / "renamed").rename(tmp_path / "kept")
    for _ in range(2):
        assert write(tmp_path, "current") == {"current", "edited", "kept"}


def test_a_run_that_fails_midway_forgets_nothing(tmp_path):
    write(tmp_path, "first")
    (tmp_path / "blocked").touch()
    with pytest.raises(SlfvError):
        write(tmp_path, "second", "blocked/file")
    assert (tmp_path / "second").exists()
    assert write(tmp_path, "third") == {"third", "blocked"}
