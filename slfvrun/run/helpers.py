"""Independent pieces of work, shared among forked helper processes where that is safe."""

import contextlib
import gc
import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from typing import Any, TypeVar

from slfvrun.engine.toolchain import COMPILATION_LISTENERS
from slfvrun.machine import allowed_cpus, end_with_parent
from slfvrun.run.progress import Progress, when_compiling

_MOST_HELPERS = 8

Result = TypeVar("Result")

_helpers_pieces: Sequence[Callable[[], Any]] = ()  # set only in a helper; they cannot be pickled


def do_all(
    pieces: Sequence[Callable[[], Result]],
    *,
    things: str,
    progress: bool,
    weights: Sequence[float] | None = None,
) -> list[Result]:
    """The pieces' results, in order. A piece may be done twice, so it must change nothing."""
    weights = weights or [1.0] * len(pieces)
    results: dict[int, Result] = {}
    shown = Progress(len(pieces), sum(weights), shown=progress and bool(pieces), things=things)

    def finished(number: int, result: Result) -> None:
        results[number] = result
        shown.advance(1, weights[number])

    helpers = min(allowed_cpus(), _MOST_HELPERS, len(pieces))
    with contextlib.closing(shown), when_compiling(shown.compiling):
        if helpers > 1 and _may_fork():
            # What is left is done below, where a piece's own fault is raised with its cause.
            with contextlib.suppress(Exception):
                _do_with_helpers(pieces, helpers, finished, compiling=shown.compiling)
        for number, piece in enumerate(pieces):
            if number not in results:
                finished(number, piece())
    return [results[number] for number in range(len(pieces))]


def _may_fork() -> bool:
    """A daemon may have no children, and a thread's would inherit locks that other threads hold.

    Unlike a worker, a helper cannot be started afresh, so it is forked even in a notebook.
    """
    return (
        sys.platform == "linux"
        and not multiprocessing.current_process().daemon
        and threading.current_thread() is threading.main_thread()
    )


def _do_with_helpers(
    pieces: Sequence[Callable[[], Result]],
    helpers: int,
    finished: Callable[[int, Result], None],
    compiling: Callable[[], None],
) -> None:
    context = multiprocessing.get_context("fork")
    is_compiling = context.RawValue("b", False)
    pool = futures.ProcessPoolExecutor(
        max_workers=helpers,
        mp_context=context,
        initializer=_start_helper,
        initargs=(pieces, is_compiling),
    )
    with pool, _ending_new_children_on_failure():
        waiting = {pool.submit(_do_in_helper, number): number for number in range(len(pieces))}
        while waiting:
            done, _ = futures.wait(waiting, timeout=0.2, return_when=futures.FIRST_COMPLETED)
            if is_compiling.value:
                compiling()
            for future in done:
                finished(waiting.pop(future), future.result())


@contextlib.contextmanager
def _ending_new_children_on_failure() -> Iterator[None]:
    """Or Ctrl-C would wait for every piece."""
    callers = set(multiprocessing.active_children())
    try:
        yield
    except BaseException:
        for helper in set(multiprocessing.active_children()) - callers:
            helper.kill()
        raise


def _start_helper(pieces: Sequence[Callable[[], Any]], is_compiling: Any) -> None:
    global _helpers_pieces
    _helpers_pieces = pieces
    COMPILATION_LISTENERS[:] = [lambda: setattr(is_compiling, "value", True)]
    gc.freeze()  # or each collection would walk, and so copy, all that it inherited
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with_parent(signal.SIGKILL)


def _do_in_helper(number: int) -> Any:
    return _helpers_pieces[number]()
