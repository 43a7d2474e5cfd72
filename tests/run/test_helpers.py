"""Work that is shared among helper processes."""

import os
import signal
import time

import pytest

from slfvrun.analysis import study
from slfvrun.analysis.tables import tables_of
from slfvrun.engine.toolchain import COMPILATION_LISTENERS
from slfvrun.errors import Signalled
from slfvrun.run import helpers
from tests.support import DATA


def do_all(*pieces, progress=False):
    return helpers.do_all(pieces, things="pieces", progress=progress)


@pytest.fixture(autouse=True)
def two_cpus(monkeypatch):
    monkeypatch.setattr(helpers, "allowed_cpus", lambda: 2)


def test_cases_come_back_from_helpers_with_the_same_numbers(monkeypatch):
    def analysed_where():
        def noting_place(*arguments):
            result = real(*arguments)
            result.place = os.getpid()
            return result

        monkeypatch.setattr(study, "_result", noting_place)
        found = study.analyse(DATA / "formats" / "1.0")
        return tables_of(found), {each.place for each in found.results}

    real = study._result
    shared, places = analysed_where()
    assert os.getpid() not in places
    monkeypatch.setattr(helpers, "allowed_cpus", lambda: 1)
    alone, places = analysed_where()
    assert places == {os.getpid()}
    assert all(shared[name].equals(table) for name, table in alone.items())


def test_a_pieces_fault_is_raised():
    with pytest.raises(ZeroDivisionError):
        do_all(int, lambda: 1 / 0)


def test_a_helper_that_compiles_is_heard_once(capfd):
    def compile_kernel():
        for listener in COMPILATION_LISTENERS:
            listener()

    do_all(compile_kernel, compile_kernel, progress=True)
    assert capfd.readouterr().err.count("compiling the kernel") == 1


def test_an_interruption_does_not_wait_for_the_helpers(tmp_path):
    def interrupt(number, _):
        raise Signalled(number)

    def slow():
        time.sleep(0.2)
        os.kill(os.getppid(), signal.SIGUSR1)
        time.sleep(60)
        (tmp_path / "finished").touch()

    previous = signal.signal(signal.SIGUSR1, interrupt)
    try:
        with pytest.raises(Signalled):
            do_all(slow, int)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert not (tmp_path / "finished").exists()
