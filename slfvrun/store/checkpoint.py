"""The state of a replicate under way. Losing one costs time, never a result."""

import contextlib
import logging
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from slfvrun.store.atomic import publishing

log = logging.getLogger(__name__)


def save_checkpoint(path: Path, tag: str, arrays: dict[str, Any]) -> None:
    with publishing(path) as file:
        np.savez(file, tag=tag, **arrays)


def load_checkpoint(path: Path, tag: str) -> dict[str, np.ndarray] | None:
    """The arrays, if they are intact and were saved with the same tag."""
    try:
        with path.open("rb") as file, zipfile.ZipFile(file) as archive:
            if archive.testzip() is None:
                file.seek(0)
                arrays = dict(np.load(file))
                if arrays.pop("tag") == tag:
                    return arrays
                log.warning("%s is from another release or seed; starting afresh", path)
                return None
    except FileNotFoundError:
        return None
    except PermissionError as error:
        log.warning("cannot read %s: %s; starting that replicate afresh", path, error.strerror)
        return None
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
        pass
    log.warning("%s is damaged; starting that replicate afresh", path)
    return None


def discard_checkpoint(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
