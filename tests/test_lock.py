"""One process at a time, whatever happens to the holder."""

import contextlib
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from slfvrun import lock
from slfvrun.errors import SlfvError
from slfvrun.lock import directory_lock
from tests.support import wait_until

HOLDER = """
import pathlib, sys
from slfvrun.lock import directory_lock

with directory_lock(pathlib.Path(sys.argv[1]), stale_after=0.1):
    print("holding", flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def holder(tmp_path):
    """Another process, which holds the lock until its input is closed."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path], text=True, **pipes) as process:
        assert process.stdout.readline() == "holding\n"
        yield process
        process.kill()


@pytest.fixture
def on_other_hosts(monkeypatch):
    monkeypatch.setattr(lock, "is_running_here", lambda _: False)


@contextlib.contextmanager
def kept_waiting(folder, stale_after):
    """Check that a waiter gets the lock only through what the block does."""
    entered = threading.Event()

    def enter():
        with directory_lock(folder, stale_after):
            entered.set()

    thread = threading.Thread(target=enter, daemon=True)
    thread.start()
    assert not entered.wait(3 * stale_after)
    yield
    thread.join(60)
    assert entered.is_set()
    assert not list(folder.iterdir())


def test_a_holder_on_another_host_outlasts_the_stale_time(tmp_path, holder, on_other_hosts):
    with kept_waiting(tmp_path, stale_after=0.7):
        holder.stdin.close()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_suspended_holder_keeps_the_lock_until_it_is_killed(tmp_path, holder):
    holder.send_signal(signal.SIGSTOP)
    with kept_waiting(tmp_path, stale_after=0.2):
        holder.kill()


def test_a_holder_that_lost_the_lock_says_so_and_ends_no_others(tmp_path, holder, on_other_hosts):
    holder.send_signal(signal.SIGSTOP)
    with directory_lock(tmp_path, stale_after=0.1):
        holder.send_signal(signal.SIGCONT)
        assert "took over" in holder.communicate()[1]
        assert (tmp_path / ".lock").exists()


@pytest.mark.parametrize(
    "tokens", [[], ["1-2-elsewhere.0123.7"]], ids=["before its token", "after"]
)
def test_waiters_that_race_for_a_dead_holders_lock_enter_one_by_one(
    tmp_path, on_other_hosts, tokens
):
    (tmp_path / ".lock").mkdir()
    for token in tokens:
        (tmp_path / ".lock" / token).touch()
    inside = []

    def count_those_inside(number):
        with directory_lock(tmp_path, stale_after=0.5):
            inside.append(number)
            time.sleep(0.02)
            count = len(inside)
            inside.remove(number)
        return count

    with ThreadPoolExecutor(12) as threads:
        assert list(threads.map(count_those_inside, range(12))) == [1] * 12
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seen", [[], ["1-2-elsewhere.0123.7"]])
def test_a_slow_waiter_cannot_remove_the_next_holders_lock(tmp_path, seen):
    with directory_lock(tmp_path, stale_after=60):
        lock._remove(tmp_path / ".lock", seen)
        assert len(list((tmp_path / ".lock").iterdir())) == 1


def test_a_process_whose_folder_was_swapped_before_its_token_steps_back(tmp_path, monkeypatch):
    monkeypatch.setattr(lock.shutil, "copymode", lambda _, folder: (folder / "another").touch())
    assert not lock._try_to_acquire(tmp_path / ".lock", "ours")
    assert [path.name for path in (tmp_path / ".lock").iterdir()] == ["another"]


def test_a_long_wait_is_explained(tmp_path, holder, caplog):
    def release_once_told():
        wait_until(lambda: "waiting for another command" in caplog.text)
        holder.stdin.close()

    with caplog.at_level("INFO", "slfvrun"), ThreadPoolExecutor(1) as threads:
        release = threads.submit(release_once_told)
        with directory_lock(tmp_path, stale_after=600):
            release.result()


def test_a_failure_releases_the_lock_and_leaves_no_thread(tmp_path):
    before = threading.enumerate()
    with pytest.raises(KeyError), directory_lock(tmp_path, stale_after=60):
        raise KeyError
    assert not list(tmp_path.iterdir())
    assert threading.enumerate() == before


@pytest.mark.parametrize("make", [lambda path: path.touch(), lambda path: path.symlink_to("gone")])
def test_something_else_in_the_locks_place_is_named(tmp_path, make):
    make(tmp_path / ".lock")
    with pytest.raises(SlfvError, match=r"\.lock: .* remove it"), directory_lock(tmp_path, 60):
        pass
