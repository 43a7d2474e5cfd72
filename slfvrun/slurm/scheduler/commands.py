"""Running one of SLURM's commands, and trying again while its controller is busy."""

import contextlib
import os
import re
import time
from collections.abc import Callable, Collection, Sequence
from subprocess import DEVNULL, PIPE, CompletedProcess, Popen, TimeoutExpired
from typing import TypeVar

from slfvrun.errors import SlfvError
from slfvrun.slurm.scheduler.environment import environment_for

T = TypeVar("T")

RETRY_PAUSES = (0.5, 1, 2, 4)  # seconds between attempts
TIMEOUT = 60  # seconds for one attempt; once the attempts total this long, the next is the last
FULL_QUEUE_TIMEOUT = 10  # seconds for an sbatch that finds the queue full, and would retry for long

_BUSY_CONTROLLER = re.compile(
    "timed out|unable to contact|try again|temporarily|standby mode|zero bytes"
    "|communication .* failure|connection (refused|reset)|can't be reached now|not connected"
    "|message (send|receive) failure|please retry"
    "|unexpected message received",  # a time-out, before SLURM 23.11.9
    re.IGNORECASE,
)


class SlurmError(SlfvError):
    """One of SLURM's commands failed, though it may have had its effect all the same.

    `output` has what it said, without any words of ours.
    """

    def __init__(self, message: str, output: str = "") -> None:
        super().__init__(message)
        self.output = output


class ControllerBusy(SlurmError):
    """A command could not reach SLURM's controller in time, and is worth another attempt."""


def retry_while_busy(attempt: Callable[[], T]) -> T:
    """Return the result of an attempt, which is repeated a few times if the controller is busy."""
    deadline = time.monotonic() + TIMEOUT
    for pause in RETRY_PAUSES:
        with contextlib.suppress(ControllerBusy):
            return attempt()
        time.sleep(pause)
        if time.monotonic() > deadline:
            break
    return attempt()


def call_once(command: Sequence[str], fixed_options: Collection[str] = ()) -> str:
    """Return the output of one attempt at a command.

    `fixed_options` names the options of sbatch that no environment variable may override.
    """
    result = run_process(command, environment_for(command[0], fixed_options))
    if result.returncode == 0:
        return result.stdout
    complaint = _one_line(result.stderr)
    failure = ControllerBusy if _BUSY_CONTROLLER.search(result.stderr) else SlurmError
    raise failure(f"{command[0]} failed: {complaint or f'status {result.returncode}'}", complaint)


def run_process(command: Sequence[str], env: dict[str, str]) -> CompletedProcess[str]:
    """Run a command to its end, or kill it and raise SlurmError if it takes too long."""
    try:
        process = Popen(command, env=env, stdin=DEVNULL, stdout=PIPE, stderr=PIPE)
    except FileNotFoundError:
        remedy = "run this on a cluster's login node, or use `slfvrun simulate` here"
        raise SlurmError(f"{command[0]} was not found; {remedy}") from None
    except OSError as error:
        raise SlurmError(f"{command[0]} cannot be run: {error.strerror}") from None
    with process:
        try:
            stdout, stderr = _wait_for(process, command[0])
        finally:
            process.kill()
    output = os.fsdecode(stdout)  # the names of other users' jobs can be in any encoding
    return CompletedProcess(command, process.returncode, output, stderr.decode(errors="replace"))


def _wait_for(process: Popen[bytes], program: str) -> tuple[bytes, bytes]:
    """Return a process's stdout and stderr. Give up early if it says that it is retrying."""
    complaint = ""
    for seconds in (FULL_QUEUE_TIMEOUT, TIMEOUT - FULL_QUEUE_TIMEOUT):
        try:
            return process.communicate(timeout=seconds)
        except TimeoutExpired as expired:
            complaint = _one_line((expired.stderr or b"").decode(errors="replace"))
        if "retrying" in complaint:
            break
    outcome = f"did not finish, and said: {complaint}" if complaint else "did not answer"
    raise SlurmError(f"{program} {outcome}", complaint)


def _one_line(text: str) -> str:
    return " ".join(text.split())
