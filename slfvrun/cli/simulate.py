"""The commands that simulate on this machine: `run` and `simulate`."""

import importlib
import re
import time
from typing import TYPE_CHECKING, Annotated

import typer

from slfvrun.cli import options
from slfvrun.cli.analyse import write_and_print_tables
from slfvrun.cli.experiments import Studies, load_studies, print_next_command
from slfvrun.errors import InputError
from slfvrun.slurm.in_task.array_task import ArrayTask, defer_time_limit_warning
from slfvrun.text import count_text, duration_text

if TYPE_CHECKING:
    from slfvrun.config.goal import Goal
    from slfvrun.run.local import Share


def run(
    configs: options.Sources,
    out: options.Out = None,
    workers: options.Workers = None,
    overrides: options.Overrides = None,
    precision: options.Precision = None,
    max_replicates: options.MaxReplicates = None,
) -> None:
    """Simulate, aggregate and report, in one go.

    Examples:
        slfvrun run quick
        slfvrun run setting1 setting2 --out paper --set replicates=20
        slfvrun run quick --precision 0.4%
    """
    from slfvrun.config.goal import read_goal
    from slfvrun.run.progress import when_compiling

    goal = read_goal(precision, max_replicates)
    studies = load_studies(configs, overrides, out)
    # While the workers compile, this process has time to load what it needs next.
    with when_compiling(lambda: importlib.import_module("slfvrun.reporting.document")):
        _simulate_studies(studies, workers, share=None, task=None, goal=goal)

    from slfvrun.analysis.study import analyse_study
    from slfvrun.reporting.document import write_report

    for folder in studies:
        study = analyse_study(folder, progress=True)
        print()
        write_and_print_tables(study, folder)
        print(f"Wrote {write_report(study, folder, progress=True)}.")


def simulate(
    configs: options.Sources,
    out: options.Out = None,
    workers: options.Workers = None,
    overrides: options.Overrides = None,
    share: Annotated[
        str | None,
        typer.Option(metavar="I/N", help="Run only share I of N equal shares, counting from 0."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the cases and their cost, and store nothing.")
    ] = False,
    precision: options.Precision = None,
    max_replicates: options.MaxReplicates = None,
) -> None:
    """Run the missing replicates on this machine.

    Examples:
        slfvrun simulate quick --dry-run
        slfvrun simulate quick --out results --workers 4
        slfvrun simulate results/quick --set replicates=500
    """
    # In a SLURM job array, a share requeues itself when SLURM warns it of the time limit.
    task = ArrayTask.current() if share else None
    if task and task.array_id:
        defer_time_limit_warning()

    from slfvrun.config.goal import read_goal
    from slfvrun.run.forecast import forecast
    from slfvrun.run.local import wanted_workloads

    goal = read_goal(precision, max_replicates)
    if goal and (share or dry_run):
        raise InputError(
            "--precision must see the replicates to know how many more are needed; "
            f"leave out {'--share' if share else '--dry-run'}, or set replicates instead"
        )
    chosen_share = None if share is None else _parse_share(share)
    studies = load_studies(configs, overrides, out)
    if dry_run:
        workloads = []
        for folder, experiments in studies.items():
            workloads += wanted_workloads(experiments, folder, chosen_share)
        print(forecast(workloads, workers))
        return
    _simulate_studies(studies, workers, chosen_share, task, goal)
    print_next_command("aggregate", configs, list(studies))


def _simulate_studies(
    studies: Studies,
    workers: int | None,
    share: "Share | None",
    task: ArrayTask | None,
    goal: "Goal | None",
) -> None:
    """Run the experiments' missing replicates, or one share of them, and print how many ran."""
    from slfvrun.run import local
    from slfvrun.slurm.in_task.run import run_plain_task

    start = time.monotonic()
    count = 0
    for folder, experiments in studies.items():
        if share and task and task.array_id:
            count += run_plain_task(task, experiments, folder, workers, share)
        elif goal:
            from slfvrun.analysis.refining import refine  # the analysis is slow to import

            count += refine(experiments, folder, goal, workers)
        else:
            count += local.simulate(experiments, folder, workers=workers, share=share)
    if count:
        print(f"Ran {count_text(count, 'replicate')} in {duration_text(time.monotonic() - start)}.")
    else:
        print("Nothing to run: every replicate is already stored.")


def _parse_share(text: str) -> "Share":
    from slfvrun.run.local import Share

    match = re.fullmatch(r"(\d{1,8})/(\d{1,8})", text)
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(f"--share {text}: expected I/N with I from 0 to N − 1, such as 0/100")
    return Share(number=int(match[1]), out_of=int(match[2]))
