"""The command that brings a results folder closer to its tables.

It names folders and never a config, which may since have been edited, renamed or deleted.
It never proposes to give up a job that could still run: for one in doubt, the command is `status`.
"""

import shlex
from dataclasses import dataclass
from pathlib import Path

from slfvrun.slurm import client
from slfvrun.slurm.last_submit import read_last_submit
from slfvrun.slurm.queue import Task, results_folders
from slfvrun.slurm.submission import Submission, results_folder
from slfvrun.slurm.submit import can_log_to
from slfvrun.store.layout import Folder


@dataclass(frozen=True)
class Situation:
    root: Path
    folders: list[Folder]
    unfinished: list[Folder]  # with replicates that no job holds, or a manifest to rebuild
    under_way: bool
    stuck: list[Task]
    queued: list[Task]
    settings: list[str]  # KEY=VALUE changes that failed or refused jobs call for
    failed_aggregates: int  # in a row


def command_text(verb: str, paths: list[Path], flags: list[str] | None = None) -> str:
    # Neither an option nor a home folder, whatever it starts with.
    words = [f"./{path}" if str(path).startswith(("-", "~")) else str(path) for path in paths]
    return shlex.join(["slfvrun", verb, *words, *(flags or [])])


def next_command(situation: Situation) -> str:
    root = [situation.root]
    flags = _flags(situation)
    if any(task.is_orphaned or _is_held(task) for task in situation.stuck):
        return command_text("submit", root, flags)
    if situation.unfinished:
        paths = [folder.path for folder in situation.unfinished]
        if situation.unfinished == situation.folders:
            paths = root
        if _belongs_on_cluster(situation.unfinished):
            return command_text("submit", paths, flags)
        return command_text("simulate", paths)
    if situation.under_way:
        return command_text("status", root)
    # After a second failure, a third job is less likely to help than running it here.
    if situation.failed_aggregates == 1 and _belongs_on_cluster(situation.folders):
        return command_text("submit", root, flags)
    return command_text("aggregate", root)


def _is_held(task: Task) -> bool:
    return bool(task.entry and task.entry.held and (task.jobs or task.is_aggregate))


def _flags(situation: Situation) -> list[str]:
    flags = [word for setting in dict.fromkeys(situation.settings) for word in ("--set", setting)]
    if flags and situation.queued:
        flags.append("--keep-queued")
    if any(_is_held(task) and not task.is_orphaned for task in situation.stuck):
        flags.append("--release")
    return flags


def _belongs_on_cluster(folders: list[Folder]) -> bool:
    was_submitted = any(map(read_last_submit, folders)) or any(
        map(Submission.all_in, results_folders(folders))
    )
    can_log = all(can_log_to(results_folder(folder.path)) for folder in folders)
    return was_submitted and can_log and client.available()
