"""Loading vectors from arrays, and storing them. Every index counts through the flattened array."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from slfvrun.engine.compile.vectors.vector import (
    DOUBLES,
    I32,
    LINE_BYTES,
    VectorType,
    as_vector,
    call_llvm,
)


def aligned_zeros(size: int, dtype: Any) -> np.ndarray:
    """Return an array of zeros that starts on a cache line."""
    length = size * np.dtype(dtype).itemsize
    spare = np.zeros(length + LINE_BYTES, np.uint8)
    start = -spare.ctypes.data % LINE_BYTES
    return spare[start : start + length].view(dtype)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    """Build the address of some kind of value from the first arguments: an array and an index."""
    array, index = signature.args[:2]
    data = context.make_array(array)(context, builder, arguments[0]).data
    element = builder.gep(data, [context.cast(builder, arguments[1], index, types.intp)])
    return builder.bitcast(element, context.get_value_type(kind).as_pointer())


def _loading(lanes: int | None) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, signature.return_type)
        return builder.load(address, align=1)

    return intrinsic(lambda _, array, index: (VectorType(array.dtype, lanes)(array, index), build))


# Each gives the vector of an array's elements from an index on. The first fills a cache line, and
# the second has as many lanes as a vector of doubles.
load, load_few, load_sixteen = _loading(None), _loading(DOUBLES), _loading(16)


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector over an array's elements from an index on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, vector)
        builder.store(arguments[2], address, align=1)

    assert vector.dtype.bitwidth == array.dtype.bitwidth
    return types.void(array, index, vector), build


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring an element into the cache. Any index is safe."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, types.uint8)
        # The flags say: for reading, into every level of cache, as data.
        call_llvm(builder, "prefetch.p0", ir.VoidType(), [address, I32(0), I32(3), I32(1)])

    return types.void(array, index), build


@intrinsic
def gather(_: Any, array: Any, indices: Any) -> Any:
    """Return an array's integers at a vector of indices, as 64 bits."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        size, width, lanes = array.dtype.bitwidth // 8, array.dtype.bitwidth, indices.lanes
        integers, elements = arguments[1].type, ir.VectorType(ir.IntType(width), lanes)
        start = builder.ptrtoint(data, integers.element)
        addresses = builder.add(
            as_vector(context, builder, start, types.int64, indices),
            builder.mul(arguments[1], integers([size] * lanes)),
        )
        pointers = builder.inttoptr(addresses, ir.VectorType(elements.element.as_pointer(), lanes))
        every_lane = ir.VectorType(ir.IntType(1), lanes)([1] * lanes)
        operands = [pointers, I32(size), every_lane, elements(None)]
        name = f"masked.gather.v{lanes}i{width}.v{lanes}p0"
        return builder.sext(call_llvm(builder, name, elements, operands), integers)

    return indices(array, indices), build
