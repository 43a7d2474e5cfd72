"""Functions and conversions, lane by lane."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from slfvrun.engine.vectors.vector import I32, VectorType, shuffle


def _of_floats(name: str) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, kind = signature.return_type, arguments[0].type
        symbol = f"llvm.{name}.v{vector.lanes}f{vector.dtype.bitwidth}"
        function = ir.FunctionType(kind, [kind] * len(arguments))
        declared = cgutils.get_or_insert_function(builder.module, function, symbol)
        return builder.call(declared, arguments)

    def of_floats(_: Any, vector: Any) -> Any:
        return vector(vector), build

    return intrinsic(of_floats)


square_root = _of_floats("sqrt")
absolute = _of_floats("fabs")
floor = _of_floats("floor")


@intrinsic
def floor_as_integer(_: Any, vector: Any) -> Any:
    """Of doubles within ±2⁵¹. Few CPUs can convert them, but adding a large number leaves the
    integer in the low bits.
    """
    integers, large = VectorType(types.int64), np.float64(1.5 * 2**52)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, wanted = arguments[0].type, context.get_value_type(integers)
        function = ir.FunctionType(kind, [kind])
        declared = cgutils.get_or_insert_function(builder.module, function, "llvm.floor.v8f64")
        shifted = builder.fadd(builder.call(declared, arguments), kind([float(large)] * 8))
        return builder.sub(builder.bitcast(shifted, wanted), wanted([int(large.view(int))] * 8))

    return integers(vector), build


@intrinsic
def as_double(_: Any, vector: Any) -> Any:
    """Of 64-bit lanes that fit 32 bits, which every CPU can convert."""
    doubles = VectorType(types.float64)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow = builder.trunc(arguments[0], ir.VectorType(I32, vector.lanes))
        return builder.sitofp(narrow, context.get_value_type(doubles))

    return doubles(vector), build


@intrinsic
def converted(_: Any, vector: Any, dtype: Any) -> Any:
    """Floats as integers, rounded toward zero, or integers as floats or as wider integers."""
    wanted = VectorType(dtype.dtype, vector.lanes)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if wanted == vector:
            return arguments[0]
        widen = builder.sitofp if wanted.is_float else builder.sext
        convert = builder.fptosi if vector.is_float else widen
        return convert(arguments[0], context.get_value_type(wanted))

    return wanted(vector, dtype), build


@intrinsic
def pair_products(_: Any, first: Any, second: Any) -> Any:
    """Multiply 16-bit lanes as 32-bit numbers, and add neighbours."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.VectorType(I32, first.lanes)
        products = builder.mul(builder.sext(arguments[0], wide), builder.sext(arguments[1], wide))
        even = shuffle(builder, products, list(range(0, first.lanes, 2)))
        return builder.add(even, shuffle(builder, products, list(range(1, first.lanes, 2))))

    return VectorType(types.int32)(first, first), build
