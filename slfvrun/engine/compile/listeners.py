"""Who is told when compiling starts. Importing this module imports no Numba."""

from collections.abc import Callable

COMPILATION_LISTENERS: list[Callable[[], object]] = []


def note_compilation() -> None:
    """Tell the listeners, latest first, that a kernel is to be compiled here or in a child."""
    for listener in reversed(COMPILATION_LISTENERS):
        listener()
