"""Workers start safely, and their failures reach the caller with the true cause."""

import os
import resource
import signal
import threading

import pytest

import slfvrun as api
from slfvrun.run import launch, pool
from slfvrun.run.jobs import all_jobs
from slfvrun.run.progress import Progress
from tests.support import CLEAN, slfvrun


def run_with(monkeypatch, tmp_path, work):
    """Two forked workers that do `work` in place of their own."""
    monkeypatch.setattr(launch, "can_fork", lambda: True)
    monkeypatch.setattr(launch.Child, "_work", lambda _: work())
    pool.run_jobs(all_jobs([api.load_config(CLEAN)], tmp_path), 2, Progress(20, 1.0, shown=False))


def test_a_process_with_threads_is_not_forked():
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    try:
        assert not launch.can_fork()
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize(
    ("number", "kills", "blamed"),
    [(signal.SIGKILL, 1, True), (signal.SIGKILL, 0, False), (signal.SIGUSR2, 1, False)],
)
def test_memory_is_blamed_only_on_evidence(monkeypatch, tmp_path, number, kills, blamed):
    counts = iter([7])
    monkeypatch.setattr(pool, "out_of_memory_kills", lambda: next(counts, 7 + kills))
    with pytest.raises(api.SlfvError, match="a worker was killed") as caught:
        run_with(monkeypatch, tmp_path, lambda: signal.raise_signal(number))
    assert ("memory" in str(caught.value)) == blamed


def test_a_worker_that_leaves_without_a_word_is_a_failure(monkeypatch, tmp_path):
    with pytest.raises(api.SlfvError, match="ended early, with status 0"):
        run_with(monkeypatch, tmp_path, lambda: os._exit(0))


@pytest.mark.parametrize("kind", [api.SlfvError, api.InputError])
def test_a_workers_error_keeps_its_words_and_status(monkeypatch, tmp_path, kind):
    def fail():
        raise kind("unset that variable")

    with pytest.raises(kind, match=r"^unset that variable$") as caught:
        run_with(monkeypatch, tmp_path, fail)
    assert caught.value.exit_status == kind.exit_status


def test_too_many_workers_for_the_limits_is_a_clear_error(tmp_path):
    def few_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (12, 12))

    arguments = "simulate", CLEAN, "--out", tmp_path, "--workers", 20
    done = slfvrun(*arguments, status=1, preexec_fn=few_files)
    assert "cannot start 20 workers: Too many open files" in done.stderr
