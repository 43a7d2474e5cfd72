"""Standard output and error, whatever their encoding, and even if they are closed or broken."""

import codecs
import contextlib
import logging
import os
import sys

from slfvrun.text import to_ascii

_SPELL_OUT = "slfvrun-spell-out"


def prepare_streams() -> None:
    # A closed descriptor would go to the next file that we open, and take what libraries print.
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
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end]
    if error.encoding == "ascii":
        # An ASCII locale cannot decode the name that it was given, but can give it back.
        with contextlib.suppress(UnicodeEncodeError):
            return text.encode("ascii", "surrogateescape"), error.end
    return to_ascii(text), error.end


def settle_streams() -> None:
    """Drop what cannot be written, or Python would complain of it at exit, with status 120."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def complain(message: str) -> None:
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr, flush=True)


class _Handler(logging.Handler):
    """Gives each warning once, though a command may look through a folder several times."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno < logging.WARNING:
            complain(message)
        elif message not in self.warnings:
            self.warnings.add(message)
            complain(f"warning: {message}")


def show_log() -> None:
    log = logging.getLogger("slfvrun")
    log.addHandler(_Handler())
    log.setLevel(logging.INFO)
