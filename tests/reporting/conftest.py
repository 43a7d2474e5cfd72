import pytest

from slfvrun.analysis.study import analyse
from tests.support import DATA


@pytest.fixture(scope="session")
def stored_study():
    return analyse(DATA / "formats" / "1.0")
