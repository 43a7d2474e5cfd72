"""Progress with time left: a bar where there is room for one, and else a line now and then."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from slfvrun.engine.toolchain import COMPILATION_LISTENERS
from slfvrun.run.displays import Display, open_display
from slfvrun.text import duration_text

_LINE_EVERY = 10.0  # seconds at first; the gap grows with the run
_COMPILING = "compiling the kernel, which can add 10 s; later runs reuse it"


class Progress:
    """A failure to show progress never stops the work."""

    def __init__(self, count: int, work: float, shown: bool, things: str = "replicates") -> None:
        self.count = count
        self.work = work  # in any unit, such as forecast seconds
        self.things = things
        self.done = 0
        self.work_done = 0.0
        self.working_since: float | None = None  # start-up says nothing of the pace
        self.first_share = 0.0
        self.told_of_compiling = False
        self.next_line = time.monotonic() + _LINE_EVERY
        self.shown = shown and sys.stderr is not None
        self.bar: Display | None = None
        if self.shown:
            with self._dropping_a_broken_bar():
                self.bar = open_display(self._counts())

    def advance(self, count: int, work: float) -> None:
        self.done += count
        self.work_done += work
        if not self.shown or not self.work_done:
            return
        now = time.monotonic()
        share = min(self.work_done / self.work, 1.0)
        if self.working_since is None:
            self.working_since = now
            self.first_share = share
        elapsed = now - self.working_since
        text = self._counts()
        if elapsed > 0.5 and share > self.first_share and self.done < self.count:
            text += f", {duration_text(elapsed * (1 - share) / (share - self.first_share))} left"
        if self.bar is not None:
            with self._dropping_a_broken_bar():
                self.bar.show(share, text)
        elif now > self.next_line:
            _print(f"{share:4.0%}  {text}")
            self.next_line = now + max(_LINE_EVERY, elapsed / 10)

    def compiling(self) -> None:
        if self.told_of_compiling or not self.shown:
            return
        self.told_of_compiling = True
        if self.bar is None:
            _print(_COMPILING)
        else:
            with self._dropping_a_broken_bar():
                self.bar.say(_COMPILING)

    def close(self) -> None:
        if self.bar is not None:
            with contextlib.suppress(Exception):
                self.bar.close()
            self.bar = None

    def _counts(self) -> str:
        return f"{self.done:,} of {self.count:,} {self.things}"

    @contextlib.contextmanager
    def _dropping_a_broken_bar(self) -> Iterator[None]:
        try:
            yield
        except Exception:  # tqdm takes its defaults from TQDM_* variables, unchecked
            self.close()


def _print(line: str) -> None:
    if sys.stderr is not None:
        with contextlib.suppress(OSError, ValueError):  # a broken or closed stream
            print(line, file=sys.stderr, flush=True)


@contextlib.contextmanager
def when_compiling(listener: Callable[[], None]) -> Iterator[None]:
    COMPILATION_LISTENERS.append(listener)
    try:
        yield
    finally:
        COMPILATION_LISTENERS.remove(listener)


def telling_of_compilation() -> contextlib.AbstractContextManager[None]:
    """For work in this process that has no bar."""
    told: list[str] = []

    def tell() -> None:
        if not told:
            told.append(_COMPILING)
            _print(_COMPILING)

    return when_compiling(tell)
