"""Where progress appears: a terminal's bar, or a notebook's."""

import html
import sys
import time
from typing import Any, Protocol

_REDRAW_EVERY = 0.2  # seconds


class Display(Protocol):
    def show(self, share: float, text: str) -> None: ...

    def say(self, text: str) -> None:
        """Something that the bar's own text would not leave time to read."""

    def close(self) -> None: ...


def open_display(text: str) -> Display | None:
    """None if the output goes to a log."""
    if _in_notebook():
        return _NotebookBar(text)
    return _TerminalBar(text) if sys.stderr.isatty() else None


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _TerminalBar:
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

    def show(self, share: float, text: str) -> None:
        self.bar.set_description_str(text, refresh=False)
        self.bar.update(share - self.bar.n)

    def say(self, text: str) -> None:
        self.bar.write(text, file=sys.stderr)

    def close(self) -> None:
        self.bar.close()


class _NotebookBar:
    """Plain HTML, as tqdm's would need ipywidgets both in the kernel and in the browser."""

    def __init__(self, text: str) -> None:
        self.share = 0.0
        self.text = text
        self.drawn_at = 0.0
        display = sys.modules["IPython.display"].display
        self.handle = display(self._content(text), raw=True, display_id=True)

    def _content(self, text: str) -> dict[str, str]:
        bar = f'<progress value="{self.share:.3f}" style="width: 16em"></progress>'
        return {"text/html": f"{bar} {html.escape(text)}", "text/plain": text}

    def show(self, share: float, text: str) -> None:
        self.share = share
        self.text = text
        if time.monotonic() - self.drawn_at > _REDRAW_EVERY:
            self.say(text)
            self.drawn_at = time.monotonic()

    def say(self, text: str) -> None:
        self.handle.update(self._content(text), raw=True)

    def close(self) -> None:
        self.say(self.text)
