"""The commands for SLURM: `submit`, `status`, `cancel`, and the hidden `task`."""

import dataclasses
import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from slfvrun.cli import options
from slfvrun.cli.experiments import load_studies, print_next_command
from slfvrun.text import count_text, table_text


def submit(
    configs: options.Sources,
    out: options.Out = None,
    tasks: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="The number of array tasks.  [default: about ten minutes' work each]",
        ),
    ] = None,
    overrides: options.Overrides = None,
    site: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Your cluster's settings.  [default: ~/.config/slfvrun/site.yaml]"
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the sbatch scripts, and queue nothing.")
    ] = False,
    release: Annotated[bool, typer.Option("--release", help="Release jobs that are held.")] = False,
    keep_queued: Annotated[
        bool, typer.Option("--keep-queued", help="Apply changed settings to new jobs only.")
    ] = False,
) -> None:
    """Queue the missing replicates on SLURM.

    A last job then writes the tables. It is safe to repeat this command: it queues only what is not
    done, queued or running.

    Examples:
        slfvrun submit setting2.yaml --tasks 20 --dry-run
        slfvrun submit setting2.yaml --tasks 20
        slfvrun submit results --set slurm.partition=long
    """
    studies = load_studies(configs, overrides, out)

    from slfvrun.slurm.submitting.submit import SubmitRequest, submit_study

    for results, experiments in studies.items():
        request = SubmitRequest(
            experiments=experiments,
            out=results,
            task_count=tasks,
            site_file=site,
            release=release,
            keep_queued=keep_queued,
            dry_run=dry_run,
        )
        submit_study(request, say=partial(print, flush=True))
    if not dry_run:
        print_next_command("status", configs, list(studies))


def status(folder: options.ResultsFolder, as_json: options.Json = False) -> None:
    """Show each case's progress, and what to run next.

    It counts the replicates that are done, running, queued or missing. It also counts the damaged
    shards, which are the files that store replicates.

    Examples:
        slfvrun status results
        slfvrun status results/setting2 --json
    """
    from slfvrun.slurm.tracking.status import folder_status

    report = folder_status(folder)
    if as_json:
        print(json.dumps(dataclasses.asdict(report), indent=2))
        return
    header = [field.name for field in dataclasses.fields(report.cases[0])]
    print(table_text([header, *map(dataclasses.astuple, report.cases)], text_columns=2))
    failures = [f"task {failed.task} failed; see {failed.log}" for failed in report.failed_tasks]
    for problem in (*report.unusable_shards, *failures, *report.stuck_jobs, *report.other_problems):
        print(problem)
    print(f"Next: {report.next_command}")


def cancel(folder: options.ResultsFolder) -> None:
    """Cancel a folder's jobs on SLURM. Finished replicates are kept.

    Example:
        slfvrun cancel results
    """
    from slfvrun.slurm.tracking.cancel import cancel_folder

    count = cancel_folder(folder)
    print(f"Cancelled {count_text(count, 'job')}." if count else "Nothing is queued or running.")


# Jobs that an earlier version queued call this too, so its name and arguments must not change.
def task(submission: Path, array: str, requeues: int = 0) -> None:
    """Run one task of a job array that `submit` queued. The sbatch scripts call this."""
    from slfvrun.slurm.in_task.array_task import defer_time_limit_warning

    defer_time_limit_warning()  # or SLURM's signal could end the task during the slow imports

    from slfvrun.slurm.in_task.run import run_planned_task

    print(f"Ran {count_text(run_planned_task(submission, array, requeues), 'replicate')}.")
