"""Progress with time left: a bar on a terminal, and a plain line now and then in a log."""

import contextlib
import sys
import time
from typing import Any

from slfvrun.errors import Interrupted
from slfvrun.text import duration_text

_LINE_EVERY = 30.0  # seconds at first; the gap grows with the run


class Progress:
    """A failure to show progress never stops the work."""

    def __init__(self, replicates: int, seconds: float, shown: bool) -> None:
        self.replicates = replicates
        self.seconds = seconds  # of forecast work
        self.done = 0
        self.seconds_done = 0.0
        self.working_since: float | None = None  # start-up says nothing of the pace
        self.next_line = time.monotonic() + _LINE_EVERY
        self.shown = shown and sys.stderr is not None
        self.bar = None
        try:
            if self.shown and sys.stderr.isatty():
                self.bar = _new_bar()
        except Interrupted:
            raise
        except Exception:  # tqdm takes its defaults from TQDM_* variables, unchecked
            pass

    def advance(self, replicates: int, seconds: float) -> None:
        self.done += replicates
        self.seconds_done += seconds
        if not self.shown or not self.seconds_done:
            return
        now = time.monotonic()
        share = min(self.seconds_done / self.seconds, 1.0)
        self.working_since = self.working_since or now
        elapsed = now - self.working_since
        text = f"{self.done:,} of {self.replicates:,} replicates"
        if elapsed > 0.5:
            text += f", {duration_text(elapsed * (1 - share) / share)} left"
        if self.bar is not None:
            try:
                self.bar.set_description_str(text, refresh=False)
                self.bar.update(share - self.bar.n)
            except Exception:
                self.close()
        elif now > self.next_line:
            with contextlib.suppress(OSError, ValueError):  # a broken or closed stream
                print(f"{share:4.0%}  {text}", file=sys.stderr, flush=True)
            self.next_line = now + max(_LINE_EVERY, elapsed / 20)

    def close(self) -> None:
        if self.bar is not None:
            with contextlib.suppress(Exception):
                self.bar.close()
            self.bar = None


def _new_bar() -> Any:
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # no thread, so that we can fork

    return Bar(
        total=1.0,
        bar_format="{percentage:3.0f}% |{bar}| {desc}",
        desc="starting; a first run compiles the kernel",
        file=sys.stderr,
        leave=False,
        miniters=0,
    )
