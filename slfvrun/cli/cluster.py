"""The commands for SLURM."""

import dataclasses
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slfvrun.cli.experiments import Destination, Sources, load_studies, results_to_name
from slfvrun.cli.options import Json, Results, Settings
from slfvrun.text import count_text, table_text

if TYPE_CHECKING:
    from slfvrun.slurm.draft import Draft


def submit(
    configs: Sources,
    out: Destination = None,
    tasks: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Array tasks to use.  [default: about ten minutes each]",
        ),
    ] = None,
    settings: Settings = None,
    site: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Your cluster's settings.  [default: ~/.config/slfvrun/site.yaml]"
        ),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the scripts.")] = False,
    release: Annotated[bool, typer.Option("--release", help="Release jobs that are held.")] = False,
    keep_queued: Annotated[
        bool, typer.Option("--keep-queued", help="Apply changed settings to new jobs only.")
    ] = False,
) -> None:
    """Queue the missing replicates on SLURM, then an aggregate job."""
    studies = load_studies(configs, settings, out)

    from slfvrun.slurm import submit as slurm
    from slfvrun.slurm.next_command import command_text

    for results, experiments in studies.items():
        request = slurm.Request(
            experiments, results, tasks=tasks, site=site, release=release, keep_queued=keep_queued
        )
        if dry_run:
            draft = slurm.preview(request)
            _show(draft)
        else:
            draft = slurm.submit(request, tell=lambda line: print(line, flush=True))
        if not draft.scripts:
            print("Nothing to submit: every replicate is done, queued or running.")
    if not dry_run:
        print(f"Next: {command_text('status', [results_to_name(configs, list(studies))])}")


def _show(draft: "Draft") -> None:
    if draft.replaced:
        print(f"# First cancels {draft.describe_replaced()}.")
    for number, (part, script) in enumerate(draft.scripts.items()):
        waits = draft.in_turn and part in draft.arrays and (number or draft.earlier)
        turn = ", after the earlier arrays" if waits else ""
        print(f"# {part}.sh: {draft.describe(part)}{turn}")
        print(script.text)


def status(folder: Results, as_json: Json = False) -> None:
    """Show what is done, running, queued, missing or damaged."""
    from slfvrun.slurm.status import status

    found = status(folder)
    if as_json:
        print(json.dumps(dataclasses.asdict(found), indent=2))
        return
    header = [field.name for field in dataclasses.fields(found.cases[0])]
    print(table_text([header, *map(dataclasses.astuple, found.cases)], text_columns=2))
    for fault in found.unusable_shards:
        print(fault)
    for failure in found.failed_tasks:
        print(f"task {failure.task} failed; see {failure.log}")
    for problem in (*found.stuck_jobs, *found.other_problems):
        print(problem)
    print(f"Next: {found.next_command}")


def cancel(folder: Results) -> None:
    """Cancel a folder's jobs. Finished replicates are kept."""
    from slfvrun.slurm.cancel import cancel

    count = cancel(folder)
    print(f"Cancelled {count_text(count, 'job')}." if count else "Nothing is queued or running.")


def task(submission: Path, array: str, requeues: int = 0) -> None:
    """Run one task of a frozen plan. The scripts that submit writes call this."""
    from slfvrun.slurm.requeue import put_off_warning

    put_off_warning()

    from slfvrun.slurm.task import run_task

    print(f"Ran {count_text(run_task(submission, array, requeues), 'replicate')}.")
