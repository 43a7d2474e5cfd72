"""Vectors from arrays, and back."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from slfvrun.engine.vectors.vector import I32, LINE_BYTES, VectorType, as_vector


def aligned_zeros(size: int, dtype: Any) -> np.ndarray:
    """An array that starts on a cache line."""
    length = size * np.dtype(dtype).itemsize
    spare = np.zeros(length + LINE_BYTES, np.uint8)
    start = -spare.ctypes.data % LINE_BYTES
    return spare[start : start + length].view(dtype)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of the vector that the first two arguments, array and flat index, name."""
    array, index = signature.args[:2]
    data = context.make_array(array)(context, builder, arguments[0]).data
    element = builder.gep(data, [context.cast(builder, arguments[1], index, types.intp)])
    return builder.bitcast(element, context.get_value_type(VectorType(array.dtype)).as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return VectorType(array.dtype)(array, index), build


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)

    return types.void(array, index, vector), build


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring an element into the cache. Any index is safe."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, I32, I32, I32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = builder.bitcast(address, cgutils.voidptr_t)
        builder.call(function, [address, I32(0), I32(3), I32(1)])  # read, keep, data

    return types.void(array, index), build


@intrinsic
def gather(_: Any, array: Any, indices: Any) -> Any:
    """The integers at some flat indices, widened to 64 bits."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        width, lanes = array.dtype.bitwidth, indices.lanes
        integers, found = arguments[1].type, ir.VectorType(ir.IntType(width), lanes)
        start = builder.ptrtoint(data, integers.element)
        addresses = builder.add(
            as_vector(context, builder, start, types.int64, indices),
            builder.mul(arguments[1], integers([width // 8] * lanes)),
        )
        pointers = builder.inttoptr(addresses, ir.VectorType(data.type, lanes))
        every_lane = ir.VectorType(ir.IntType(1), lanes)([1] * lanes)
        given = [pointers, I32(width // 8), every_lane, found(None)]
        kind = ir.FunctionType(found, [each.type for each in given])
        name = f"llvm.masked.gather.v{lanes}i{width}.v{lanes}p0"
        values = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), given)
        return builder.sext(values, integers)

    return indices(array, indices), build
