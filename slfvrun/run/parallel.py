"""Calling independent functions on several cores, for analysis, figures and pilots.

The functions may not be picklable, so they are run in forked children. A process that cannot fork
safely, such as a notebook's with its threads, calls them all itself.
"""

import contextlib
import logging
import multiprocessing
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from slfvrun.machine import allowed_cpus
from slfvrun.run import launch
from slfvrun.run.child import Child
from slfvrun.run.progress import Progress, when_compiling

_MOST_CHILDREN = 8

Result = TypeVar("Result")

log = logging.getLogger(__name__)


def call_in_parallel(
    functions: Sequence[Callable[[], Result]],
    *,
    noun: str,
    progress: bool,
    weights: Sequence[float] | None = None,
    at_once: int | None = None,
) -> list[Result]:
    """Return the functions' results in order, or raise the first exception that one raises.

    If a child is killed, its function is called again here, so no function may have side effects.
    Progress is counted in `noun`, such as "figures", and `weights` are the relative costs.
    """
    weights = weights or [1.0] * len(functions)
    results: dict[int, Result] = {}
    bar = Progress(len(functions), sum(weights), shown=progress and bool(functions), noun=noun)

    def record(number: int, result: Result) -> None:
        results[number] = result
        bar.advance(1, weights[number])

    with contextlib.closing(bar), when_compiling(bar.announce_compilation):
        _call_in_children(functions, record, min(at_once or _MOST_CHILDREN, _MOST_CHILDREN))
        for number, function in enumerate(functions):
            if number not in results:
                record(number, function())
    return [results[number] for number in range(len(functions))]


def _call_in_children(
    functions: Sequence[Callable[[], Result]], record: Callable[[int, Result], None], most: int
) -> None:
    """Record the results of as many of the functions as children can call, which may be none."""
    count = min(allowed_cpus(), most, len(functions))
    # If the caller runs us in a `multiprocessing` pool, that pool already uses the cores.
    if count <= 1 or not launch.can_fork() or multiprocessing.current_process().daemon:
        return
    with contextlib.closing(launch.Children(range(len(functions)))) as children:
        try:
            children.start(count, partial(_call_for_parent, functions))
        except OSError as error:
            log.warning(
                "cannot start a child process: %s; going on with fewer cores, "
                "so for speed raise the limits that `ulimit -a` shows",
                error.strerror,
            )
        while children:
            for message in children.receive():
                if isinstance(message, Exception):
                    raise message
                if isinstance(message, launch.EarlyExit):
                    log.warning(
                        "a child process %s, so its work is done again; "
                        "if this recurs, allow more memory",
                        message.description,
                    )
                else:
                    record(*message)


def _call_for_parent(functions: Sequence[Callable[[], Any]], child: Child) -> None:
    """Call each function whose number the parent hands out, and send back its result."""
    for number in iter(child.next_work, None):
        child.send((number, functions[number]()))
