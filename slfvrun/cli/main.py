"""The entry point: the commands, and how failures reach the user."""

import logging
import os
import signal
import sys
from typing import Annotated

import typer

from slfvrun.cli import analyse, cgp, cluster, init, simulate, snapshot
from slfvrun.errors import Interrupted, SlfvError
from slfvrun.version import __version__

app = typer.Typer(
    help="Simulate the ∞-parent SLFV process, and estimate its speed and exponents.",
    epilog="To start: slfvrun init quick",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    init.init,
    simulate.simulate,
    analyse.aggregate,
    analyse.report,
    cluster.submit,
    cluster.status,
    cluster.cancel,
    snapshot.snapshot,
    cgp.cgp,
):
    app.command()(command)
app.command(hidden=True)(cluster.task)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"slfvrun {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return "warning: " * (record.levelno >= logging.WARNING) + record.getMessage()


def _interrupt(number: int, _: object) -> None:
    raise Interrupted(number)


def main() -> None:
    # Our parallelism is in processes; idle BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    handler, log = logging.StreamHandler(), logging.getLogger("slfvrun")
    handler.setFormatter(_Formatter())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        signal.signal(number, _interrupt)
    try:
        app(prog_name="slfvrun")
    except SlfvError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    except OSError as error:
        sys.exit(f"{error.filename or 'slfvrun'}: {error.strerror or error}")
    except MemoryError:
        sys.exit("out of memory; use a larger machine, or thin what is recorded")
