"""Progress with time left: a bar on a terminal, and a plain line now and then in a log."""

import sys
import time

from tqdm import tqdm

from slfvrun.text import duration_text

_LINE_EVERY = 30.0  # seconds at first; the gap grows with the run


class Progress:
    def __init__(self, replicates: int, seconds: float, shown: bool) -> None:
        self.replicates, self.seconds = replicates, seconds
        self.done, self.seconds_done = 0, 0.0
        self.working_since: float | None = None  # start-up says nothing of the pace
        self.next_line = time.monotonic() + _LINE_EVERY
        self.lines = shown and not sys.stderr.isatty()
        self.bar = None
        if shown and not self.lines:
            tqdm.monitor_interval = 0  # no thread, as we are about to fork
            layout = "{percentage:3.0f}% |{bar}| {desc}"
            waiting = "starting; a first run compiles the kernel"
            self.bar = tqdm(total=1.0, bar_format=layout, desc=waiting, leave=False, miniters=0)

    def advance(self, replicates: int, seconds: float) -> None:
        self.done, self.seconds_done = self.done + replicates, self.seconds_done + seconds
        if not self.seconds_done:
            return
        now, share = time.monotonic(), min(self.seconds_done / self.seconds, 1.0)
        self.working_since = self.working_since or now
        elapsed = now - self.working_since
        text = f"{self.done:,} of {self.replicates:,} replicates"
        if elapsed > 0.5:
            text += f", {duration_text(elapsed * (1 - share) / share)} left"
        if self.bar is not None:
            self.bar.set_description_str(text, refresh=False)
            self.bar.update(share - self.bar.n)
        elif self.lines and now > self.next_line:
            print(f"{share:4.0%}  {text}", file=sys.stderr, flush=True)
            self.next_line = now + max(_LINE_EVERY, elapsed / 20)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
