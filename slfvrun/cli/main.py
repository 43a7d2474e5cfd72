"""The entry point, which gathers the commands and turns their failures into messages."""

import gc
import inspect
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from slfvrun.cli import analyse, cgp, cluster, export, init, simulate, snapshot
from slfvrun.cli.terminal import flush_or_discard_output, prepare_streams, print_to_stderr, show_log
from slfvrun.errors import Interrupted, Signalled, as_user_error, running_as_command
from slfvrun.paths import user_path
from slfvrun.text import for_terminal
from slfvrun.version import __version__

# By default Python collects garbage every few hundred new objects, which slows our imports down.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


# Typer writes help as UTF-8 even to an ASCII terminal, so these two classes spell ∞ as "infinity".
class _Group(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        return for_terminal(super().get_help(ctx))


class _Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return for_terminal(super().get_help(ctx))

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Return the parts of the usage line, without Typer's braces around an argument."""
        pieces = ["[OPTIONS]"]
        for argument in self.get_params(ctx):
            if isinstance(argument, TyperArgument):
                name = f"{argument.metavar}..." if argument.nargs == -1 else f"{argument.metavar}"
                pieces.append(name if argument.required else f"[{name}]")
        return pieces

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """List the arguments, without the Python types that Typer would show, and the options."""
        parameters = self.get_params(ctx)
        arguments = [(it.metavar, it.help) for it in parameters if isinstance(it, TyperArgument)]
        options = [it.get_help_record(ctx) for it in parameters if isinstance(it, TyperOption)]
        for heading, records in (("Arguments", arguments), ("Options", options)):
            if shown := list(filter(None, records)):
                with formatter.section(heading):
                    formatter.write_dl(shown)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """Write the examples with the options' indent, and unwrapped so that they can be pasted."""
        if self.epilog:
            formatter.write_paragraph()
            formatter.write(self.epilog.replace("\n    ", "\n  "))


def _add_command(command: Callable[..., None]) -> None:
    """Add a function to the app. The examples that end its docstring go below its options."""
    _expand_tilde_in_paths(command)
    docstring = inspect.getdoc(command) or ""
    description, heading, examples = docstring.partition("\n\nExample")
    app.command(cls=_Command, help=description, epilog=heading.lstrip() + examples)(command)


def _expand_tilde_in_paths(command: Callable[..., None]) -> None:
    """Make `user_path` the parser of every argument and option of a command that is a `Path`."""
    for hint in get_type_hints(command, include_extras=True).values():
        if get_origin(hint) is Annotated:
            value_type, declaration = get_args(hint)
            if Path in (value_type, *get_args(value_type)):
                declaration.parser = user_path


app = typer.Typer(
    cls=_Group,
    help="Simulate the ∞-parent SLFV process, and estimate its speed and exponents.",
    epilog="For a first run, try `slfvrun run quick`. Each command's --help gives examples.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    simulate.run,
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
    _add_command(command)
app.command(hidden=True)(cluster.task)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"slfvrun {__version__}")
        raise typer.Exit


@app.callback()
def _global_options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    context.with_resource(running_as_command())  # tests call `app` without `main`


def _raise_signalled(signal_number: int, _: object) -> None:
    raise Signalled(signal_number)


@running_as_command()
def main() -> None:
    """Run the command line, and exit with a message if it fails in a way that a user can fix."""
    # Our parallelism is in processes; idle BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    prepare_streams()
    show_log()
    for signal_number in (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        signal.signal(signal_number, _raise_signalled)
    # If our parent had left SIGCHLD ignored, we could not learn the exit statuses of workers.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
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
        print_to_stderr(str(failure))
        sys.exit(failure.exit_status)
    finally:
        flush_or_discard_output()
        gc.freeze()  # so that Python exits without a slow last collection of garbage
