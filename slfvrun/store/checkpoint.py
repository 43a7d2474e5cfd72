"""Checkpoints, which hold the state of a replicate that is under way.

Losing one costs time, but never a result.
"""

import contextlib
import logging
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from slfvrun.store.atomic import open_atomically

log = logging.getLogger(__name__)


def save_checkpoint(path: Path, tag: str, arrays: dict[str, Any]) -> None:
    """Write a replicate's state, with a tag that names the code and the replicate it is from."""
    with open_atomically(path) as file:
        np.savez(file, tag=tag, **arrays)


def load_checkpoint(path: Path, tag: str) -> dict[str, np.ndarray] | None:
    """Return a checkpoint's arrays, or None unless they are intact and were saved with `tag`."""
    fault = "is damaged"
    try:
        with path.open("rb") as file, zipfile.ZipFile(file) as archive:
            if archive.testzip() is None:
                file.seek(0)
                arrays = dict(np.load(file))
                if arrays.pop("tag") == tag:
                    return arrays
                fault = "is from another release or seed"
    except FileNotFoundError:
        return None
    except PermissionError as error:
        fault = f"cannot be read: {error.strerror}"
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
        pass
    log.warning("%s %s; starting that replicate afresh", path, fault)
    return None


def discard_checkpoint(path: Path) -> None:
    """Delete a checkpoint, if there is one and it can be deleted."""
    with contextlib.suppress(OSError):
        path.unlink()
