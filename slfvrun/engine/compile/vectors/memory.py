"""Loading vectors from arrays, and storing them. Every index counts through the flattened array."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from slfvrun.engine.compile.vectors.vector import I32, LINE_BYTES, VectorType, as_vector, call_llvm


def aligned_zeros(size: int, dtype: Any) -> np.ndarray:
    """Return an array of zeros that starts on a cache line."""
    length = size * np.dtype(dtype).itemsize
    spare = np.zeros(length + LINE_BYTES, np.uint8)
    start = -spare.ctypes.data % LINE_BYTES
    return spare[start : start + length].view(dtype)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Build the address of a vector from the first two arguments: an array and an index."""
    array, index = signature.args[:2]
    data = context.make_array(array)(context, builder, arguments[0]).data
    element = builder.gep(data, [context.cast(builder, arguments[1], index, types.intp)])
    return builder.bitcast(element, context.get_value_type(VectorType(array.dtype)).as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Return the vector of an array's elements from an index on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return VectorType(array.dtype)(array, index), build


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector over an array's elements from an index on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)

    return types.void(array, index, vector), build


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring an element into the cache. Any index is safe."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        address = builder.bitcast(address, cgutils.voidptr_t)
        # The flags say: for reading, into every level of cache, as data.
        call_llvm(builder, "prefetch.p0", ir.VoidType(), [address, I32(0), I32(3), I32(1)])

    return types.void(array, index), build


def _gathering(count: int) -> Any:
    """Return the intrinsic that reads `count` consecutive integers of an array as each lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, indices = signature.args
        data = context.make_array(array)(context, builder, arguments[0]).data
        size, width, lanes = array.dtype.bitwidth // 8, count * array.dtype.bitwidth, indices.lanes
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

    return intrinsic(lambda _, array, indices: (indices(array, indices), build))


# Both take an array and a vector of indices. The first gives the integers there, as 64 bits. The
# second is for 32-bit integers, and gives the next one too, in the high half of each lane.
gather, gather_pairs = _gathering(1), _gathering(2)
