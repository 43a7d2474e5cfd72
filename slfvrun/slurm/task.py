"""What runs inside an array task: a part of a frozen plan, or a share of a plain array."""

import contextlib
import hashlib
import json
import logging
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.config.slurm import named_site, with_site
from slfvrun.errors import InputError, SlfvError
from slfvrun.run.jobs import all_jobs, registered, shares
from slfvrun.run.local import Share, run_missing
from slfvrun.slurm.plan import PLAIN_PART, PlainArray, Plan, freeze, thaw
from slfvrun.slurm.requeue import ArrayTask, requeueing
from slfvrun.slurm.submission import Submission, submissions_of

log = logging.getLogger(__name__)


def run_task(path: Path, array: str, requeues: int) -> int:
    """Run this task's part of a frozen plan, and return how many replicates that took."""
    task = ArrayTask.current()
    if task is None:
        raise InputError("this command runs only inside an array job; use `slfvrun submit`")
    submission = Submission(path.absolute())
    with requeueing(task, submission, array, most=requeues):
        plan = thaw(submission)
        if plan is None or task.number >= len(plan.arrays.get(array, ())):
            raise SlfvError(
                f"{submission.plan} has moved, is damaged, or has no task {task.number} of "
                f"{array}; `slfvrun status` on the results folder says how to go on"
            )
        jobs = plan.arrays[array][task.number]
        if not jobs:
            log.warning("this task's experiment is no longer in %s", submission.results)
        return run_missing(jobs, workers=None, progress=True)


@contextlib.contextmanager
def in_plain_array(
    task: ArrayTask, experiments: Sequence[Experiment], out: Path, share: Share
) -> Iterator[None]:
    """Leave a plan as `submit` would have, by which `status` and `cancel` know the whole array."""
    first = experiments[0]
    settings = with_site(first.slurm, first.site or named_site(None))
    cut = shares(registered(all_jobs(experiments, out), experiments, out), share.out_of)
    plan = Plan(
        arrays={PLAIN_PART: [cut.get(number, []) for number in range(share.out_of)]},
        plain=PlainArray(
            job=task.job,
            name=os.environ.get("SLURM_JOB_NAME", ""),
            cluster=os.environ.get("SLURM_CLUSTER_NAME", ""),
            first_task=(task.number - share.number) % share.out_of,
        ),
    )
    # Tasks that agree on the plan find the same folder.
    content = json.dumps(freeze(Submission(submissions_of(out)), plan))
    digest = hashlib.sha256(content.encode()).hexdigest()[:8]
    submission = Submission(submissions_of(out) / f"plain-{task.job}-{digest}")
    if submission.read_plan() is None:
        submission.write_plan(freeze(submission, plan))
    submission.note_log(PLAIN_PART, share.number, os.path.realpath("/dev/stderr"))
    with requeueing(task, submission, PLAIN_PART, most=settings.requeues):
        yield
