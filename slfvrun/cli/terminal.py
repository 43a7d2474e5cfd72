"""Writing to standard output and error, in any encoding, and even if they are closed or broken."""

import codecs
import contextlib
import logging
import os
import sys

from slfvrun.text import to_ascii

_SPELL_OUT = "slfvrun-spell-out"  # the name of our handler of encoding errors


def prepare_streams() -> None:
    """Make sure that the standard streams are open, and can print any character."""
    # If descriptor 0, 1 or 2 were left closed, the next file that we opened would get its number,
    # and libraries would print into that file.
    while True:
        descriptor = os.open(os.devnull, os.O_RDWR)
        if descriptor > 2:
            os.close(descriptor)
            break
        os.set_inheritable(descriptor, True)
    sys.stdout = sys.stdout or os.fdopen(1, "w", closefd=False)
    sys.stderr = sys.stderr or os.fdopen(2, "w", closefd=False)
    codecs.register_error(_SPELL_OUT, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_SPELL_OUT)


def _spell_out(error: UnicodeError) -> tuple[str | bytes, int]:
    """Return ASCII for the characters that a stream cannot encode, and the index after them."""
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end]
    if error.encoding == "ascii":
        # A file name that an ASCII locale could not decode is printed as its original bytes.
        with contextlib.suppress(UnicodeEncodeError):
            return text.encode("ascii", "surrogateescape"), error.end
    return to_ascii(text), error.end


def flush_or_discard_output() -> None:
    """Flush standard output and error, and discard what cannot be written.

    Otherwise Python's own last flush would fail, and change the exit status to 120.
    """
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_to_stderr(message: str) -> None:
    """Print a line on standard error, unless that stream is broken."""
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr, flush=True)


class _TerminalHandler(logging.Handler):
    """A log handler that prints every note, but prints a repeated warning only once."""

    def __init__(self) -> None:
        super().__init__()
        self.printed_warnings: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno < logging.WARNING:
            print_to_stderr(message)
        elif message not in self.printed_warnings:
            self.printed_warnings.add(message)
            print_to_stderr(f"warning: {message}")


def show_log() -> None:
    """Print the package's notes and warnings on standard error."""
    log = logging.getLogger("slfvrun")
    log.addHandler(_TerminalHandler())
    log.setLevel(logging.INFO)
