"""Vectors of 16 integers for Numba, in portable LLVM IR.

An event's loops run three or four times, too few for the auto-vectoriser. Nothing here checks
bounds: callers pad their arrays.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16
_I32 = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"vector({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(ir.IntType(vector.dtype.bitwidth), LANES))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of the vector that the first two arguments, array and flat index, name."""
    array, index = signature.args[:2]
    data = context.make_array(array)(context, builder, arguments[0]).data
    element = builder.gep(data, [context.cast(builder, arguments[1], index, types.intp)])
    return builder.bitcast(element, context.get_value_type(_Vector(array.dtype)).as_pointer())


def _broadcast(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), None)
    first = builder.insert_element(empty, scalar, _I32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_I32, LANES), None))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return _Vector(array.dtype)(array, index), build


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
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = builder.bitcast(address, cgutils.voidptr_t)
        builder.call(function, [address, _I32(0), _I32(3), _I32(1)])  # read, keep, data

    return types.void(array, index), build


@intrinsic
def splat(_: Any, array: Any, scalar: Any) -> Any:
    """A vector of the array's type, with the scalar in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _broadcast(builder, context.cast(builder, arguments[1], scalar, array.dtype))

    return _Vector(array.dtype)(array, scalar), build


@intrinsic
def first_of(_: Any, count: Any, vector: Any, rest: Any) -> Any:
    """The first `count` lanes of one vector and the rest of another, for a count up to 16."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        limit = _broadcast(builder, context.cast(builder, arguments[0], count, vector.dtype))
        kept = builder.icmp_signed("<", ir.Constant(limit.type, list(range(LANES))), limit)
        return builder.select(kept, *arguments[1:])

    return vector(count, vector, vector), build


@intrinsic
def any_bit(_: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(LANES * vector.dtype.bitwidth)
        return builder.icmp_unsigned("!=", builder.bitcast(arguments[0], whole), whole(0))

    return types.boolean(vector), build


@intrinsic
def pair_products(_: Any, first: Any, second: Any) -> Any:
    """Multiply lanes as 32-bit numbers, and add neighbours. The upper eight lanes are zero."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def lanes(vector: Any, chosen: range) -> Any:
            order = ir.Constant(ir.VectorType(_I32, len(chosen)), list(chosen))
            return builder.shuffle_vector(vector, ir.Constant(vector.type, None), order)

        wide = ir.VectorType(_I32, LANES)
        products = builder.mul(*(v if v.type == wide else builder.sext(v, wide) for v in arguments))
        sums = builder.add(*(lanes(products, range(start, LANES, 2)) for start in (0, 1)))
        return lanes(sums, range(LANES))

    return _Vector(types.int32)(first, second), build


@intrinsic
def opaque(_: Any, value: Any) -> Any:
    """The same integer, hidden from the optimiser, which would unroll a short loop over it."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(arguments[0].type, [arguments[0].type])
        return builder.asm(kind, "", "=r,0", arguments, side_effect=False)

    return value(value), build


@intrinsic
def high_product(_: Any, first: Any, second: Any) -> Any:
    """The upper half of the 128-bit product of two unsigned integers."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(factor, wide) for factor in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), build


def _lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def lanewise(_: Any, first: Any, second: Any) -> Any:
        return first(first, first), lambda _, builder, __, pair: operation(builder, *pair)

    return intrinsic(lanewise)


def _reduction(name: str) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        kind = ir.FunctionType(vector.element, [vector])
        symbol = f"llvm.vector.reduce.{name}.v{LANES}{vector.element}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), arguments)

    def reduction(_: Any, vector: Any) -> Any:
        return vector.dtype(vector), build

    return intrinsic(reduction)


add = _lanewise(lambda builder, a, b: builder.add(a, b))
both = _lanewise(lambda builder, a, b: builder.and_(a, b))
either = _lanewise(lambda builder, a, b: builder.or_(a, b))
smaller = _lanewise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
larger = _lanewise(lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
less = _lanewise(lambda builder, a, b: builder.sext(builder.icmp_signed("<", a, b), a.type))
largest = _reduction("smax")
total = _reduction("add")
smallest = _reduction("smin")
