"""How compiling, and a failure to compile, are reported to the user."""

import contextlib
from collections.abc import Callable, Iterator
from importlib import metadata

from slfvrun.errors import SlfvError

# The kernels use private parts of Numba, so only these releases are known to work.
OLDEST_NUMBA = "0.61"
NEWEST_NUMBA = "0.68"

COMPILATION_LISTENERS: list[Callable[[], object]] = []


def note_compilation() -> None:
    """Tell the listeners, latest first, that a kernel is to be compiled here or in a child."""
    for listener in reversed(COMPILATION_LISTENERS):
        listener()


@contextlib.contextmanager
def explain_untested_numba() -> Iterator[None]:
    """Blame Numba for a failure to import or compile a kernel, if its release is untested."""
    try:
        yield
    except (SlfvError, MemoryError):
        raise
    except Exception as error:
        version = metadata.version("numba")
        if _release(OLDEST_NUMBA) <= _release(version) <= _release(NEWEST_NUMBA):
            raise
        cause = str(error).strip().partition("\n")[0]
        raise SlfvError(
            f"the kernel fails with Numba {version} ({type(error).__name__}: {cause}), and slfvrun "
            f"is tested with {OLDEST_NUMBA} to {NEWEST_NUMBA} only; run "
            f"`pip install 'numba=={NEWEST_NUMBA}.*'`, or upgrade slfvrun"
        ) from None


def _release(version: str) -> list[int]:
    """Return the major and minor numbers of a version."""
    return [int(part) for part in version.split(".")[:2] if part.isdigit()]
