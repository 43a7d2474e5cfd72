"""A map's values, which a config names by their digest.

A case is often built again from its resolved config, and must then find them. So all the cases of
a process that have one digest share one `MapContents`, which lasts while any of them does.
"""

import hashlib
import io
import weakref
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from slfvrun.errors import InputError, SlfvError
from slfvrun.keys import limits

_HEADER_BYTES = 128
_DTYPE = np.dtype("<f4")
_PIXELS_AT_ONCE = 2**20

_SHARED: "weakref.WeakValueDictionary[str, MapContents]" = weakref.WeakValueDictionary()


class MapContents:
    """The values of one map, as a NumPy file in single precision, with NaN where it has no data."""

    def __init__(self, digest: str) -> None:
        self.digest = digest
        self.stored_copies: dict[Path, Callable[[], Any]] = {}  # each with its checking reader
        self._file: Any = None

    @property
    def file(self) -> Any:
        """The file's bytes. A stored copy is mapped into memory, so that processes share it."""
        failure = SlfvError(f"no map with the sha256 {self.digest} is at hand; give its file")
        for read in self.stored_copies.values() if self._file is None else ():
            try:
                self._file = read()
                break
            except SlfvError as error:
                failure = error
        if self._file is None:
            raise failure
        return self._file

    @cached_property
    def values(self) -> np.ndarray:
        """The values, by row from the top and by column. They cannot be changed."""
        header = io.BytesIO(self.file[:_HEADER_BYTES])
        np.lib.format.read_magic(header)
        shape = np.lib.format.read_array_header_1_0(header)[0]
        values = np.frombuffer(self.file, _DTYPE, offset=_HEADER_BYTES).reshape(shape)
        values.flags.writeable = False
        return values

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The least and the greatest value, which are NaN if it has no data."""
        return float(np.fmin.reduce(self.values, None)), float(np.fmax.reduce(self.values, None))

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        stored = {path: read for path, read in self.stored_copies.items() if path.is_file()}
        file = None if stored or self._file is None else bytes(self._file)
        return contents_with, (self.digest, file, stored)


def contents_with(
    digest: str, file: Any = None, stored_copies: dict[Path, Any] | None = None
) -> MapContents:
    """Return the contents that have a digest, and tell them of any file or copies."""
    contents = _SHARED.setdefault(digest, MapContents(digest))
    contents.stored_copies |= stored_copies or {}
    if contents._file is None:
        contents._file = file
    return contents


def check_size(shape: tuple[int, ...]) -> None:
    """Refuse the shape of an array that cannot be a map."""
    if len(shape) != 2 or not all(shape):
        raise InputError(f"a map has rows and columns of one value, but this has the shape {shape}")
    if shape[0] * shape[1] > limits.MAP_PIXELS:
        raise InputError(
            f"its {shape[1]:,} × {shape[0]:,} pixels are past the limit of "
            f"{limits.MAP_PIXELS:,}; crop it, or make it coarser"
        )


def contents_of(array: Any, full_scale: float = 1) -> MapContents:
    """Return the contents of an array, divided by `full_scale`. What is masked has no data."""
    array = np.ma.asarray(array)
    check_size(array.shape)
    if array.dtype.kind not in "biuf":
        raise InputError(f"a map holds real numbers, but this holds {array.dtype}; convert it")
    # NumPy's own header has changed between releases, which would change the digest.
    header = f"{{'descr': '{_DTYPE.str}', 'fortran_order': False, 'shape': {array.shape}}}"
    file = bytearray(_HEADER_BYTES + _DTYPE.itemsize * array.size)
    start = b"\x93NUMPY\x01\x00" + (_HEADER_BYTES - 10).to_bytes(2, "little") + header.encode()
    file[:_HEADER_BYTES] = start.ljust(_HEADER_BYTES - 1) + b"\n"
    values = np.frombuffer(file, _DTYPE, offset=_HEADER_BYTES).reshape(array.shape)
    for rows in blocks_of_rows(array):
        with np.errstate(all="ignore"):
            block = (array[rows].astype(float).filled(np.nan) / full_scale + 0.0).astype(_DTYPE)
        if np.isinf(block).any():
            raise InputError("it has a value that is infinite, or past 3e38; use NaN for no data")
        values[rows] = np.where(np.isnan(block), np.nan, block)  # as NaN has many patterns of bits
    return contents_with(hashlib.sha256(file).hexdigest(), file)


def blocks_of_rows(array: np.ndarray) -> list[slice]:
    """Return slices that go through a large array in parts, to spare memory."""
    step = max(_PIXELS_AT_ONCE // array.shape[1], 1)
    return [slice(first, first + step) for first in range(0, len(array), step)]
