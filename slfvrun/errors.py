"""Failures that a user can act on. Each message names the cause and the remedy."""

import signal


class SlfvError(Exception):
    """A failure that is not the input's fault, such as a full disk."""

    exit_status = 1


class InputError(SlfvError):
    """A bad config, flag or path."""

    exit_status = 2


class Interrupted(SlfvError):
    """A signal stopped the run, after the finished work was saved."""

    def __init__(self, signal_number: int) -> None:
        name = signal.Signals(signal_number).name
        super().__init__(
            f"stopped by {name}; finished replicates are saved, and the same command resumes"
        )
        self.signal_number = signal_number
        self.exit_status = 128 + signal_number
