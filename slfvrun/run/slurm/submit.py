"""`submit`: queue whatever is not done, queued or running, and an `aggregate` after it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.config.slurm import Site, SlurmSettings, named_site, with_site
from slfvrun.errors import InputError, SlfvError
from slfvrun.run.jobs import Job, all_jobs, registered
from slfvrun.run.slurm import client
from slfvrun.run.slurm.cancel import withdraw
from slfvrun.run.slurm.commands import SlurmError
from slfvrun.run.slurm.draft import Draft, make_draft
from slfvrun.run.slurm.environment import chosen_clusters, filled_in
from slfvrun.run.slurm.limits import Cluster
from slfvrun.run.slurm.obstacles import TOO_MANY_JOBS, Kind, changes_for
from slfvrun.run.slurm.plan import Plan, freeze
from slfvrun.store.atomic import publish, taking_turns
from slfvrun.store.last_submit import LastSubmit, write_last_submit
from slfvrun.store.layout import Folder, check_can_hold
from slfvrun.store.submission import AGGREGATE, JobId, submissions_of
from slfvrun.text import counted

Tell = Callable[[str], None]


@dataclass(frozen=True)
class Request:
    experiments: Sequence[Experiment]
    out: Path
    tasks: int | None = None
    site: Path | None = None
    release: bool = False  # jobs that are held

    def site_of(self, experiment: Experiment) -> Site | None:
        if experiment.site and not self.site:
            return experiment.site
        return named_site(self.site)

    def settings(self) -> dict[str, SlurmSettings]:
        return {
            each.name: filled_in(with_site(each.slurm, self.site_of(each)))
            for each in self.experiments
        }

    def checked_jobs(self) -> list[Job]:
        self.settings()
        check_can_hold(self.out)
        if not can_log_to(self.out):
            raise InputError(
                "SLURM cannot log to a path with a backslash or line break; change --out"
            )
        return all_jobs(self.experiments, self.out)


def can_log_to(results: Path) -> bool:
    path = str(results.resolve())
    return path.isprintable() and "\\" not in path


def preview(request: Request) -> Draft:
    """Writes nothing, and works without SLURM."""
    jobs = request.checked_jobs()
    return make_draft(jobs, request.out, request.settings(), request.tasks, for_real=False)


def submit(request: Request, tell: Tell) -> Draft:
    """`tell` hears of each change to the queue as soon as it is made."""
    jobs = request.checked_jobs()
    client.own_job_count(chosen_clusters()[0])  # fails early where there is no SLURM
    with taking_turns(submissions_of(request.out), patience=120):  # or two would queue one job
        jobs = registered(jobs, request.experiments, request.out)
        draft = make_draft(jobs, request.out, request.settings(), request.tasks, for_real=True)
        if draft.replaced:
            withdraw(draft.replaced)
            tell(f"cancelled {counted(len(draft.replaced), 'job')} that could not start")
        _deal_with_holds(draft, request.release, tell)
        if draft.scripts:
            _remember(request)
            draft.submission.write_plan(freeze(draft.submission, Plan(draft.arrays)))
            _queue(draft, tell)
    return draft


def _deal_with_holds(draft: Draft, release: bool, tell: Tell) -> None:
    replaced = {task.entry for task in draft.replaced}
    for obstacle in draft.obstacles:
        if obstacle.tasks[0].entry in replaced:
            continue
        if release and obstacle.kind == Kind.HELD:
            client.release(obstacle.job)
            tell(f"released job {obstacle.job.number}")
        else:
            tell(str(obstacle.report()))


def _remember(request: Request) -> None:
    for experiment in request.experiments:
        path = request.out.resolve() / experiment.name
        last = LastSubmit(
            path=path,
            source=experiment.source,
            slurm=experiment.slurm,
            site=request.site_of(experiment),
        )
        write_last_submit(Folder(path), last)


def _queue(draft: Draft, tell: Tell) -> None:
    queued: list[JobId] = []
    for part, script in draft.scripts.items():
        publish(draft.submission.script(part), script.text)
        try:
            job = _sbatch(draft, part, queued)
        except SlurmError as error:
            raise _failure(draft, part, queued, error) from None
        queued.append(job)
        draft.submission.note_id(part, job)
        tell(f"queued job {job.number}: {draft.describe(part)}")


def _sbatch(draft: Draft, part: str, queued: list[JobId]) -> JobId:
    before = [*draft.earlier, *queued]
    # A job can wait only for those on its own cluster, so it joins the last of them.
    pinned = bool(queued) or (part == AGGREGATE and bool(before))
    clusters = [before[-1].cluster] if pinned else chosen_clusters()
    after = [job.number for job in before if [job.cluster] == clusters]
    options = draft.scripts[part].options
    dependency = ""
    if after and (draft.in_turn or part == AGGREGATE):
        dependency = f"afterany:{':'.join(after)}"
        if options.get("dependency"):  # our flag replaces the script's line
            dependency += f",{options['dependency']}"
    return client.sbatch(
        script=draft.submission.script(part),
        name=draft.submission.job_name(part),
        settled=options,
        dependency=dependency,
        clusters=clusters,
        pinned=pinned,
    )


def _failure(draft: Draft, part: str, queued: list[JobId], error: SlurmError) -> SlfvError:
    numbers = ", ".join(job.number for job in queued)
    if isinstance(error, client.MaybeQueued):
        return SlfvError(
            f"{error}\nThe job may have been queued all the same. When SLURM answers again, "
            "the same command submits only what is missing."
        )
    draft.submission.note_refusal(part, str(error))
    so_far = f"Only these jobs were queued: {numbers}" if queued else "Nothing was queued"
    changes = changes_for(str(error), draft.submission, part, Cluster(chosen_clusters()[0]))
    hints = [f"try --set {' --set '.join(changes)}"] if changes else []
    if re.search(TOO_MANY_JOBS, str(error)):
        hints.append("set slurm.max_queued")
    how = f" ({', or '.join(hints)})" if hints else ""
    return SlfvError(
        f"{error}\n{so_far}. Mend the cause{how}, and the same command submits the rest."
    )
