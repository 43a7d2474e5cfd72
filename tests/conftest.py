import shutil

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.support import CLEAN, aggregated, slfvrun

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def one_thread():
    """The commands analyse so. More threads would only spin, and slow the other tests."""
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def no_site_file(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.getbasetemp() / "config"))
    monkeypatch.delenv("SLFVRUN_SITE", raising=False)


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The results folder of clean.yaml, and its tables."""
    folder = tmp_path_factory.mktemp("undisturbed")
    slfvrun("simulate", CLEAN, "--out", folder, "--workers", 1)
    return folder, aggregated(folder)


@pytest.fixture
def results(undisturbed, tmp_path):
    """A copy of it that a test may spoil."""
    return shutil.copytree(undisturbed[0], tmp_path / "results")
