"""Reading small JSON files that may have been damaged or edited by hand."""

import json
import stat
from pathlib import Path
from typing import Any

from slfvrun.errors import too_new_error

# The exceptions that can come from using JSON that has the wrong structure.
MALFORMED_JSON_ERRORS = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    ArithmeticError,
    RecursionError,
)


def read_json(path: Path) -> Any:
    """Return a JSON file's content. Only a plain file is read, since a pipe could hang."""
    if not stat.S_ISREG(path.stat().st_mode):
        raise ValueError("it is not a plain file")
    return json.loads(path.read_bytes())


def read_versioned_json(path: Path, version: int) -> dict[str, Any] | None:
    """Return a JSON mapping, or None if its file is gone or damaged.

    Raises TooNew if its `format_version` is higher than `version`.
    """
    try:
        record = dict(read_json(path))
        is_newer = record["format_version"] > version
    except (OSError, *MALFORMED_JSON_ERRORS):
        return None
    if is_newer:
        raise too_new_error(path, f"it has format {record['format_version']}")
    return record
