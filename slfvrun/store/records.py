"""Small JSON files that people and disks may have spoilt."""

import json
import stat
from pathlib import Path
from typing import Any

from slfvrun.errors import too_new

# What taking apart JSON of the wrong shape can raise.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


def read_json(path: Path) -> Any:
    """Return a JSON file's content. What is not a plain file is malformed: a pipe would hang."""
    if not stat.S_ISREG(path.stat().st_mode):
        raise ValueError("it is not a plain file")
    return json.loads(path.read_bytes())


def read_record(path: Path, version: int) -> dict[str, Any] | None:
    """A mapping with a `format_version`, or None if the file is gone or damaged."""
    try:
        record = dict(read_json(path))
        is_newer = record["format_version"] > version
    except (OSError, *MALFORMED):
        return None
    if is_newer:
        raise too_new(path, f"it has format {record['format_version']}")
    return record
