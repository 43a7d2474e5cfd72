"""Workers start safely, and their failures reach the caller with the true cause."""

import os
import resource
import signal
import threading

import pytest

import slfvrun as api
from slfvrun.errors import Signalled
from slfvrun.run import launch, pool, worker
from slfvrun.run.progress import Progress
from slfvrun.run.workloads import all_workloads
from tests.support import CLEAN, slfvrun


def run_with(monkeypatch, tmp_path, work):
    """Two forked workers that do `work` in place of their own."""
    monkeypatch.setattr(launch, "can_fork", lambda: True)
    monkeypatch.setattr(worker, "_run_batches", lambda *_: work())
    pool.run_workloads(
        all_workloads([api.load_config(CLEAN)], tmp_path), 2, Progress(20, 1.0, shown=False)
    )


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
    monkeypatch.setattr(launch, "out_of_memory_kills", lambda: next(counts, 7 + kills))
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


def test_a_workers_bug_is_reported_with_its_traceback(monkeypatch, tmp_path):
    with pytest.raises(api.SlfvError, match=r"(?s)a bug in slfvrun.*ZeroDivisionError"):
        run_with(monkeypatch, tmp_path, lambda: 1 / 0)


def test_a_new_python_that_is_stopped_saves_its_work(monkeypatch, tmp_path):
    def interrupt_after_a_replicate(count, _work):
        if count:
            signal.raise_signal(signal.SIGUSR1)

    monkeypatch.setattr(launch, "can_fork", lambda: False)
    progress = Progress(1, 1.0, shown=False)
    monkeypatch.setattr(progress, "advance", interrupt_after_a_replicate)
    with pytest.raises(Signalled):
        pool.run_workloads(
            all_workloads([api.load_config(CLEAN, {"replicates": 10**5})], tmp_path), 1, progress
        )
    assert 0 < len(api.read_case(tmp_path)) < 10**5


def test_too_many_workers_for_the_limits_is_a_clear_error(tmp_path):
    def few_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (12, 12))

    arguments = "simulate", CLEAN, "--out", tmp_path, "--workers", 20
    done = slfvrun(*arguments, status=1, preexec_fn=few_files)
    assert "cannot start 20 workers: Too many open files" in done.stderr
