"""Saving into an experiment's folder even if it is renamed or moved while the work runs.

Writing to its old path would start a second copy of the experiment there, with no record of its
seed or cases. On Linux, /proc gives an open folder a path that always leads to it.
"""

import contextlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.errors import SlfvError, for_caller
from slfvrun.paths import is_same_folder
from slfvrun.run.workloads import Workload
from slfvrun.store.layout import ExperimentFolder


@dataclass(frozen=True)
class _FollowedFolder(ExperimentFolder):
    """An experiment's folder whose contents are looked for wherever it has gone."""

    proc_path: Path  # the link in /proc to the open folder

    def _location(self) -> Path:
        """Return a path that leads to the folder now, for writing shards and checkpoints."""
        # The link is gone if the process that opened the folder was killed.
        if not self.proc_path.is_symlink() or is_same_folder(self.path, self.proc_path):
            return self.path
        if not self.proc_path.exists() or self.proc_path.stat().st_nlink == 0:
            remedy = for_caller(
                command="if it was moved, run `slfvrun status` on the new path to see what to do",
                python="if it was moved, call `simulate` again with the new path as `out`",
            )
            raise SlfvError(f"{self.path} was deleted, or moved to another disk; {remedy}")
        return self.proc_path


@contextlib.contextmanager
def following_moved_folders(workloads: Sequence[Workload]) -> Iterator[list[Workload]]:
    """Yield copies of the workloads that follow their folders for as long as the block lasts."""
    with contextlib.ExitStack() as stack:
        followed = {workload.folder: workload.folder for workload in workloads}
        for folder in followed:
            descriptor = os.open(folder.path, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            proc_path = Path(f"/proc/{os.getpid()}/fd/{descriptor}")
            if is_same_folder(folder.path, proc_path):  # false on a system without /proc
                followed[folder] = _FollowedFolder(folder.path, proc_path)
        yield [replace(workload, folder=followed[workload.folder]) for workload in workloads]
