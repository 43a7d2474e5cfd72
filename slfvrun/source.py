"""Which source this process runs, as far as compiled code and checkpoints depend on it.

That is `engine/`, and `model/`, whose constants it uses. Their modules are imported at different
times, and the files may be edited in between. So each of the two imports this module first.
"""

import functools
import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent
_FILES = sorted([*_PACKAGE.glob("engine/**/[!.]*.py"), *_PACKAGE.glob("model/**/[!.]*.py")])


def _stamps() -> list[tuple[int, ...]]:
    """Return what any writing of the files alters, even if it is undone and the dates put back."""
    return [(each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in map(Path.stat, _FILES)]


_STAMPS_BEFORE_IMPORTS = _stamps()


def source_digest() -> str | None:
    """Return a hash of the source of all that has been imported so far, or None if it is unknown.

    It is unknown once a file has been touched, as a module may then hold either version.
    """
    try:
        digest = _digest_of_files()
        return digest if _stamps() == _STAMPS_BEFORE_IMPORTS else None
    except OSError:  # a file has gone
        return None


@functools.cache
def _digest_of_files() -> str:
    return hashlib.sha256(b"".join(map(Path.read_bytes, _FILES))).hexdigest()
