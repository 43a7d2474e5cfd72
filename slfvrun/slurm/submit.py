"""`submit`: queue whatever is not done, queued or running, and an `aggregate` after it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.config.slurm import Change, Site, SlurmSettings, named_site, usual_site, with_site
from slfvrun.errors import InputError, SlfvError
from slfvrun.run.jobs import Job, all_jobs, registered
from slfvrun.slurm import client
from slfvrun.slurm.cancel import withdraw
from slfvrun.slurm.commands import SlurmError
from slfvrun.slurm.draft import Draft, make_draft
from slfvrun.slurm.environment import chosen_clusters, filled_in
from slfvrun.slurm.last_submit import LastSubmit, change_since_last_submit, write_last_submit
from slfvrun.slurm.obstacles import remedy_for_refusal, settings_prefix
from slfvrun.slurm.plan import Plan, freeze
from slfvrun.slurm.submission import AGGREGATE, JobId, Refusal, submissions_of
from slfvrun.store.atomic import publish, taking_turns
from slfvrun.store.layout import Folder, check_can_hold

Tell = Callable[[str], None]


@dataclass(frozen=True)
class Request:
    experiments: Sequence[Experiment]
    out: Path
    tasks: int | None = None
    site: Path | None = None
    release: bool = False  # jobs that are held
    keep_queued: bool = False  # even jobs whose settings have changed

    def site_of(self, experiment: Experiment) -> Site | None:
        if experiment.site and not self.site:
            return experiment.site
        return named_site(self.site)

    def settings(self) -> dict[str, SlurmSettings]:
        return {
            each.name: filled_in(with_site(each.slurm, self.site_of(each)))
            for each in self.experiments
        }

    def changes(self) -> dict[Path, Change]:
        found = {}
        for each in () if self.keep_queued else self.experiments:
            path = (self.out / each.name).resolve()
            found[path] = change_since_last_submit(Folder(path), each, self.site_of(each))
        return found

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
    settings = request.settings()
    return make_draft(jobs, request.out, settings, request.changes(), request.tasks, for_real=False)


def submit(request: Request, tell: Tell) -> Draft:
    """`tell` hears of each change to the queue as soon as it is made."""
    jobs = request.checked_jobs()
    client.own_job_count(chosen_clusters()[0])  # fails early where there is no SLURM
    with taking_turns(submissions_of(request.out), patience=120):  # or two would queue one job
        changes = request.changes()  # before the manifests forget the earlier flags
        jobs = registered(jobs, request.experiments, request.out)
        settings = request.settings()
        draft = make_draft(jobs, request.out, settings, changes, request.tasks, for_real=True)
        if draft.replaced:
            withdraw(draft.replaced)
            tell(f"cancelled {draft.describe_replaced()}")
        _report_or_release(draft, request.release, tell)
        if draft.scripts:
            _remember(request)
            draft.submission.write_plan(freeze(draft.submission, Plan(draft.arrays)))
            _queue(draft, tell)
    return draft


def _report_or_release(draft: Draft, release: bool, tell: Tell) -> None:
    for stuck, tasks in draft.stuck.items():
        entries = [task.entry for task in tasks if task.entry]
        first = entries[0]
        # Some holds show only as free text, and releasing a job that is not held does nothing.
        if not (release and first.waiting and first.remark) or first.reason == "JobHeldAdmin":
            tell(str(stuck))
            continue
        try:
            client.release(entries)
            tell(f"released job {stuck.job}" + ("" if first.held else ", if it was held"))
        except SlurmError as error:
            tell(f"job {stuck.job} was not released: {error}")


def _remember(request: Request) -> None:
    for experiment in request.experiments:
        path = request.out.resolve() / experiment.name
        last = LastSubmit(
            path=path,
            source=experiment.source,
            slurm=experiment.slurm,
            site=request.site_of(experiment),
            usual_site=None if request.site_of(experiment) else usual_site(),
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
    remedy = remedy_for_refusal(str(error), part, draft.scripts[part])
    draft.submission.note_refusal(part, Refusal(str(error), remedy))
    so_far = f"Only these jobs were queued: {numbers}" if queued else "Nothing was queued"
    usual = f"--set {settings_prefix(part)}KEY=VALUE, or slurm.max_queued for a limit on jobs"
    hint = f"try --set {remedy}" if remedy else f"change a setting with {usual}"
    return SlfvError(
        f"{error}\n{so_far}. Mend the cause ({hint}), and the same command submits the rest. "
        f"The refused script is {draft.submission.script(part)}"
    )
