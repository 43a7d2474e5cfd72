"""The `simulate` command."""

import contextlib
import re
import shlex
import time
from typing import Annotated

import typer

from slfvrun.cli.experiments import load
from slfvrun.cli.options import RESULTS, Configs, Out, Settings
from slfvrun.errors import InputError
from slfvrun.text import counted, duration_text


def simulate(
    configs: Configs,
    out: Out = RESULTS,
    workers: Annotated[
        int | None,
        typer.Option(
            min=1, max=4096, metavar="N", help="Processes to use.  [default: every allowed CPU]"
        ),
    ] = None,
    settings: Settings = None,
    share: Annotated[
        str | None,
        typer.Option(
            metavar="I/N", help="Run only share I, from 0, of N: one task of an array job."
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the cases and their cost.")
    ] = False,
) -> None:
    """Run the missing replicates on this machine."""
    part, experiments = _share(share), load(configs, settings)

    from slfvrun.config.slurm import read_slurm
    from slfvrun.run import local
    from slfvrun.run.forecast import forecast
    from slfvrun.run.slurm.task import requeueing

    if dry_run:
        print(forecast(local.wanted_jobs(experiments, out, part), workers))
        return
    start = time.monotonic()
    with (
        requeueing(read_slurm(experiments[0].slurm).requeues) if part else contextlib.nullcontext()
    ):
        count = local.simulate(experiments, out, workers, part)
    if count:
        print(f"Ran {counted(count, 'replicate')} in {duration_text(time.monotonic() - start)}.")
    else:
        print("Nothing to run: every replicate is already stored.")
    print(f"Next: slfvrun aggregate {shlex.quote(str(out))}")


def _share(typed: str | None) -> tuple[int, int] | None:
    if typed is None:
        return None
    match = re.fullmatch(r"(\d{1,8})/(\d{1,8})", typed)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"--share {typed}: expected I/N with I from 0 to N − 1, such as 0/100")
    return int(match[1]), int(match[2])
