"""Mathematical functions and conversions of vectors, lane by lane."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from slfvrun.engine.compile.vectors.vector import I32, VectorType, call_llvm, shuffle


def _float_function(name: str) -> Any:
    """Return the intrinsic that applies one of LLVM's functions to a vector of floats."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = signature.return_type
        symbol = f"{name}.v{vector.lanes}f{vector.dtype.bitwidth}"
        return call_llvm(builder, symbol, arguments[0].type, arguments)

    def apply(_: Any, vector: Any) -> Any:
        return vector(vector), build

    return intrinsic(apply)


square_root = _float_function("sqrt")
absolute = _float_function("fabs")
floor = _float_function("floor")


@intrinsic
def floor_as_integer(_: Any, vector: Any) -> Any:
    """Round doubles within ±2⁵¹ down to 64-bit integers.

    Few CPUs can convert them directly, but adding 1.5 × 2⁵² leaves the integer in the low bits.
    """
    integers = VectorType(types.int64)
    large = np.float64(1.5 * 2**52)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        doubles, wanted = arguments[0].type, context.get_value_type(integers)
        floors = call_llvm(builder, "floor.v8f64", doubles, arguments)
        shifted = builder.fadd(floors, doubles([float(large)] * 8))
        return builder.sub(builder.bitcast(shifted, wanted), wanted([int(large.view(int))] * 8))

    return integers(vector), build


@intrinsic
def as_double(_: Any, vector: Any) -> Any:
    """Convert 64-bit integers to doubles. They must fit 32 bits, which every CPU can convert."""
    doubles = VectorType(types.float64)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow = builder.trunc(arguments[0], ir.VectorType(I32, vector.lanes))
        return builder.sitofp(narrow, context.get_value_type(doubles))

    return doubles(vector), build


@intrinsic
def converted(_: Any, vector: Any, dtype: Any) -> Any:
    """Convert floats to integers, rounding toward zero, or integers to floats or to integers."""
    wanted = VectorType(dtype.dtype, vector.lanes)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if wanted == vector:
            return arguments[0]
        resize = builder.sext if wanted.dtype.bitwidth > vector.dtype.bitwidth else builder.trunc
        from_integers = builder.sitofp if wanted.is_float else resize
        convert = builder.fptosi if vector.is_float else from_integers
        return convert(arguments[0], context.get_value_type(wanted))

    return wanted(vector, dtype), build


@intrinsic
def reinterpreted(_: Any, vector: Any, dtype: Any) -> Any:
    """Read the bits of each lane as another type of the same size."""
    wanted = VectorType(dtype.dtype, vector.lanes)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(wanted))

    return wanted(vector, dtype), build


@intrinsic
def pair_products(_: Any, first: Any, second: Any) -> Any:
    """Multiply 16-bit lanes as 32-bit numbers, and add each pair of neighbouring products."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.VectorType(I32, first.lanes)
        products = builder.mul(builder.sext(arguments[0], wide), builder.sext(arguments[1], wide))
        even = shuffle(builder, products, list(range(0, first.lanes, 2)))
        return builder.add(even, shuffle(builder, products, list(range(1, first.lanes, 2))))

    return VectorType(types.int32)(first, first), build
