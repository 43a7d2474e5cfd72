"""Saving into a folder that is renamed or moved while the work runs.

Writing to its old path would start a second copy of the experiment there. On Linux, /proc gives
an open folder a path that always leads to it.
"""

import contextlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.errors import SlfvError, for_caller
from slfvrun.paths import is_same_folder
from slfvrun.run.jobs import Job
from slfvrun.store.layout import Folder


@dataclass(frozen=True)
class _FollowedFolder(Folder):
    handle: Path

    @property
    def shards(self) -> Path:
        return self._now().shards

    @property
    def checkpoints(self) -> Path:
        return self._now().checkpoints

    def _now(self) -> Folder:
        is_orphan = not self.handle.is_symlink()  # the process that opened it was killed
        if is_orphan or is_same_folder(self.path, self.handle):
            return Folder(self.path)
        if not self.handle.exists() or self.handle.stat().st_nlink == 0:
            remedy = for_caller(
                command="`slfvrun status` on its new place says how to go on",
                python="call `simulate` again, with its new place as `out`",
            )
            raise SlfvError(f"{self.path} was deleted, or moved to another disk; {remedy}")
        return Folder(self.handle)


@contextlib.contextmanager
def following_moves(jobs: Sequence[Job]) -> Iterator[list[Job]]:
    with contextlib.ExitStack() as stack:
        followed = {}
        for folder in {job.folder for job in jobs}:
            descriptor = os.open(folder.path, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            handle = Path(f"/proc/{os.getpid()}/fd/{descriptor}")
            if is_same_folder(folder.path, handle):
                followed[folder] = _FollowedFolder(folder.path, handle)
        yield [replace(job, folder=followed.get(job.folder, job.folder)) for job in jobs]
