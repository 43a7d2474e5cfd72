"""Running one task of a job array, and requeueing it if a signal stops it."""

import contextlib
import hashlib
import json
import logging
import os
import signal
from collections.abc import Iterator, Sequence
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.errors import InputError, Interrupted, Signalled, SlfvError
from slfvrun.run.local import Share, memory_needs, run_missing, simulate
from slfvrun.run.workloads import all_workloads, register_workloads, split_into_shares
from slfvrun.slurm.in_task.array_task import ArrayTask
from slfvrun.slurm.records import plan as plans
from slfvrun.slurm.records.last_submit import new_record
from slfvrun.slurm.records.script import WARNED_VARIABLE
from slfvrun.slurm.records.submission import Submission, submissions_folder
from slfvrun.slurm.scheduler import client

log = logging.getLogger(__name__)


def run_planned_task(submission_path: Path, array: str, max_requeues: int) -> int:
    """Run the replicates that a plan gives this task, and return how many were not yet stored."""
    task = ArrayTask.current()
    if task is None:
        raise InputError("this command runs only inside an array job; use `slfvrun submit`")
    submission = Submission(submission_path.absolute())
    with _requeue_if_stopped(task, submission, array, max_requeues):
        plan = plans.read_plan(submission)
        if plan is None or task.number >= len(plan.arrays.get(array, ())):
            raise SlfvError(
                f"{submission.plan_path} has moved, is damaged, or has no task {task.number} of "
                f"{array}; run `slfvrun status` on the results folder to see what to do"
            )
        workloads = plan.arrays[array][task.number]
        if not workloads:
            log.warning("this task's experiment is no longer in %s", submission.results)
        needs = memory_needs(workloads, workers=None, progress=False)
        return run_missing(workloads, workers=None, progress=True, needs=needs)


def run_plain_task(
    task: ArrayTask, experiments: Sequence[Experiment], out: Path, workers: int | None, share: Share
) -> int:
    """Run a share as a task of a plain array, and return how many replicates were not yet stored.

    It first writes a plan as `submit` would have, so that `status` and `cancel` find the array.
    """
    max_requeues = new_record(experiments[0], out).settings.requeues
    workloads = register_workloads(all_workloads(experiments, out), experiments, out)
    workloads_by_share = split_into_shares(workloads, share.out_of)
    tasks = [workloads_by_share.get(number, []) for number in range(share.out_of)]
    array = plans.PlainArray(
        job=task.array_id,
        name=os.environ.get("SLURM_JOB_NAME", ""),
        cluster=os.environ.get("SLURM_CLUSTER_NAME", ""),
        first_task=(task.number - share.number) % share.out_of,  # the one that runs share 0
    )
    plan = plans.Plan({plans.PLAIN_ARRAY_NAME: tasks}, array)
    # Tasks that agree on the plan find the same folder.
    content = json.dumps(plans.plan_to_json(plan, submissions_folder(out)))
    digest = hashlib.sha256(content.encode()).hexdigest()[:8]
    submission = Submission(submissions_folder(out) / f"plain-{task.array_id}-{digest}")
    if plans.read_plan_json(submission) is None:
        plans.write_plan(submission, plan)
    submission.record_start(plans.PLAIN_ARRAY_NAME, share.number, os.path.realpath("/dev/stderr"))
    with _requeue_if_stopped(task, submission, plans.PLAIN_ARRAY_NAME, max_requeues):
        return simulate(experiments, out, workers=workers, share=share)


@contextlib.contextmanager
def _requeue_if_stopped(
    task: ArrayTask, submission: Submission, array: str, max_requeues: int
) -> Iterator[None]:
    """Requeue this task if a signal stops the block, or if the time-limit warning came earlier."""
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGUSR1])
        if os.environ.get(WARNED_VARIABLE):
            raise Interrupted(signal.SIGUSR1)
        yield
    except (Interrupted, Signalled):
        if task.array_id:
            try:
                _requeue(task, submission, array, max_requeues)
            except SlfvError as error:
                log.warning("could not requeue: %s; submit again to finish", error)
        raise


def _requeue(task: ArrayTask, submission: Submission, array: str, limit: int) -> None:
    for number in (signal.SIGTERM, signal.SIGUSR1):  # SLURM answers a requeue with SIGTERM
        signal.signal(number, signal.SIG_IGN)
    task_id = f"{task.array_id}_{task.number}"
    entries = client.entries_by_number(task_id, cluster="")  # the local cluster
    if not any(entry.task == task.number and entry.is_running for entry in entries):
        return  # it was cancelled, and must stay so, or SLURM is requeueing it already
    if submission.is_gone():
        raise SlfvError(f"{submission.results} has moved")
    count = submission.requeue_count(array, task.number) + 1
    if count > limit:
        log.warning("not requeued: the limit of %d is reached; submit again to finish", limit)
        return
    submission.record_requeue_count(array, task.number, count)
    log.info("requeueing %s (%d of %d)", task_id, count, limit)
    client.requeue(task_id)
