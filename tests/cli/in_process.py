"""Running commands in the test's own process, which saves starting a new Python."""

from typer.testing import CliRunner

from slfvrun.cli.main import app
from tests.support import tables_in


def invoke(*arguments):
    """Run a command, and return what it prints. Its failures are raised."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def aggregated(folder):
    """Run `aggregate` on a folder, and return the text of its main tables."""
    invoke("aggregate", folder)
    return tables_in(folder)
