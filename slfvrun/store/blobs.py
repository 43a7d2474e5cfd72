"""Storing and reading an experiment's blobs.

As a blob's name is its digest, writers need no lock, and folders can be copied into each other.
"""

import hashlib
import mmap
import re

from slfvrun.errors import SlfvError
from slfvrun.store.atomic import write_atomically
from slfvrun.store.layout import ExperimentFolder

_REMEDY = (
    "copy it from another copy of this experiment, or run `simulate` with the config and the "
    "files that it names"
)


class BadBlob(SlfvError):
    """A blob is missing or damaged. Writing it again mends that."""


def write_blob(folder: ExperimentFolder, content: bytes) -> str:
    """Store some bytes, unless an intact copy is there already, and return their digest."""
    digest = hashlib.sha256(content).hexdigest()
    try:
        read_blob(folder, digest)
    except BadBlob:
        write_atomically(folder.blobs / digest, content)
    return digest


def read_blob(folder: ExperimentFolder, digest: str) -> memoryview:
    """Return the bytes that have this digest, verified, in memory that processes share."""
    if not re.fullmatch("[0-9a-f]{64}", digest):
        raise ValueError(f"{digest!r} is not a SHA-256")
    path = folder.blobs / digest
    try:
        if not path.is_file():  # reading a pipe could wait for ever
            raise BadBlob(f"{path} is missing; {_REMEDY}")
        with path.open("rb") as file:
            is_empty = not path.stat().st_size  # which cannot be mapped
            content = memoryview(
                b"" if is_empty else mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
            )
    except OSError as error:
        raise SlfvError(f"cannot read {path}: {error.strerror}; check its permissions") from None
    if hashlib.sha256(content).hexdigest() != digest:
        raise BadBlob(f"{path} is damaged: its checksum fails; {_REMEDY}")
    return content
