"""`submit`: queue job arrays for whatever is not done, queued or running."""

from collections.abc import Callable

from slfvrun.errors import InputError, SlfvError
from slfvrun.lock import directory_lock
from slfvrun.run.workloads import all_workloads, register_workloads
from slfvrun.slurm.records.last_submit import new_record, write_last_submit
from slfvrun.slurm.records.plan import Plan, write_plan
from slfvrun.slurm.records.submission import AGGREGATE, Refusal, can_hold_logs, submissions_folder
from slfvrun.slurm.scheduler import client
from slfvrun.slurm.scheduler.commands import SlurmError
from slfvrun.slurm.scheduler.environment import fill_from_variables, target_clusters
from slfvrun.slurm.submitting.prepare import PreparedSubmission, SubmitRequest, prepare_submission
from slfvrun.slurm.submitting.replacing import settings_changes
from slfvrun.slurm.tracking.advice import remedy_for_refusal, section_key
from slfvrun.slurm.tracking.cancel import cancel_tasks
from slfvrun.store.atomic import write_atomically
from slfvrun.store.layout import check_output_folder

Printer = Callable[[str], None]


def submit_study(request: SubmitRequest, say: Printer) -> None:
    """Carry out a request, and `say` each change to the queue as soon as it is made."""
    experiments = request.experiments
    # Each record says where one experiment's SLURM settings come from.
    records = [new_record(experiment, request.out, request.site_file) for experiment in experiments]
    settings = {record.path.name: fill_from_variables(record.settings) for record in records}
    check_output_folder(request.out)
    if not can_hold_logs(request.out):
        raise InputError("SLURM cannot log to a path with a backslash or line break; change --out")
    workloads = all_workloads(experiments, request.out)
    # A change of settings replaces waiting jobs, so with --keep-queued we look for no change.
    to_compare = [] if request.keep_queued else records
    if request.dry_run:
        prepared = prepare_submission(request, workloads, settings, settings_changes(to_compare))
        _show(prepared, say)
    else:
        client.count_user_jobs(target_clusters()[0])  # this fails early where there is no SLURM
        # Without the lock, two commands at once would queue the same replicates.
        with directory_lock(submissions_folder(request.out), stale_after=120):
            changes = settings_changes(to_compare)  # before registering overwrites the old flags
            workloads = register_workloads(workloads, experiments, request.out)
            prepared = prepare_submission(request, workloads, settings, changes)
            _replace_or_release(prepared, request.release, say)
            if prepared.scripts:
                for record in records:
                    write_last_submit(record)
                _queue_scripts(prepared, say)
    if not prepared.scripts:
        say("Nothing to submit: every replicate is done, queued or running.")


def _show(prepared: PreparedSubmission, say: Printer) -> None:
    """Say what would be cancelled, and show the scripts that would be queued."""
    if prepared.replaced:
        say(f"# First cancels {prepared.describe_replaced()}.")
    for number, (name, script) in enumerate(prepared.scripts.items()):
        follows_an_array = number > 0 or prepared.earlier_arrays
        waits = prepared.is_throttled and name != AGGREGATE and follows_an_array
        when = ", after the earlier arrays" if waits else ""
        say(f"# {name}.sh: {prepared.describe_script(name)}{when}\n{script.text}")


def _replace_or_release(prepared: PreparedSubmission, release: bool, say: Printer) -> None:
    """Cancel the jobs that are replaced, and report or release those that are stuck."""
    if prepared.replaced:
        cancel_tasks(prepared.replaced)
        say(f"cancelled {prepared.describe_replaced()}")
    for stuck, tasks in prepared.stuck.items():
        entry = tasks[0].entry
        # Some holds show only as free text, and releasing a job that is not held does nothing.
        can_release = entry.is_waiting and entry.hindrance and not entry.is_held_by_admin
        if not (release and can_release):
            say(str(stuck))
            continue
        try:
            client.release([task.entry for task in tasks])
            say(f"released job {stuck.job}" + ("" if entry.is_held else ", if it was held"))
        except SlurmError as error:
            say(f"job {stuck.job} was not released: {error}")


def _queue_scripts(prepared: PreparedSubmission, say: Printer) -> None:
    """Write the plan and the scripts, and hand each script to sbatch until one is refused."""
    submission = prepared.submission
    write_plan(submission, Plan(prepared.arrays))
    queued: list[client.JobId] = []
    for name, script in prepared.scripts.items():
        write_atomically(submission.script_path(name), script.text)
        try:
            job_id = _sbatch(prepared, name, queued)
        except SlurmError as error:
            remedy = remedy_for_refusal(error.output, name, script)
            submission.record_refusal(name, Refusal(str(error), remedy))
            raise SlfvError(
                f"{error}\n{_advice_on_refusal(name, remedy, queued)} "
                f"The refused script is {submission.script_path(name)}"
            ) from None
        queued.append(job_id)
        submission.record_job_id(name, job_id)
        say(f"queued job {job_id.number}: {prepared.describe_script(name)}")


def _sbatch(prepared: PreparedSubmission, name: str, queued: list[client.JobId]) -> client.JobId:
    """Queue one script, to wait if need be for the earlier arrays and those just `queued`."""
    before = [*prepared.earlier_arrays, *queued]
    # A job can wait only for jobs on its own cluster, so it joins the cluster of the last one.
    joins_last = bool(queued) or (name == AGGREGATE and bool(before))
    clusters = [before[-1].cluster] if joins_last else target_clusters()
    awaited = [job_id.number for job_id in before if [job_id.cluster] == clusters]
    options = prepared.scripts[name].options
    flags = {"clusters": clusters[0]} if joins_last else {}
    if awaited and (prepared.is_throttled or name == AGGREGATE):
        flags["dependency"] = f"afterany:{':'.join(awaited)}"
        if options.get("dependency"):  # our flag replaces the script's line
            flags["dependency"] += f",{options['dependency']}"
    path = prepared.submission.script_path(name)
    return client.sbatch(path, prepared.submission.job_name(name), options, flags, clusters)


def _advice_on_refusal(script_name: str, remedy: str, queued: list[client.JobId]) -> str:
    numbers = ", ".join(job_id.number for job_id in queued)
    outcome = f"Only these jobs were queued: {numbers}" if queued else "Nothing was queued"
    general = f"--set {section_key(script_name)}.KEY=VALUE, or slurm.max_queued for a limit on jobs"
    hint = f"try --set {remedy}" if remedy else f"change a setting with {general}"
    return f"{outcome}. Fix the cause ({hint}), and the same command submits the rest."
