"""Small JSON files that people and disks may have spoilt."""

import json
from pathlib import Path
from typing import Any

from slfvrun.errors import SlfvError

# What taking apart JSON of the wrong shape can raise.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)


def read_record(path: Path, version: int) -> dict[str, Any] | None:
    """A mapping with a `format_version`, or None if the file is gone or damaged."""
    try:
        record = dict(json.loads(path.read_bytes()))
        too_new = record["format_version"] > version
    except (OSError, *MALFORMED):
        return None
    if too_new:
        raise SlfvError(f"{path} is too new; upgrade slfvrun to read it")
    return record
