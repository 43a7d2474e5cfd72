"""The `simulate` command."""

import contextlib
import re
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slfvrun.cli.experiments import Destination, Sources, load_studies, results_to_name
from slfvrun.cli.options import Settings, Workers
from slfvrun.errors import InputError
from slfvrun.text import count_text, duration_text

if TYPE_CHECKING:
    from slfvrun.config.experiment import Experiment
    from slfvrun.run.local import Share
    from slfvrun.slurm.requeue import ArrayTask


def simulate(
    configs: Sources,
    out: Destination = None,
    workers: Workers = None,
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
    from slfvrun.slurm.requeue import ArrayTask, put_off_warning

    task = ArrayTask.current() if share else None
    if task and task.job:
        put_off_warning()

    from slfvrun.run import local
    from slfvrun.run.forecast import forecast
    from slfvrun.slurm.next_command import command_text

    part = _share(share)
    studies = load_studies(configs, settings, out)
    if dry_run:
        jobs = [job for to, each in studies.items() for job in local.wanted_jobs(each, to, part)]
        print(forecast(jobs, workers))
        return
    simulate_studies(studies, workers, share=part, task=task)
    print(f"Next: {command_text('aggregate', [results_to_name(configs, list(studies))])}")


def simulate_studies(
    studies: dict[Path, list["Experiment"]],
    workers: int | None,
    share: "Share | None",
    task: "ArrayTask | None",
) -> None:
    from slfvrun.run import local
    from slfvrun.slurm.task import in_plain_array

    start = time.monotonic()
    count = 0
    for results, experiments in studies.items():
        with contextlib.ExitStack() as stack:
            if share and task and task.job:
                stack.enter_context(in_plain_array(task, experiments, results, share))
            count += local.simulate(experiments, results, workers=workers, share=share)
    if count:
        print(f"Ran {count_text(count, 'replicate')} in {duration_text(time.monotonic() - start)}.")
    else:
        print("Nothing to run: every replicate is already stored.")


def _share(typed: str | None) -> "Share | None":
    from slfvrun.run.local import Share

    if typed is None:
        return None
    match = re.fullmatch(r"(\d{1,8})/(\d{1,8})", typed)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"--share {typed}: expected I/N with I from 0 to N − 1, such as 0/100")
    return Share(number=int(match[1]), out_of=int(match[2]))
