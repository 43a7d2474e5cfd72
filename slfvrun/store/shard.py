"""The shard format: many replicates of one case in a plain HDF5 file. See docs/outputs.md.

A shard is built in memory and written as bytes, so HDF5 needs no locks and never meets a full
disk. Its *user block*, a header that HDF5 ignores, holds a checksum of the rest of the file. That
is verified before any dataset is read.
"""

import contextlib
import enum
import hashlib
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from slfvrun.store.atomic import write_atomically
from slfvrun.store.chunks import read_whole, write_compressed
from slfvrun.store.layout import parse_shard_name
from slfvrun.store.provenance import provenance
from slfvrun.version import __version__

FORMAT = "slfvrun-shard"
VERSION = (3, 0)  # a new minor version only adds things, and a release declines a later major one

_USER_BLOCK = 512  # bytes at the start of the file, which HDF5 leaves to us
_METADATA = ("config", "provenance", "index")


class ShardFault(enum.StrEnum):
    """Why a file is not used as a shard of an experiment."""

    DAMAGED = "damaged"
    FOREIGN = "foreign"  # not a shard, or one of another seed
    TOO_NEW = "too new"
    UNREADABLE = "unreadable"
    MISLABELLED = "mislabelled"  # its description does not give its key


class ShardError(Exception):
    """A file cannot be used as a shard. The message says why, and what to do."""

    def __init__(self, path: Path, fault: ShardFault, detail: str) -> None:
        super().__init__(f"{path} is {fault}: {detail}")
        self.path = path
        self.fault = fault


@dataclass(frozen=True, eq=False)
class Shard:
    """A shard whose checksum has been verified, with its metadata."""

    path: Path
    version: int  # the major version of its format
    release: str  # that of slfvrun which wrote it
    key: str
    seed: int
    indices: np.ndarray  # its replicates' indices, in the order in which they are stored
    description: Any
    provenance: dict[str, Any]
    user_block: bytes  # which holds the checksum of its contents


class Dataset(NamedTuple):
    """An array to be stored."""

    values: np.ndarray
    units: str
    shuffle: bool = True  # group the bytes by significance, which helps unless values repeat


def write_shard(
    path: Path,
    key: str,
    seed: int,
    description: dict[str, Any],
    indices: Sequence[int],
    datasets: Mapping[str, Dataset],
) -> None:
    """Write the named arrays of the replicates with these indices."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=_USER_BLOCK, libver=("v108", "v110")) as file:
        file.attrs.update(format=np.bytes_(FORMAT), format_version=VERSION)
        file.attrs.update(slfvrun_version=__version__)
        file.attrs.update(key=key, seed=str(seed))  # a seed can pass 64 bits
        file["config"] = json.dumps(description)
        file["provenance"] = json.dumps(provenance())
        file["index"] = np.array(indices)
        for name, dataset in datasets.items():
            write_compressed(file, name, dataset.values, dataset.shuffle)
            file[name].attrs["units"] = np.bytes_(dataset.units)
    content = buffer.getbuffer()
    content[:_USER_BLOCK] = _user_block(hashlib.sha256(content[_USER_BLOCK:]).hexdigest())
    write_atomically(path, content)


def _user_block(digest: str) -> bytes:
    """Return the user block of a shard whose other bytes have this SHA-256."""
    return f"{FORMAT} sha256 {digest}\n".encode().ljust(_USER_BLOCK, b"\0")


def open_shard(path: Path) -> Shard:
    """Verify a shard, and read its metadata. Raise ShardError if it cannot be used."""
    try:
        with path.open("rb") as raw:
            user_block = raw.read(_USER_BLOCK)
            intact = user_block == _user_block(hashlib.file_digest(raw, "sha256").hexdigest())
    except OSError as error:
        detail = f"{error.strerror}; check its permissions"
        raise ShardError(path, ShardFault.UNREADABLE, detail) from None
    name, version = _format_of(path)
    if name == FORMAT and version > VERSION[0]:
        detail = f"it has format {version}; upgrade slfvrun to read it"
        raise ShardError(path, ShardFault.TOO_NEW, detail)
    if not intact:
        says_it_is_ours = name == FORMAT or FORMAT.encode() in user_block
        if says_it_is_ours or (name is None and parse_shard_name(path)):
            detail = "its checksum fails; copy it again, or let `simulate` redo its replicates"
            raise ShardError(path, ShardFault.DAMAGED, detail)
        raise ShardError(path, ShardFault.FOREIGN, "it is not a slfvrun shard; move it elsewhere")
    with _open(path) as file:
        return Shard(
            path=path,
            version=version,
            release=file.attrs["slfvrun_version"],
            key=file.attrs["key"],
            seed=int(file.attrs["seed"]),
            indices=file["index"][:],
            description=json.loads(file["config"][()]),
            provenance=json.loads(file["provenance"][()]),
            user_block=user_block,
        )


@contextlib.contextmanager
def _open(path: Path) -> Iterator[h5py.File]:
    # Through a Python file, HDF5 takes no lock, whatever the environment asks of it.
    with path.open("rb") as raw, h5py.File(raw, "r") as file:
        yield file


def _format_of(path: Path) -> tuple[str | None, int]:
    """Return a file's format name and major version. The name is None if HDF5 cannot open it.

    This is safe on damaged files: both live in a header that HDF5 itself checksums.
    """
    try:
        with _open(path) as file:
            name = file.attrs.get("format", "")
            name = name.decode() if isinstance(name, bytes) else str(name)
            return name, int(np.ravel(file.attrs.get("format_version", 0))[0])
    except (OSError, KeyError, RuntimeError, ValueError, OverflowError):
        return None, 0


def read_datasets(
    shard: Shard, names: Iterable[str] | None = None, rows: slice | None = None
) -> dict[str, np.ndarray]:
    """Return a shard's arrays by name: all of them, or those among `names` that it has.

    With `rows`, only that part of each array's first axis is read.
    """
    with _open(shard.path) as file:
        return {
            name: read_whole(file[name]) if rows is None else file[name][rows]
            for name in (file if names is None else names)
            if name in file and name not in _METADATA
        }


def uncompressed_bytes(shard: Shard) -> int:
    """Return the memory that all of a shard's arrays would take."""
    with _open(shard.path) as file:
        return sum(dataset.nbytes for name, dataset in file.items() if name not in _METADATA)
