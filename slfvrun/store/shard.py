"""The shard format: many replicates of one case in a plain HDF5 file. See docs/outputs.md.

A shard is built in memory and written as bytes, so HDF5 needs no locks and never meets a full
disk. Its *user block*, a header that HDF5 ignores, holds a checksum of the rest of the file. That
is verified before any dataset is read.
"""

import contextlib
import copy
import enum
import functools
import hashlib
import io
import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from slfvrun.store.atomic import write_atomically
from slfvrun.store.chunks import read_whole
from slfvrun.store.datasets import datasets_in, is_coordinate, unstack, write_datasets
from slfvrun.store.layout import parse_shard_name
from slfvrun.store.provenance import provenance
from slfvrun.version import __version__

FORMAT = "slfvrun-shard"
VERSION = (2, 0)  # a new minor version only adds things, and a release declines a later major one

_USER_BLOCK = 512  # bytes at the start of the file, which HDF5 leaves to us
_BATCH_BYTES = 2 * 2**20  # how much is decompressed and cached when one replicate is read


class ShardFault(enum.StrEnum):
    """Why a file is not used as a shard of an experiment."""

    DAMAGED = "damaged"
    FOREIGN = "foreign"  # not a shard, or one of another seed
    MISLABELLED = "mislabelled"  # it describes another case than the one that was run
    TOO_NEW = "too new"
    UNREADABLE = "unreadable"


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
    end_times: np.ndarray  # when each of them ends or meets the barrier
    description: Any
    provenance: dict[str, Any]
    user_block: bytes  # which holds the checksum of its contents


def write_shard(
    path: Path,
    simulation: Simulation,
    seed: int,
    description: Any,
    replicates: dict[int, Replicate],
) -> None:
    """Write replicates of a simulation, given by index, with the description of their case."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=_USER_BLOCK, libver=("v108", "v110")) as file:
        file.attrs.update(format=np.bytes_(FORMAT), format_version=VERSION)
        file.attrs.update(slfvrun_version=__version__)
        file.attrs.update(key=simulation.key, seed=str(seed))  # a seed can pass 64 bits
        file["config"] = json.dumps(description)
        file["provenance"] = json.dumps(provenance())
        file["index"] = np.array(list(replicates))
        write_datasets(file, simulation, list(replicates.values()))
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
            end_times=np.fmin(file["end_time"][:], file["barrier_time"][:]),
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


def read_arrays(shard: Shard, wanted: Collection[int]) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield the index and the named arrays of each wanted replicate, in the shard's order."""
    positions = np.flatnonzero(np.isin(shard.indices, list(wanted))).tolist()
    read = [_read_one(shard, positions[0])] if len(positions) == 1 else _read_many(shard, positions)
    yield from zip(shard.indices[positions].tolist(), read, strict=True)


def _read_many(shard: Shard, positions: list[int]) -> Iterator[dict[str, Any]]:
    """Read a whole shard, and return an iterator over its replicates' arrays at `positions`."""
    with _open(shard.path) as file:
        stacks = {name: read_whole(dataset) for name, dataset in datasets_in(file).items()}
    return (unstack(stacks, position) for position in positions)


def _read_one(shard: Shard, position: int) -> dict[str, Any]:
    """Return copies of one replicate's arrays. Its neighbours are cached, to make a loop quick."""
    size = _replicates_per_batch(shard.path, shard.user_block)
    first = position - position % size
    stacks = _read_batch(shard.path, shard.user_block, first, first + size)
    return {name: copy.copy(array) for name, array in unstack(stacks, position - first).items()}


# These two caches are keyed by the checksum too, so that they notice when a file is replaced.


@functools.lru_cache(maxsize=1024)
def _replicates_per_batch(path: Path, _checksum: bytes) -> int:
    with _open(path) as file:
        total = sum(dataset.nbytes for dataset in datasets_in(file).values())
        return max(_BATCH_BYTES * len(file["index"]) // total, 1)


@functools.lru_cache(maxsize=4)
def _read_batch(path: Path, _checksum: bytes, start: int, stop: int) -> dict[str, np.ndarray]:
    with _open(path) as file:
        return {
            name: dataset[()] if is_coordinate(name) else dataset[start:stop]
            for name, dataset in datasets_in(file).items()
        }
