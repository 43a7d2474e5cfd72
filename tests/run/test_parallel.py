"""Functions that are called in child processes, on several cores."""

import errno
import os
import signal
import subprocess
import sys
import threading
import time
from multiprocessing.connection import Connection

import pytest

from slfvrun.analysis import study
from slfvrun.analysis.output.tables import study_tables
from slfvrun.engine.compile.listeners import COMPILATION_LISTENERS
from slfvrun.errors import Signalled
from slfvrun.run import launch, parallel
from slfvrun.run.launch import can_fork
from tests.support import DATA


def call_in_parallel(*functions, progress=False):
    return parallel.call_in_parallel(functions, noun="calls", progress=progress)


@pytest.fixture(autouse=True)
def two_cpus(monkeypatch):
    monkeypatch.setattr(parallel, "allowed_cpus", lambda: 2)
    monkeypatch.setattr(launch, "can_fork", lambda: True)  # whatever threads the test runner has


def test_cases_come_back_from_children_with_the_same_numbers(monkeypatch):
    def analysed_where():
        def noting_place(*arguments):
            result = real(*arguments)
            result.place = os.getpid()
            return result

        monkeypatch.setattr(study, "_analyse_stored_case", noting_place)
        found = study.analyse_study(DATA / "formats" / "1.0")
        return study_tables(found), {each.place for each in found.results}

    real = study._analyse_stored_case
    shared, places = analysed_where()
    assert os.getpid() not in places
    monkeypatch.setattr(parallel, "allowed_cpus", lambda: 1)
    alone, places = analysed_where()
    assert places == {os.getpid()}
    assert all(shared[name].equals(table) for name, table in alone.items())


def only_in_a_child(action):
    parent = os.getpid()
    return lambda: "here" if os.getpid() == parent else action()


@pytest.fixture
def forked_ids(monkeypatch):
    """The ids of the processes that the test forks."""
    ids = []
    real_fork = os.fork

    def fork():
        ids.append(real_fork())
        return ids[-1]

    monkeypatch.setattr(os, "fork", fork)
    return ids


class NeedsTwoArguments(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


@pytest.mark.parametrize(
    ("error", "raised"),
    [
        (ZeroDivisionError("this and that"), ZeroDivisionError),
        (OSError("this and that"), OSError),
        (NeedsTwoArguments("this", "that"), RuntimeError),
    ],
)
def test_a_childs_exception_is_raised_with_its_traceback(error, raised, forked_ids):
    def fail():
        raise error

    with pytest.raises(raised, match="this and that") as caught:
        call_in_parallel(int, only_in_a_child(fail))
    assert "in fail" in caught.value.__notes__[0]
    assert len(forked_ids) == 2
    for pid in forked_ids:
        with pytest.raises(ChildProcessError):  # it has ended, and been waited for
            os.waitpid(pid, os.WNOHANG)


def test_a_result_that_cannot_be_sent_is_an_error():
    with pytest.raises(TypeError, match="pickle"):
        call_in_parallel(int, only_in_a_child(threading.Lock))


def test_a_killed_child_is_reported_and_its_work_is_done_again(caplog):
    assert call_in_parallel(int, only_in_a_child(lambda: signal.raise_signal(signal.SIGKILL))) == [
        0,
        "here",
    ]
    assert "was killed (signal 9: Killed), so its work is done again" in caplog.text


def test_a_child_that_is_killed_while_it_sends_is_not_waited_for(caplog):
    def send_half():
        def write_and_die(pipe, content):
            os.write(pipe.fileno(), content[: len(content) // 2])
            signal.raise_signal(signal.SIGKILL)

        Connection._send = write_and_die  # in this child only
        return bytes(1000)

    assert call_in_parallel(int, only_in_a_child(send_half)) == [0, "here"]
    assert "was killed" in caplog.text


def test_a_refused_fork_is_reported_and_done_without(monkeypatch, caplog):
    def refuse():
        raise OSError(errno.EAGAIN, "no more processes")

    monkeypatch.setattr(os, "fork", refuse)
    assert call_in_parallel(os.getpid, os.getpid) == [os.getpid()] * 2
    assert "no more processes" in caplog.text


def test_nothing_is_forked_beside_another_thread(monkeypatch):
    monkeypatch.setattr(launch, "can_fork", can_fork)
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    try:
        assert call_in_parallel(os.getpid, os.getpid) == [os.getpid()] * 2
    finally:
        done.set()
        thread.join()


ON_A_TERMINAL = """
import os, sys
from slfvrun.cli.main import main
from slfvrun.run import parallel

parallel.allowed_cpus = lambda: 2
sys.stderr.isatty = lambda: True
os.register_at_fork(after_in_parent=lambda: print("forked", flush=True))
main()
"""


def test_the_command_line_forks_for_both_analysis_and_figures(tmp_path):
    arguments = ["report", DATA / "formats" / "1.0", "--out", tmp_path]
    printed = subprocess.check_output([sys.executable, "-c", ON_A_TERMINAL, *arguments], text=True)
    assert printed.count("forked") in (4, 5)  # a fifth helps, if the picture must be compiled


def test_a_child_that_compiles_is_heard_once(capfd):
    def compile_kernel():
        for listener in COMPILATION_LISTENERS:
            listener()

    call_in_parallel(compile_kernel, compile_kernel, progress=True)
    assert capfd.readouterr().err.count("compiling the kernel") == 1


def test_an_interruption_does_not_wait_for_the_children(tmp_path):
    tester = os.getpid()  # not `getppid` in the child, which may by then be another process

    def interrupt(number, _):
        raise Signalled(number)

    def slow():
        time.sleep(0.2)
        os.kill(tester, signal.SIGUSR1)
        time.sleep(60)
        (tmp_path / "finished").touch()

    previous = signal.signal(signal.SIGUSR1, interrupt)
    try:
        with pytest.raises(Signalled):
            call_in_parallel(slow, int)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert not (tmp_path / "finished").exists()
