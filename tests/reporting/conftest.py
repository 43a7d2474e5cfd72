import pytest

from slfvrun.analysis.study import analyse_study
from tests.support import DATA


@pytest.fixture(scope="session")
def stored_study():
    return analyse_study(DATA / "formats" / "1.0")
