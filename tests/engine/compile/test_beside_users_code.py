"""Compiling a kernel changes nothing for the other Numba code in the process."""

import json
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What a user's program sees. It has a process of its own, to look before we are imported."""
    environment = {"XDG_CACHE_HOME": str(tmp_path_factory.mktemp("cache"))}
    command = [sys.executable, "-m", "tests.engine.compile.users_program"]
    return json.loads(subprocess.check_output(command, env=environment, cwd=ROOT))


def test_a_users_code_gives_the_same_results_throughout(seen):
    times = ["before", "during", "in another thread", "after"]
    assert seen["results"] == {time: [5.5, "ZeroDivisionError"] for time in times}
    assert seen["ours"] == 60.5


def test_numba_and_the_process_stay_as_they_were(seen):
    assert seen["changes"] == {"during": [], "after": []}
