"""The only jobs that `submit` cancels: waiting ones whose folder moved or settings changed."""

import logging
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.results.index import read_index
from slfvrun.slurm.records.last_submit import SubmitRecord, read_last_submit, section_from_flags
from slfvrun.slurm.records.script import lacks_setting
from slfvrun.slurm.settings.section import SlurmSettings, merge_sections, read_settings
from slfvrun.slurm.tracking.queue import LiveTask, QueueSnapshot
from slfvrun.store.layout import ExperimentFolder

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SettingsChange:
    """The settings that the user gave at the last `submit` and at this one.

    They include neither the default time and memory, nor any SBATCH_* variable.
    """

    before: SlurmSettings
    after: SlurmSettings

    def new_values(self, aggregate: bool) -> dict[str, str | None]:
        """Return the new value of each setting that changed, for the aggregate job or the tasks.

        The value is empty for a flag, and None for whatever is now left out.
        """
        before = _script_values(self.before, aggregate)
        after = _script_values(self.after, aggregate)
        return {name: after.get(name) for name, _ in before.items() ^ after.items()}


Changes = Mapping[Path, SettingsChange]  # by the experiment's resolved folder


def _script_values(settings: SlurmSettings, aggregate: bool) -> dict[str, str | None]:
    """Return the sbatch options and the `setup` lines that the settings put in a script."""
    options = settings.options_for(aggregate)
    options.pop("hold", None)  # a new job is not needed to hold one or release it
    values = {name: None if value is False else value or "" for name, value in options.items()}
    return {**values, "setup": "\n".join(settings.setup) or None}


def settings_changes(records: Iterable[SubmitRecord]) -> Changes:
    """Return the change in the settings of each experiment that is now being submitted."""
    return {record.path.resolve(): _settings_change(record) for record in records}


def _settings_change(current: SubmitRecord) -> SettingsChange:
    """Return what the user has changed between an experiment's last `submit` and the current one.

    Leaving out an earlier `--set` flag or site file does not count as a change. If the last submit
    has no record, only new `--set` flags count.
    """
    folder = ExperimentFolder(current.path.resolve())
    last = read_last_submit(folder)
    new_flags = section_from_flags(current.source) if current.source else current.section
    if last is None:
        stored = read_index(folder)
        old_flags = section_from_flags(stored.source) if stored else None
        all_flags = merge_sections(old_flags, new_flags)
        return SettingsChange(before=read_settings(old_flags), after=read_settings(all_flags))
    with_old_flags = merge_sections(current.section, section_from_flags(last.source))
    with_nothing_left_out = replace(
        current,
        section=merge_sections(with_old_flags, new_flags),
        named_site=current.named_site or last.named_site,
        default_site=current.default_site or last.default_site,
    )
    return SettingsChange(before=last.settings, after=with_nothing_left_out.settings)


def tasks_to_replace(queue: QueueSnapshot, folders: set[Path], changes: Changes) -> list[LiveTask]:
    """Return the tasks to cancel when the resolved `folders` are submitted, aggregate jobs last."""
    replaced: list[LiveTask] = []
    submissions_losing_tasks = set()
    for task in queue.live:
        if not task.entry.is_waiting:
            continue
        if task.is_aggregate:
            is_outdated = _is_outdated(task, task.submission.folders or folders, changes)
            # Without its tasks, an aggregate job would start at once, on unfinished results.
            if task.is_orphaned or task.submission in submissions_losing_tasks or is_outdated:
                replaced.append(task)
        elif _must_replace_array_task(task, folders, changes):
            replaced.append(task)
            submissions_losing_tasks.add(task.submission)
    return replaced


def _must_replace_array_task(task: LiveTask, folders: set[Path], changes: Changes) -> bool:
    if task.is_orphaned and task.concerns(folders):
        return True
    is_outdated = _is_outdated(task, task.folders, changes)
    if is_outdated and not task.folders <= folders:
        log.warning("task %s keeps its settings: it also serves another experiment", task.name)
        return False
    return is_outdated


def _is_outdated(task: LiveTask, folders: Collection[Path], changes: Changes) -> bool:
    """Return whether a setting of any of `folders` has changed to a value that the task lacks."""
    changed = [changes[path].new_values(task.is_aggregate) for path in folders if path in changes]
    # If the submission's plan.json is lost or damaged, we cannot tell what the task is for.
    if task.submission.plan is None or task.submission.plain_array or not any(changed):
        return False
    script = task.submission.script_text(task.script_name)
    return any(lacks_setting(script, name, values[name]) for values in changed for name in values)
