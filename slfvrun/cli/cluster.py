"""The commands for SLURM."""

import dataclasses
import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from slfvrun.cli.experiments import load
from slfvrun.cli.options import RESULTS, Configs, Json, Out, Results, Settings
from slfvrun.text import counted, table_text


def submit(
    configs: Configs,
    out: Out = RESULTS,
    tasks: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="Array tasks to use.  [default: about ten minutes each]"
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
) -> None:
    """Queue the missing replicates on SLURM, then an aggregate job."""
    experiments = load(configs, settings)

    from slfvrun.run.slurm import submit as slurm

    request = slurm.Request(experiments, out, tasks, site)
    draft = (
        slurm.preview(request)
        if dry_run
        else slurm.submit(request, lambda line: print(line, flush=True))
    )
    if not draft.scripts:
        print("Nothing to submit: every replicate is done, queued or running.")
    if not dry_run:
        print(f"Next: slfvrun status {shlex.quote(str(out))}")
        return
    for number, (part, script) in enumerate(draft.scripts.items()):
        waits = draft.in_turn and part in draft.arrays and (number or draft.earlier)
        turn = ", after the earlier arrays" if waits else ""
        print(f"# {part}.sh: {slurm.describe(draft, part)}{turn}")
        print(script)


def status(folder: Results, as_json: Json = False) -> None:
    """Show what is done, running, queued, missing or damaged."""
    from slfvrun.run.status import status

    found = status(folder)
    if as_json:
        print(json.dumps(dataclasses.asdict(found), indent=2))
        return
    header = [field.name for field in dataclasses.fields(found.cases[0])]
    print(table_text([header, *map(dataclasses.astuple, found.cases)], text_columns=2))
    for fault in found.unusable_shards:
        print(fault)
    for failure in found.failed_tasks:
        print(f"task {failure['task']} failed; see {failure['log']}")
    print(f"Next: {found.next_command}")


def cancel(folder: Results) -> None:
    """Cancel what submit queued. Finished replicates are kept."""
    from slfvrun.run.slurm.cancel import cancel

    count = cancel(folder)
    print(f"Cancelled {counted(count, 'job')}." if count else "Nothing is queued or running.")


def task(submission: Path, array: str, requeues: int = 0) -> None:
    """Run one task of a frozen plan. The scripts that submit writes call this."""
    from slfvrun.run.slurm.task import run_task

    print(f"Ran {counted(run_task(submission, array, requeues), 'replicate')}.")
