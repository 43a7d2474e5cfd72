"""Output paths that are not plain files, and the temporary files of writers."""

import os
import socket
import stat
import time
from pathlib import Path

import pandas as pd
import pytest

from slfvrun.errors import SlfvError
from slfvrun.store import atomic
from slfvrun.store.atomic import open_atomically, remove_abandoned, write_atomically
from slfvrun.store.outputs import replace_outputs
from slfvrun.store.tables import write_tables
from tests.support import CLEAN, DATA, slfvrun
from tests.unprivileged import as_ordinary_user

TABLE = pd.DataFrame({"speed": [1]})
CONTENT = b"speed\n1\n"
WRITERS = {
    "file": lambda path: write_atomically(path, CONTENT),
    "table": lambda path: write_tables({path.stem: TABLE}, (), path.parent),
    "report": lambda path: replace_outputs({path.name: CONTENT}, path.with_name(".list")),
}


@pytest.fixture(params=WRITERS)
def write(request):
    return WRITERS[request.param]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make_device(path):
    try:
        os.mknod(path, stat.S_IFCHR | 0o600, os.stat(os.devnull).st_rdev)  # noqa: PTH116
    except PermissionError:
        pytest.skip("only root can make a device")


def make_socket(path):
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))


@pytest.mark.parametrize("target_exists", [True, False])
def test_a_chain_of_links_is_written_through(write, target_exists):
    target = Path("runs/3.csv")
    target.parent.mkdir()
    if target_exists:
        target.write_text("old")
    Path("runs/latest").symlink_to("3.csv")
    Path("out.csv").symlink_to("runs/latest")
    write(Path("out.csv"))
    assert target.read_bytes() == CONTENT
    assert Path("out.csv").is_symlink()
    assert sorted(path.name for path in target.parent.iterdir()) == ["3.csv", "latest"]


@pytest.mark.parametrize("target", ["unmounted/disk.csv", "out.csv"])
def test_a_link_that_leads_nowhere_is_refused(write, target):
    Path("out.csv").symlink_to(target)
    with pytest.raises(SlfvError, match=f"is a link to {target}, which cannot be reached"):
        write(Path("out.csv"))
    assert list(Path().iterdir()) == [Path("out.csv")]


@pytest.mark.parametrize("name", ["out.csv", "behind a link"])
@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (Path.mkdir, "folder"),
        (os.mkfifo, "pipe"),
        (make_socket, "socket"),
        (make_device, "device"),
    ],
)
def test_what_is_not_a_plain_file_is_refused_and_kept(write, make, kind, name):
    make(Path(name))
    if name != "out.csv":
        Path("out.csv").symlink_to(name)
    before = {path: path.lstat().st_mode for path in Path().iterdir()}
    with pytest.raises(SlfvError, match=f"is a {kind} and not a plain file"):
        write(Path("out.csv"))
    assert {path: path.lstat().st_mode for path in Path().iterdir()} == before


def test_a_link_to_the_commands_own_output_is_refused(capfd):
    Path("out.csv").symlink_to("/dev/fd/1")  # a plain file, while it is captured
    with pytest.raises(SlfvError, match="where this command prints"):
        write_atomically(Path("out.csv"), CONTENT)


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions(write, mode):
    path = Path("out.csv")
    path.touch()
    path.chmod(mode)
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    before = path.stat()
    write(path)
    after = path.stat()
    assert path.read_bytes() == CONTENT
    assert (after.st_mode, after.st_uid, after.st_gid) == (
        before.st_mode,
        before.st_uid,
        before.st_gid,
    )


@pytest.mark.parametrize("writer", ["table", "report"])
def test_a_hard_link_keeps_the_old_content_with_a_warning(writer, caplog):
    Path("out.csv").write_text("old")
    Path("backup.csv").hardlink_to("out.csv")
    WRITERS[writer](Path("out.csv"))
    assert (Path("out.csv").read_bytes(), Path("backup.csv").read_text()) == (CONTENT, "old")
    assert "hard links to out.csv keep the old content" in caplog.text


def test_a_failed_write_leaves_a_links_target_whole():
    Path("target").write_text("old")
    Path("link").symlink_to("target")
    with pytest.raises(KeyError), open_atomically(Path("link")) as file:
        file.write(b"new")
        raise KeyError
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "link": "old",
        "target": "old",
    }


def test_a_linked_table_that_loses_its_rows_is_emptied():
    Path("target").write_bytes(CONTENT)
    Path("out.csv").symlink_to("target")
    write_tables({"out": TABLE[:0]}, (), Path())
    assert Path("target").read_text() == Path("out.csv").read_text() == "speed\n"


COMMANDS = {
    "a.png": ["snapshot", CLEAN, "--out", "a.png"],
    "a.trees": ["export", DATA / "formats" / "1.1", "--out", "a.trees"],
    "quick.yaml": ["init", "quick"],
    "front.csv": ["aggregate", DATA / "formats" / "1.0", "--out", "."],
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_refuses_a_pipe_before_it_writes_anything(name):
    os.mkfifo(name)
    assert f"{name} is a pipe" in slfvrun(*COMMANDS[name], status=2).stderr
    assert list(Path().iterdir()) == [Path(name)]


def test_a_command_refuses_a_read_only_file():
    Path("a.png").touch(0o444)
    done = slfvrun(*COMMANDS["a.png"], status=2, preexec_fn=as_ordinary_user)
    assert "a.png is read-only" in done.stderr


def test_a_manifest_is_written_through_its_link(results):
    manifest = results / "clean" / "experiment.json"
    target = manifest.rename("elsewhere.json").absolute()
    manifest.symlink_to(target)
    before = target.read_text()
    slfvrun("simulate", CLEAN, "--out", results, "--set", "replicates=1")
    assert manifest.is_symlink()
    assert target.read_text() != before


def make_old(folder):
    for path in folder.iterdir():
        os.utime(path, (0, 0))


def test_an_old_temporary_file_goes_unless_its_writer_is_alive(tmp_path):
    Path(".0123.partial").touch()
    with open_atomically(Path("out")):
        make_old(tmp_path)
        remove_abandoned(tmp_path)
    assert list(Path().iterdir()) == [Path("out")]


def test_a_fast_clock_makes_no_temporary_file_old(tmp_path, monkeypatch):
    Path(".0123.partial").touch()
    tomorrow = time.time() + 86400
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    remove_abandoned(tmp_path)
    assert list(Path().iterdir()) == [Path(".0123.partial")]


def test_a_writer_that_another_host_took_for_dead_writes_again(tmp_path, monkeypatch):
    def suspended_for_long(_descriptor):
        make_old(tmp_path)
        remove_abandoned(tmp_path)
        assert not list(tmp_path.iterdir())
        monkeypatch.setattr(os, "fsync", sync)

    sync = os.fsync
    monkeypatch.setattr(os, "fsync", suspended_for_long)
    monkeypatch.setattr(atomic, "is_running_here", lambda _: False)
    write_atomically(Path("out"), CONTENT)
    assert Path("out").read_bytes() == CONTENT
