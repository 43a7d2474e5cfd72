"""The ways to show progress: a bar in a terminal or a notebook, and occasional lines in a log."""

import contextlib
import html
import sys
import time
from typing import Any, Protocol

_REDRAW_EVERY = 0.2  # seconds, in a notebook
_LINE_EVERY = 10.0  # seconds at first, in a log; the gap grows with the run


class Display(Protocol):
    """A place where progress is shown."""

    def show(self, fraction: float, text: str) -> None:
        """Show how much is done. An update that comes too soon after the last may be skipped."""

    def announce(self, text: str) -> None:
        """Show a message at once."""

    def close(self) -> None:
        """Finish, as there will be no more updates."""


def open_display(text: str) -> Display:
    """Return the display that suits where the output goes. A bar starts with `text`."""
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return _NotebookBar(text)
    return _TerminalBar(text) if sys.stderr.isatty() else LogLines()


class LogLines:
    """A display that prints a line to standard error now and then."""

    def __init__(self) -> None:
        self.opened_at = time.monotonic()
        self.next_line_at = self.opened_at + _LINE_EVERY

    def show(self, fraction: float, text: str) -> None:
        """Print a line, if one is due."""
        now = time.monotonic()
        if now > self.next_line_at:
            self.announce(f"{fraction:4.0%}  {text}")
            self.next_line_at = now + max(_LINE_EVERY, (now - self.opened_at) / 10)

    def announce(self, text: str) -> None:
        """Print a line, unless the stream is missing, broken or closed."""
        if sys.stderr is not None:
            with contextlib.suppress(OSError, ValueError):
                print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        """Do nothing, as the lines stay in the log."""


class _TerminalBar:
    """A tqdm bar, which is erased at the end."""

    def __init__(self, text: str) -> None:
        from tqdm import tqdm

        class Bar(tqdm):
            monitor_interval = 0  # no thread, so that we can fork

        self.bar: Any = Bar(
            total=1.0,
            bar_format="{percentage:3.0f}% |{bar}| {desc}",
            desc=text,
            file=sys.stderr,
            leave=False,
            miniters=0,
        )

    def show(self, fraction: float, text: str) -> None:
        self.bar.set_description_str(text, refresh=False)
        self.bar.update(fraction - self.bar.n)

    def announce(self, text: str) -> None:
        self.bar.write(text, file=sys.stderr)

    def close(self) -> None:
        self.bar.close()


class _NotebookBar:
    """A bar in plain HTML, as tqdm's would need ipywidgets in both the kernel and the browser."""

    def __init__(self, text: str) -> None:
        self.fraction = 0.0
        self.text = text
        self.drawn_at = 0.0
        display = sys.modules["IPython.display"].display
        self.handle = display(self._content(text), raw=True, display_id=True)

    def _content(self, text: str) -> dict[str, str]:
        bar = f'<progress value="{self.fraction:.3f}" style="width: 16em"></progress>'
        return {"text/html": f"{bar} {html.escape(text)}", "text/plain": text}

    def show(self, fraction: float, text: str) -> None:
        self.fraction = fraction
        self.text = text
        if time.monotonic() - self.drawn_at > _REDRAW_EVERY:
            self.announce(text)
            self.drawn_at = time.monotonic()

    def announce(self, text: str) -> None:
        self.handle.update(self._content(text), raw=True)

    def close(self) -> None:
        self.announce(self.text)
