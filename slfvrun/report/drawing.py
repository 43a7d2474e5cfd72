"""Drawing many plates, in helper processes where that is safe."""

import contextlib
import gc
import multiprocessing
import signal
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass

from slfvrun.machine import allowed_cpus, end_with_parent
from slfvrun.report.plates import Plate
from slfvrun.report.style import encoded, house_style

_MOST_HELPERS = 8

_helpers_plates: Sequence[Plate] = ()  # set only in a helper; plates cannot be pickled


@dataclass(frozen=True)
class Drawing:
    png: bytes
    pdf: bytes


def draw_all(plates: Sequence[Plate]) -> list[Drawing]:
    helpers = min(allowed_cpus(), _MOST_HELPERS, len(plates))
    with house_style():  # helpers inherit it
        if helpers > 1 and _may_fork():
            # If they cannot start, or one is killed, this process can still do the work.
            with contextlib.suppress(OSError, NotImplementedError, BrokenProcessPool):
                return _draw_with_helpers(plates, helpers)
        return [_draw(plate) for plate in plates]


def _may_fork() -> bool:
    """A daemon may have no children, and a thread's would inherit locks that other threads hold."""
    return (
        sys.platform == "linux"
        and not multiprocessing.current_process().daemon
        and threading.current_thread() is threading.main_thread()
    )


def _draw(plate: Plate) -> Drawing:
    figure = plate.draw()
    return Drawing(png=encoded(figure, "png"), pdf=encoded(figure, "pdf"))


def _draw_with_helpers(plates: Sequence[Plate], helpers: int) -> list[Drawing]:
    with ProcessPoolExecutor(
        max_workers=helpers,
        mp_context=multiprocessing.get_context("fork"),
        initializer=_start_helper,
        initargs=(plates,),
    ) as pool:
        return list(pool.map(_draw_in_helper, range(len(plates))))


def _start_helper(plates: Sequence[Plate]) -> None:
    global _helpers_plates
    _helpers_plates = plates
    gc.freeze()  # or each collection would walk, and so copy, all that it inherited
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with_parent(signal.SIGKILL)


def _draw_in_helper(number: int) -> Drawing:
    return _draw(_helpers_plates[number])
