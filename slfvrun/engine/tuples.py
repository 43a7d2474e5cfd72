"""Nested named tuples of arrays and numbers, in which kernels keep their state."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from slfvrun.engine.vectors.memory import aligned_zeros

Nested = TypeVar("Nested")


def leaves(part: Any, name: str) -> Iterator[tuple[str, np.ndarray]]:
    """Everything in it as arrays, under dotted names."""
    if hasattr(part, "_fields"):
        for field in part._fields:
            yield from leaves(getattr(part, field), f"{name}.{field}")
    else:
        yield name, np.asarray(part)


def rebuilt(part: Any, name: str, arrays: Mapping[str, np.ndarray]) -> Any:
    """One of the same form, with copies of the arrays that `leaves` gave."""
    if hasattr(part, "_fields"):
        fields = zip(part._fields, part, strict=True)
        return part._make(rebuilt(each, f"{name}.{field}", arrays) for field, each in fields)
    saved = arrays[name]
    if not isinstance(part, np.ndarray):
        return type(part)(saved.tolist())
    copy = aligned_zeros(saved.size, part.dtype).reshape(saved.shape)
    copy.reshape(-1).view(np.uint8)[:] = np.ascontiguousarray(saved).reshape(-1).view(np.uint8)
    return copy


def copied(part: Nested) -> Nested:
    return rebuilt(part, "", dict(leaves(part, "")))


def lengthened(array: np.ndarray, length: int) -> np.ndarray:
    """With zeros after it."""
    longer = np.zeros((length, *array.shape[1:]), array.dtype)
    longer[: len(array)].view(np.uint8)[:] = np.ascontiguousarray(array).view(np.uint8)
    return longer
