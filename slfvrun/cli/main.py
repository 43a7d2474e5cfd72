"""The entry point: the commands, and how failures reach the user."""

import gc
import os
import signal
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from slfvrun.cli import analyse, cgp, cluster, export, init, run, simulate, snapshot
from slfvrun.cli.options import read_paths_as_typed
from slfvrun.cli.terminal import complain, prepare_streams, settle_streams, show_log
from slfvrun.errors import Interrupted, Signalled, as_user_error, running_as_command
from slfvrun.text import for_terminal
from slfvrun.version import __version__

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's few hundred slow our imports down


# Typer writes help as UTF-8 even to an ASCII terminal.
class _Group(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        return for_terminal(super().get_help(ctx))


class _Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return for_terminal(super().get_help(ctx))


app = typer.Typer(
    cls=_Group,
    help="Simulate the ∞-parent SLFV process, and estimate its speed and exponents.",
    epilog="To start: slfvrun run quick",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    run.run,
    init.init,
    simulate.simulate,
    analyse.aggregate,
    analyse.report,
    cluster.submit,
    cluster.status,
    cluster.cancel,
    snapshot.snapshot,
    export.export,
    cgp.cgp,
):
    read_paths_as_typed(command)
    app.command(cls=_Command)(command)
app.command(hidden=True)(cluster.task)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"slfvrun {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    context.with_resource(running_as_command())  # `app` also runs without `main`


def _interrupt(number: int, _: object) -> None:
    raise Signalled(number)


@running_as_command()
def main() -> None:
    # Our parallelism is in processes; idle BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    prepare_streams()
    show_log()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        signal.signal(number, _interrupt)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it came ignored, exit statuses would be lost
    try:
        try:
            app(prog_name="slfvrun")
        except Signalled as stop:
            raise Interrupted(stop.signal_number) from None
        finally:
            sys.stdout.flush()  # while a failure can still be reported
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        sys.exit(1)
    except Exception as error:
        failure = as_user_error(error)
        if failure is None:
            raise
        complain(str(failure))
        sys.exit(failure.exit_status)
    finally:
        settle_streams()
        gc.freeze()  # spares a last walk through every library
