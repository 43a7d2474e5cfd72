"""The format of the manifest, experiment.json."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slfvrun.errors import SlfvError, too_new_error
from slfvrun.store.json_files import MALFORMED_JSON_ERRORS, read_json
from slfvrun.store.layout import MANIFEST_FORMAT

VERSION = 3  # a release declines any later one
_FIELDS = ("format", "format_version", "seed", "source", "keys", "cases")


class DamagedManifest(SlfvError):
    """A copy of the manifest cannot be parsed, or contradicts itself."""

    def __init__(self, path: Path, evidence: object) -> None:
        super().__init__(f"{path} is damaged ({evidence})")


@dataclass(frozen=True)
class Manifest:
    """What one copy of the manifest says."""

    seed: int
    source: tuple[str, ...]  # the words that loaded the experiment
    cases: list[tuple[str, Any]]  # the key and the description of each
    version: int = VERSION

    def to_bytes(self) -> bytes:
        """Return the content of the file."""
        keys, descriptions = zip(*self.cases, strict=True)
        values = (MANIFEST_FORMAT, self.version, str(self.seed), self.source, keys, descriptions)
        return json.dumps(dict(zip(_FIELDS, values, strict=True)), indent=1).encode() + b"\n"


def read_manifest(path: Path) -> Manifest | None:
    """Read a copy of the manifest, or return None if it is absent.

    Raises DamagedManifest or TooNew.
    """
    try:
        stored = read_json(path)
        version = stored["format_version"]
        if version > VERSION:
            raise too_new_error(path, f"it has format {version}, of a newer release")
        cases = list(zip(stored["keys"], stored["cases"], strict=True))
        manifest = Manifest(int(stored["seed"]), tuple(stored["source"]), cases, version)
        source_is_text = all(isinstance(word, str) for word in manifest.source)
        if stored["format"] != MANIFEST_FORMAT or not source_is_text or not cases:
            raise ValueError("its `format`, `source` or `cases` was altered")
    except (FileNotFoundError, NotADirectoryError):
        return None
    except MALFORMED_JSON_ERRORS as error:
        raise DamagedManifest(path, error) from None
    if unknown := [name for name in stored if name not in _FIELDS]:
        raise too_new_error(path, f"it has the field `{unknown[0]}`, of a newer release")
    return manifest
