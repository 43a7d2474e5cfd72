"""Which array task this process is, and holding back its time-limit warning.

The warning is the SIGUSR1 that SLURM sends shortly before the limit. A task must block it as soon
as it starts, so this module imports nothing that is slow to load.
"""

import os
import re
import signal
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class ArrayTask:
    """One task of a SLURM array."""

    # The array's job number, or nothing if it is unknown. SLURM_JOB_ID would not do: for the last
    # task it is the array's number, and to requeue that would requeue every task.
    array_id: str
    number: int

    @classmethod
    def current(cls) -> Self | None:
        """Return the task that this process runs in, if any."""
        number = os.environ.get("SLURM_ARRAY_TASK_ID", "")
        if not re.fullmatch("[0-9]{1,9}", number):
            return None
        array_id = os.environ.get("SLURM_ARRAY_JOB_ID", "")
        return cls(array_id if re.fullmatch("[0-9]{1,10}", array_id) else "", int(number))


def defer_time_limit_warning() -> None:
    """Block SLURM's warning signal, until the task has loaded enough to requeue itself."""
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
