"""The shard format: many replicates of one case in a plain HDF5 file. See docs/outputs.md.

A shard is built in memory and written as bytes, so HDF5 needs no locks and never meets a full
disk. Its user block holds a checksum of the rest, which is verified before any dataset is read.
"""

import contextlib
import copy
import functools
import hashlib
import io
import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import h5py
import numpy as np

from slfvrun.config.case import Case, case_from_json
from slfvrun.errors import InputError
from slfvrun.model.replicate import Replicate, StoredReplicate
from slfvrun.model.tree_sequence import Source
from slfvrun.store.atomic import publish
from slfvrun.store.chunks import read_whole
from slfvrun.store.datasets import DATASETS, fields_of, write_datasets
from slfvrun.store.layout import Folder, promised_by_name
from slfvrun.store.provenance import provenance
from slfvrun.store.records import MALFORMED

FORMAT = "slfvrun-shard"
VERSION = (1, 1)  # a new minor version only adds things

_USER_BLOCK = 512
_BATCH_BYTES = 2 * 2**20  # of neighbouring replicates, which are inflated together

Fault = Literal["damaged", "foreign", "mislabelled", "too new", "unreadable"]


class ShardError(Exception):
    def __init__(self, path: Path, fault: Fault, detail: str) -> None:
        super().__init__(f"{path} is {fault}: {detail}")
        self.path = path
        self.fault = fault


@dataclass(frozen=True)
class Shard:
    path: Path
    key: str
    seed: int
    indices: np.ndarray
    first_end: float  # the earliest end of a replicate, or contact with the barrier
    case: dict[str, Any]  # as Case.to_json gives it
    provenance: dict[str, Any]
    seal: bytes  # with the checksum of its contents

    def own_case(self) -> Case | None:
        """Return the case that the shard's config describes, or None if it is mislabelled.

        Release 0.2.0 stored a config that a script had edited beside replicates of the unedited
        one. The key is always that of what ran. Raises TooNew for a later release's config.
        """
        try:
            case = case_from_json(self.case, str(self.path))
        except (*MALFORMED, InputError):
            return None
        return case if case.key == self.key else None


def write_shard(folder: Folder, case: Case, seed: int, replicates: dict[int, Replicate]) -> Path:
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", userblock_size=_USER_BLOCK, libver=("v108", "v110")) as file:
        file.attrs.update(format=np.bytes_(FORMAT), format_version=VERSION)
        file.attrs.update(slfvrun_version=provenance()["software"]["slfvrun"])
        file.attrs.update(key=case.key, seed=str(seed))  # a seed can pass 64 bits
        file["config"] = json.dumps(case.to_json())
        file["provenance"] = json.dumps(provenance())
        file["index"] = np.array(list(replicates))
        write_datasets(file, case.simulation, list(replicates.values()))
    content = buffer.getbuffer()
    content[:_USER_BLOCK] = _seal(hashlib.sha256(content[_USER_BLOCK:]).hexdigest())
    path = folder.new_shard(case.name, case.key, list(replicates))
    publish(path, content.tobytes())
    return path


def _seal(digest: str) -> bytes:
    return f"{FORMAT} sha256 {digest}\n".encode().ljust(_USER_BLOCK, b"\0")


def open_shard(path: Path) -> Shard:
    """Verify a shard, and read what it says of itself."""
    try:
        with path.open("rb") as raw:
            seal = raw.read(_USER_BLOCK)
            intact = seal == _seal(hashlib.file_digest(raw, "sha256").hexdigest())
    except OSError as error:
        raise ShardError(path, "unreadable", f"{error.strerror}; check its permissions") from None
    name, version = _format_of(path)
    if name == FORMAT and version > VERSION[0]:
        raise ShardError(path, "too new", f"it has format {version}; upgrade slfvrun to read it")
    if not intact:
        if name == FORMAT or FORMAT.encode() in seal or (name is None and promised_by_name(path)):
            raise ShardError(
                path, "damaged", "its checksum fails; `simulate` redoes its replicates"
            )
        raise ShardError(path, "foreign", "it is not a slfvrun shard; move it elsewhere")
    with _open(path) as file:
        return Shard(
            path=path,
            key=file.attrs["key"],
            seed=int(file.attrs["seed"]),
            indices=file["index"][:],
            first_end=float(np.nanmin([file["end_time"][:], file["barrier_time"][:]])),
            case=json.loads(file["config"][()]),
            provenance=json.loads(file["provenance"][()]),
            seal=seal,
        )


@contextlib.contextmanager
def _open(path: Path) -> Iterator[h5py.File]:
    # Through a Python file, HDF5 takes no lock, whatever the environment asks of it.
    with path.open("rb") as raw, h5py.File(raw, "r") as file:
        yield file


def _format_of(path: Path) -> tuple[str | None, int]:
    """The format's name and major version; no name if HDF5 cannot open the file.

    This is safe on damaged files: both live in a header that HDF5 itself checksums.
    """
    try:
        with _open(path) as file:
            name = file.attrs.get("format", "")
            name = name.decode() if isinstance(name, bytes) else str(name)
            return name, int(np.ravel(file.attrs.get("format_version", 0))[0])
    except (OSError, KeyError, RuntimeError, ValueError, OverflowError):
        return None, 0


def read_replicates(shard: Shard, wanted: Collection[int]) -> Iterator[tuple[int, Replicate]]:
    """In the shard's order. One alone costs little, and the next one less still."""
    rows = np.flatnonzero(np.isin(shard.indices, list(wanted))).tolist()
    if len(rows) == 1:
        yield _indexed(shard, rows[0], _fields_of_one(shard, rows[0]))
        return
    with _open(shard.path) as file:
        stored = {name: read_whole(file[name]) for name in DATASETS if name in file}
    for row in rows:
        yield _indexed(shard, row, dict(fields_of(stored, row)))


def _indexed(shard: Shard, row: int, fields: dict[str, Any]) -> tuple[int, Replicate]:
    source = Source(
        case=shard.case["name"],
        config=shard.case["config"],
        seed=shard.seed,
        index=int(shard.indices[row]),
        provenance=shard.provenance,
    )
    return source.index, StoredReplicate.of(source, fields)


def _fields_of_one(shard: Shard, row: int) -> dict[str, Any]:
    """Copies, since the batch is kept for later calls."""
    size = _rows_in_a_batch(shard.path, shard.seal)
    first = row - row % size
    batch = _read_batch(shard.path, shard.seal, first, first + size)
    return {name: copy.copy(value) for name, value in fields_of(batch, row - first)}


# These two take the seal so that they remember contents, and not only a path.


@functools.lru_cache(maxsize=1024)
def _rows_in_a_batch(path: Path, seal: bytes) -> int:
    with _open(path) as file:
        total = sum(file[name].nbytes for name in DATASETS if name in file)
        return max(_BATCH_BYTES * len(file["index"]) // total, 1)


@functools.lru_cache(maxsize=4)
def _read_batch(path: Path, seal: bytes, start: int, stop: int) -> dict[str, np.ndarray]:
    with _open(path) as file:
        return {
            name: file[name][()] if dataset.is_axis else file[name][start:stop]
            for name, dataset in DATASETS.items()
            if name in file
        }
