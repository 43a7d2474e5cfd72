"""Commands without the cost of a new Python."""

from typer.testing import CliRunner

from slfvrun.cli.main import app
from tests.support import tables_in


def invoke(*arguments):
    """What a command prints. Its failures are raised."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def aggregated(folder):
    invoke("aggregate", folder)
    return tables_in(folder)
