"""A worker answers SIGTERM whatever it is in the middle of, and keeps its finished replicates."""

import os
import signal
import time

import pytest

import slfvrun as api
from slfvrun.engine.compile.jit import called_from_python
from slfvrun.engine.recording.stepping import Stepper
from slfvrun.run import launch, worker
from tests.support import CLEAN


@called_from_python
def spin(number):
    while number != 2:  # which an odd number never comes to
        number = number * 3 % 1024
    return number


@pytest.fixture(autouse=True)
def forked_workers(monkeypatch):
    monkeypatch.setattr(launch, "can_fork", lambda: True)


def stored_after_a_stop(folder):
    """A deaf worker would be killed in the end, which raises an SlfvError."""
    with pytest.raises(SystemExit, match="143"):
        api.simulate(api.load_config(CLEAN, {"replicates": 2}), folder, workers=1)
    return len(list(folder.rglob("*.h5"))) and len(api.read_case(folder))


def stop_the_run():
    os.kill(os.getppid(), signal.SIGTERM)


def test_in_a_compiled_call_that_has_no_end(tmp_path, monkeypatch):
    keep = worker.Worker._keep

    def keep_and_go_deaf(*arguments):
        keep(*arguments)
        Stepper.step = lambda *_: (stop_the_run(), spin(1))

    assert spin(2) == 2
    monkeypatch.setattr(worker.Worker, "_keep", keep_and_go_deaf)
    assert stored_after_a_stop(tmp_path) == 1


def test_in_the_writing_of_a_huge_replicate(tmp_path, monkeypatch):
    monkeypatch.setattr(worker, "SHARD_BYTES", 0)
    monkeypatch.setattr(worker, "write_replicates", lambda *_: (stop_the_run(), time.sleep(1000)))
    assert stored_after_a_stop(tmp_path) == 0


def test_an_ordinary_shard_is_finished_even_on_a_slow_disk(tmp_path, monkeypatch):
    write = worker.write_replicates

    def slow_write(*arguments):
        stop_the_run()
        time.sleep(1.2)
        write(*arguments)

    monkeypatch.setattr(worker, "write_replicates", slow_write)
    assert stored_after_a_stop(tmp_path) == 2
