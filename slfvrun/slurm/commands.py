"""Running one of SLURM's commands, on a controller that may be busy."""

import os
import re
import subprocess
import time
from collections.abc import Collection, Iterator, Sequence

from slfvrun.errors import SlfvError
from slfvrun.slurm.environment import command_environment

PAUSES = (0.5, 1, 2, 4)  # seconds between attempts
PATIENCE = 60  # seconds for one attempt, and after which no other starts
PATIENCE_WHEN_REFUSED = 10  # at a full queue, sbatch says so and goes on trying for minutes

_TRANSIENT = re.compile(
    "timed out|unable to contact|try again|temporarily|standby mode|zero bytes"
    "|communication .* failure|connection (refused|reset)|can't be reached now|not connected",
    re.IGNORECASE,
)


class SlurmError(SlfvError):
    """A command was refused."""


class NoAnswer(SlurmError):
    """A command may or may not have had its effect."""


class Transient(NoAnswer):
    """Likewise, and it is worth another attempt."""


def attempts() -> Iterator[bool]:
    """Pauses between attempts, and tells each whether it is the last."""
    deadline = time.monotonic() + PATIENCE
    for pause in PAUSES:
        yield False
        time.sleep(pause)
        if time.monotonic() > deadline:
            break
    yield True


def call(command: Sequence[str]) -> str:
    """The output of a command that is safe to repeat."""
    for last in attempts():
        try:
            return call_once(command)
        except Transient:
            if last:
                raise
    raise AssertionError("the last attempt returns or raises")


def call_once(command: Sequence[str], without: Collection[str] = ()) -> str:
    """`without` names variables that the command must not see."""
    done = run(command, command_environment(command[0], without))
    if done.returncode == 0:
        return done.stdout
    message = f"{command[0]} failed: {_one_line(done.stderr) or f'status {done.returncode}'}"
    raise Transient(message) if _TRANSIENT.search(done.stderr) else SlurmError(message)


def run(command: Sequence[str], environment: dict[str, str]) -> subprocess.CompletedProcess[str]:
    try:
        process = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
    except FileNotFoundError:
        remedy = "run this on a cluster's login node, or use `slfvrun simulate` here"
        raise SlurmError(f"{command[0]} was not found; {remedy}") from None
    except OSError as error:
        raise SlurmError(f"{command[0]} cannot be run: {error.strerror}") from None
    with process:
        try:
            output, errors = _wait_for(process, command[0])
        finally:
            process.kill()
    # Other jobs' names can be in any encoding.
    return subprocess.CompletedProcess(
        command, process.returncode, os.fsdecode(output), errors.decode(errors="replace")
    )


def _wait_for(process: subprocess.Popen[bytes], name: str) -> tuple[bytes, bytes]:
    said = ""
    for seconds in (PATIENCE_WHEN_REFUSED, PATIENCE - PATIENCE_WHEN_REFUSED):
        try:
            return process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired as expired:
            said = _one_line((expired.stderr or b"").decode(errors="replace"))
        if "retrying" in said:
            break
    raise NoAnswer(f"{name} did not finish, and said: {said}" if said else f"{name} did not answer")


def _one_line(text: str) -> str:
    return " ".join(text.split())
