"""Decorators that turn failures and signals into the exceptions that the API promises."""

import contextlib
import logging
import signal
from collections.abc import Iterator
from typing import NoReturn

from slfvrun.errors import Interrupted, Signalled, SlfvError, as_user_error

log = logging.getLogger(__name__)


@contextlib.contextmanager
def explain_os_errors() -> Iterator[None]:
    """Turn an `OSError` into a `SlfvError` that names the file and the cause."""
    try:
        yield
    except OSError as error:
        raise SlfvError(str(as_user_error(error))) from error


@contextlib.contextmanager
def forward_signals() -> Iterator[None]:
    """If a signal stopped the work, stop the caller too, even one that catches `Exception`."""
    try:
        yield
    except Signalled as stop:
        _stop_caller(stop.signal_number, Interrupted(stop.signal_number))
    except SlfvError as failure:
        if isinstance(failure.__cause__, Signalled):  # the work failed as well as being stopped
            _stop_caller(failure.__cause__.signal_number, failure)
        raise


def _stop_caller(signal_number: int, outcome: SlfvError) -> NoReturn:
    """Log what became of the work, and raise `KeyboardInterrupt` or `SystemExit`."""
    log.warning("%s", outcome)
    handler = signal.getsignal(signal_number)
    if callable(handler) and handler is not signal.default_int_handler:
        signal.raise_signal(signal_number)  # the caller's own handler has not seen it yet
    if signal_number == signal.SIGINT:
        raise KeyboardInterrupt from None
    raise SystemExit(128 + signal_number) from None
