"""Helpers for the nested named tuples of arrays in which kernels keep their state."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from slfvrun.engine.compile.vectors.memory import aligned_zeros


def flatten(nested: Any, name: str) -> Iterator[tuple[str, np.ndarray]]:
    """Yield all that a nested tuple holds as arrays, under dotted names that begin with `name`."""
    if hasattr(nested, "_fields"):
        for field, part in nested._asdict().items():
            yield from flatten(part, f"{name}.{field}")
    else:
        yield name, np.asarray(nested)


def unflatten(template: Any, name: str, arrays: Mapping[str, np.ndarray]) -> Any:
    """Return a nested tuple of the template's form, with copies of the arrays from `flatten`."""
    if hasattr(template, "_fields"):
        fields = template._asdict().items()
        return template._make(unflatten(part, f"{name}.{field}", arrays) for field, part in fields)
    saved = arrays[name]
    if not isinstance(template, np.ndarray):
        return type(template)(saved.tolist())
    return _aligned_copy(saved, template.dtype)


def bytes_in(nested: Any) -> int:
    """Return the size of all the arrays in a nested tuple."""
    return sum(map(bytes_in, nested)) if isinstance(nested, tuple) else getattr(nested, "nbytes", 0)


def deep_copy(nested: Any) -> Any:
    """Return a copy of a nested tuple, whose arrays start on cache lines."""
    if isinstance(nested, np.ndarray):
        return _aligned_copy(nested, nested.dtype)
    return nested._make(map(deep_copy, nested)) if hasattr(nested, "_make") else nested


def _aligned_copy(array: np.ndarray, dtype: np.dtype) -> np.ndarray:
    copy = aligned_zeros(array.nbytes, np.uint8)
    copy[:] = array.ravel().view(np.uint8)
    return copy.view(dtype).reshape(array.shape)


def lengthened(array: np.ndarray, length: int) -> np.ndarray:
    """Return a copy of an array on a cache line, padded with zeros along its first axis."""
    shape = (length, *array.shape[1:])
    longer = aligned_zeros(math.prod(shape), array.dtype).reshape(shape)
    longer[: len(array)].view(np.uint8)[:] = np.ascontiguousarray(array).view(np.uint8)
    return longer
