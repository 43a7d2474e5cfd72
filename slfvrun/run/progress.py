"""Counting finished work, and estimating the time left. `displays.py` shows the result."""

import contextlib
import time
from collections.abc import Callable, Iterator

from slfvrun.engine.compile.listeners import COMPILATION_LISTENERS
from slfvrun.errors import for_caller
from slfvrun.run.displays import Display, LogLines, open_display
from slfvrun.text import duration_text


class _NoticeOfCompiling:
    """The notice that a kernel is being compiled, which is shown at most once."""

    is_shown = False

    def show(self, display: Display) -> None:
        if not self.is_shown:
            self.is_shown = True
            display.announce(
                "compiling the kernel, which takes 3 to 20 s for each kind of model; "
                "later runs reuse it"
            )


_NOTICE_OF_THE_COMMAND = _NoticeOfCompiling()


def _notice_of_compiling() -> _NoticeOfCompiling:
    """Return the one notice of the whole command, or a new one for a call from Python."""
    return for_caller(command=_NOTICE_OF_THE_COMMAND, python=_NoticeOfCompiling())


class Progress:
    """The progress through `count` items, whose costs add up to `cost` in any unit.

    A failure to show it never stops the work.
    """

    def __init__(self, count: int, cost: float, shown: bool, noun: str = "replicates") -> None:
        self.count = count
        self.cost = cost
        self.noun = noun
        self.done = 0
        self.cost_done = 0.0
        # The time and the fraction done at the first advance. The pace is measured from there, to
        # leave out the time of starting up.
        self._first_advance: tuple[float, float] | None = None
        self._notice = _notice_of_compiling()
        self._display: Display | None = None
        if shown:
            with self._falling_back_to_lines():
                self._display = open_display(self._count_text())

    def advance(self, count: int, cost: float) -> None:
        """Note that `count` more items are finished, and that work worth `cost` is done."""
        self.done += count
        self.cost_done += cost
        if self._display and self.cost_done:
            fraction = min(self.cost_done / self.cost, 1.0)
            with self._falling_back_to_lines():
                self._display.show(fraction, self._count_text() + self._time_left_text(fraction))

    def announce_compilation(self) -> None:
        """Say that a kernel is being compiled, unless that has been said."""
        if self._display:
            with self._falling_back_to_lines():
                self._notice.show(self._display)

    def close(self) -> None:
        """Finish the display."""
        if self._display:
            with contextlib.suppress(Exception):
                self._display.close()

    def _count_text(self) -> str:
        return f"{self.done:,} of {self.count:,} {self.noun}"

    def _time_left_text(self, fraction: float) -> str:
        self._first_advance = self._first_advance or (time.monotonic(), fraction)
        first_time, first_fraction = self._first_advance
        elapsed = time.monotonic() - first_time
        if elapsed <= 0.5 or fraction <= first_fraction or self.done >= self.count:
            return ""
        seconds_left = elapsed * (1 - fraction) / (fraction - first_fraction)
        return f", {duration_text(seconds_left)} left"

    @contextlib.contextmanager
    def _falling_back_to_lines(self) -> Iterator[None]:
        """Switch to plain lines of text if the display fails within the block."""
        try:
            yield
        except Exception:  # tqdm takes its defaults from TQDM_* variables, unchecked
            self.close()
            self._display = LogLines()


@contextlib.contextmanager
def when_compiling(listener: Callable[[], object]) -> Iterator[None]:
    """Call `listener` whenever this process or a child starts to compile within the block."""
    COMPILATION_LISTENERS.append(listener)
    try:
        yield
    finally:
        COMPILATION_LISTENERS.remove(listener)


def announcing_compilation() -> contextlib.AbstractContextManager[None]:
    """Return a context that announces its first compilation, for work with no progress bar."""
    notice = _notice_of_compiling()
    return when_compiling(lambda: notice.show(LogLines()))
