"""`submit`: queue whatever is not done, queued or running, and an `aggregate` after it."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.config.slurm import SlurmSettings, with_site_file
from slfvrun.errors import InputError, SlfvError
from slfvrun.run.jobs import Job, all_jobs, not_done, registered, replicate_count, shares
from slfvrun.run.slurm import client
from slfvrun.run.slurm.plan import AGGREGATE, claimed, freeze, look_at_queue
from slfvrun.run.slurm.script import aggregate_script, array_script, task_seconds
from slfvrun.store.atomic import publish, taking_turns
from slfvrun.store.submission import Submission
from slfvrun.text import counted, duration_text

_TASK_SECONDS = 600  # the default aim
_MOST_TASKS = 1000  # unless more are asked for

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Draft:
    submission: Submission
    arrays: dict[str, list[list[Job]]]
    scripts: dict[str, str]  # by array, then that of the aggregate job
    earlier: list[str]  # ids of arrays that are still in the queue
    in_turn: bool  # each array waits for those before it, so that one throttle holds for all


@dataclass(frozen=True)
class Request:
    experiments: Sequence[Experiment]
    out: Path
    tasks: int | None = None
    site: Path | None = None

    def settings(self) -> dict[str, SlurmSettings]:
        return {each.name: with_site_file(each.slurm, self.site) for each in self.experiments}

    def checked_jobs(self) -> list[Job]:
        self.settings()
        if "\\" in (path := str(self.out.resolve())) or not path.isprintable():
            raise InputError(
                "SLURM cannot log to a path with a backslash or line break; change --out"
            )
        return all_jobs(self.experiments, self.out)


def preview(request: Request) -> Draft:
    """Writes nothing, and works without SLURM."""
    return _draft(request, request.checked_jobs(), for_real=False)


def submit(request: Request, queued: Callable[[str], None]) -> Draft:
    """`queued` is told of each job as soon as SLURM takes it."""
    jobs = request.checked_jobs()
    client.own_job_count()  # fails early where there is no SLURM
    with taking_turns(jobs[0].folder.submissions, patience=120):  # or two would queue the same work
        draft = _draft(request, registered(jobs, request.experiments, request.out), for_real=True)
        if draft.scripts:
            draft.submission.write_plan(freeze(draft.arrays))
            _queue(draft, queued)
    return draft


def _queue(draft: Draft, queued: Callable[[str], None]) -> None:
    ids: list[str] = []
    for part, text in draft.scripts.items():
        publish(draft.submission.script(part), text)
        after = [*draft.earlier, *ids] if draft.in_turn or part == AGGREGATE else []
        try:
            ids.append(client.sbatch(str(draft.submission.script(part)), after))
        except SlfvError as error:
            so_far = (
                f"Only these jobs were queued: {', '.join(ids)}" if ids else "Nothing was queued"
            )
            raise SlfvError(
                f"{error}\n{so_far}. Mend the cause (for a limit on jobs, set slurm.max_queued), "
                "and the same command submits the rest."
            ) from None
        draft.submission.note(part, ids[-1])
        queued(f"queued job {ids[-1]}: {describe(draft, part)}")


def describe(draft: Draft, part: str) -> str:
    if part == AGGREGATE:
        return "aggregate, after the arrays"
    tasks = draft.arrays[part]
    return (
        f"{counted(len(tasks), 'task')}, {counted(sum(map(replicate_count, tasks)), 'replicate')}"
    )


def _draft(request: Request, jobs: list[Job], for_real: bool) -> Draft:
    ask_slurm, settings = for_real or client.available(), request.settings()
    # The queue first: a task that ends between the two looks has then left its shards.
    queue = look_at_queue([jobs[0].folder], ask_slurm)
    live = queue.live_tasks
    groups: dict[SlurmSettings, list[Job]] = {}
    for job in not_done(jobs, tidy=for_real):
        if len((job := job.without(claimed(live, job.folder, job.case.key))).indices):
            groups.setdefault(settings[job.folder.path.name], []).append(job)

    submission, arrays, scripts = (
        Submission.new(jobs[0].folder.submissions),
        dict[str, list[list[Job]]](),
        {},
    )
    throttle = min((each.throttle for each in settings.values() if each.throttle), default=None)
    for each, count in _task_counts(groups, request.tasks, ask_slurm).items():
        tasks = list(shares(groups[each], count).values())
        _warn_if_too_long(tasks, each)
        size = each.max_array_size or client.max_array_size()
        for start in range(0, len(tasks), size):
            name = f"array{len(arrays)}"
            arrays[name] = tasks[start : start + size]
            scripts[name] = array_script(submission, name, arrays[name], each, throttle)
    if arrays or (live and not queue.aggregates):
        scripts[AGGREGATE] = aggregate_script(
            submission, request.out, jobs, next(iter(settings.values()))
        )
    earlier = list(dict.fromkeys(task.entry.array for task in live if task.entry))
    return Draft(submission, arrays, scripts, earlier, in_turn=throttle is not None)


def _task_counts(
    groups: dict[SlurmSettings, list[Job]], asked: int | None, ask_slurm: bool
) -> dict[SlurmSettings, int]:
    counts = {}
    for settings, jobs in groups.items():
        aim = min(_TASK_SECONDS, (settings.time_limit or math.inf) / 3) * settings.cpus_per_task
        usual = min(math.ceil(sum(job.seconds for job in jobs) / aim), _MOST_TASKS)
        counts[settings] = settings.tasks or usual
    total = asked or sum(counts.values())
    if cap := min((each.max_queued for each in groups if each.max_queued), default=None):
        room = cap - 1 - (client.own_job_count() if ask_slurm else 0)  # one is for `aggregate`
        if room < len(groups):
            raise SlfvError(
                f"slurm.max_queued = {cap} leaves no room for tasks and their aggregate job; "
                "wait for some of your jobs to end, or raise it"
            )
        total = min(total, room)
    # Each group gets one task, and its part of the rest.
    spare, weight = max(total - len(counts), 0), sum(counts.values())
    if total != weight:
        counts = {each: 1 + spare * count // weight for each, count in counts.items()}
    return {each: min(count, replicate_count(groups[each])) for each, count in counts.items()}


def _warn_if_too_long(tasks: list[list[Job]], settings: SlurmSettings) -> None:
    longest = max(task_seconds(task, settings.cpus_per_task) for task in tasks)
    if longest > (settings.time_limit or math.inf):
        log.warning(
            "a task needs about %s, more than slurm.time; it will save its work and requeue up "
            "to %s, and `submit` finishes what is left",
            *(duration_text(longest), counted(settings.requeues, "time")),
        )
