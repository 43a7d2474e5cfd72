"""Vectors of one cache line for Numba, in portable LLVM IR.

An event's loops run once or twice, too few times for the auto-vectoriser. Vectors take the usual
operators, lane by lane, and a number stands for a vector that is full of it. Nothing here checks
bounds: callers pad their arrays. Sums are made in a fixed order, so every CPU gives the same.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LINE_BYTES = 64
DOUBLES = 8  # in a vector
_I32 = ir.IntType(32)

Vector = Any  # as mypy sees one


class _Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int | None = None) -> None:
        self.dtype = dtype
        self.lanes = lanes or 8 * LINE_BYTES // dtype.bitwidth
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"vector({dtype}, {self.lanes})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def aligned_zeros(size: int, dtype: Any) -> np.ndarray:
    """An array that starts on a cache line."""
    length = size * np.dtype(dtype).itemsize
    spare = np.zeros(length + LINE_BYTES, np.uint8)
    start = -spare.ctypes.data % LINE_BYTES
    return spare[start : start + length].view(dtype)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, wanted: _Vector) -> Any:
    if isinstance(kind, _Vector):
        return value
    empty = ir.Constant(context.get_value_type(wanted), None)
    first = builder.insert_element(empty, context.cast(builder, value, kind, wanted.dtype), _I32(0))
    return _shuffle(builder, first, [0] * wanted.lanes)


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    order = ir.Constant(ir.VectorType(_I32, len(lanes)), lanes)
    return builder.shuffle_vector(vector, ir.Constant(vector.type, None), order)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of the vector that the first two arguments, array and flat index, name."""
    array, index = signature.args[:2]
    data = context.make_array(array)(context, builder, arguments[0]).data
    element = builder.gep(data, [context.cast(builder, arguments[1], index, types.intp)])
    return builder.bitcast(element, context.get_value_type(_Vector(array.dtype)).as_pointer())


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
def gather(_: Any, array: Any, indices: Any) -> Any:
    """The integers at some flat indices, widened to 64 bits."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        width, lanes = array.dtype.bitwidth, indices.lanes
        integers, found = arguments[1].type, ir.VectorType(ir.IntType(width), lanes)
        start = builder.ptrtoint(data, integers.element)
        addresses = builder.add(
            _as_vector(context, builder, start, types.int64, indices),
            builder.mul(arguments[1], integers([width // 8] * lanes)),
        )
        pointers = builder.inttoptr(addresses, ir.VectorType(data.type, lanes))
        every_lane = ir.VectorType(ir.IntType(1), lanes)([1] * lanes)
        given = [pointers, _I32(width // 8), every_lane, found(None)]
        kind = ir.FunctionType(found, [each.type for each in given])
        name = f"llvm.masked.gather.v{lanes}i{width}.v{lanes}p0"
        values = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), given)
        return builder.sext(values, integers)

    return indices(array, indices), build


@intrinsic
def lane_count(_: Any, array: Any) -> Any:
    """Of the vectors that are loaded from an array."""
    lanes = _Vector(array.dtype).lanes
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, lanes)


@intrinsic
def lane_numbers(_: Any, example: Any) -> Any:
    """0, 1, 2 and so on, of the type of a number, or of the elements of an array."""
    vector = _Vector(getattr(example, "dtype", example))
    numbers = list(range(vector.lanes))
    return vector(example), lambda context, *_: ir.Constant(context.get_value_type(vector), numbers)


@intrinsic
def first_lanes(_: Any, array: Any, count: Any) -> Any:
    """A condition that holds in the first lanes of an array's vectors, for a count of 0 or more."""
    lanes = _Vector(array.dtype).lanes
    counts = _Vector(types.Integer.from_bitwidth(array.dtype.bitwidth))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given, most = arguments[1], arguments[1].type(lanes)
        given = builder.select(builder.icmp_signed("<", given, most), given, most)
        limit = _as_vector(context, builder, given, types.int64, counts)
        return builder.icmp_signed("<", limit.type(list(range(lanes))), limit)

    return _Vector(types.boolean, lanes)(array, types.int64), build


@intrinsic
def where(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    typed = [each for each in (chosen, otherwise) if isinstance(each, _Vector)]
    vector = typed[0] if typed else _Vector(types.unliteral(chosen), condition.lanes)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _as_vector(context, builder, arguments[1], chosen, vector)
        second = _as_vector(context, builder, arguments[2], otherwise, vector)
        return builder.select(arguments[0], first, second)

    return vector(condition, chosen, otherwise), build


@intrinsic
def any_lane(_: Any, condition: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(condition.lanes)
        return builder.icmp_unsigned("!=", builder.bitcast(arguments[0], whole), whole(0))

    return types.boolean(condition), build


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
    integers, large = _Vector(types.int64), np.float64(1.5 * 2**52)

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
    doubles = _Vector(types.float64)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow = builder.trunc(arguments[0], ir.VectorType(_I32, vector.lanes))
        return builder.sitofp(narrow, context.get_value_type(doubles))

    return doubles(vector), build


@intrinsic
def converted(_: Any, vector: Any, dtype: Any) -> Any:
    """Floats as integers, rounded toward zero, or integers as floats or as wider integers."""
    wanted = _Vector(dtype.dtype, vector.lanes)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if wanted == vector:
            return arguments[0]
        widen = builder.sitofp if wanted.is_float else builder.sext
        convert = builder.fptosi if vector.is_float else widen
        return convert(arguments[0], context.get_value_type(wanted))

    return wanted(vector, dtype), build


@intrinsic
def first_lane(_: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(arguments[0], _I32(0))

    return vector.dtype(vector), build


@intrinsic
def total(_: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        add = builder.fadd if vector.is_float else builder.add
        sums, half = arguments[0], vector.lanes // 2
        while half:
            lower = _shuffle(builder, sums, list(range(half)))
            upper = _shuffle(builder, sums, list(range(half, 2 * half)))
            sums, half = add(lower, upper), half // 2
        return builder.extract_element(sums, _I32(0))

    return vector.dtype(vector), build


@intrinsic
def opaque(_: Any, value: Any) -> Any:
    """The same integer, hidden from the optimiser, which would unroll a short loop over it."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(arguments[0].type, [arguments[0].type])
        return builder.asm(kind, "", "=r,0", arguments, side_effect=False)

    return value(value), build


@intrinsic
def unpredictable(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """One of two integers, which the optimiser is told not to choose with a branch."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), build


@intrinsic
def pair_products(_: Any, first: Any, second: Any) -> Any:
    """Multiply 16-bit lanes as 32-bit numbers, and add neighbours."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.VectorType(_I32, first.lanes)
        products = builder.mul(builder.sext(arguments[0], wide), builder.sext(arguments[1], wide))
        even = _shuffle(builder, products, list(range(0, first.lanes, 2)))
        return builder.add(even, _shuffle(builder, products, list(range(1, first.lanes, 2))))

    return _Vector(types.int32)(first, first), build


def larger(first: Vector, second: Vector) -> Vector:
    """Exists only in compiled code, as does `smaller`."""


def signed_shift(first: Vector, second: Vector) -> Vector:
    """To the right. See `larger`."""


def smaller(first: Vector, second: Vector) -> Vector:
    """See `larger`."""


Lowering = Callable[[Any, Any, Any, bool], Any]  # of a builder, two vectors, and if they are floats


def _lanewise(function: Any, lower: Lowering, compares: bool = False) -> None:
    def vector_among(*kinds: Any) -> _Vector | None:
        return next((kind for kind in kinds if isinstance(kind, _Vector)), None)

    def result_type(first: Any, second: Any) -> Any:
        vector = vector_among(first, second)
        return _Vector(types.boolean, vector.lanes) if vector and compares else vector

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = vector_among(*signature.args)
        assert vector is not None
        first = _as_vector(context, builder, arguments[0], signature.args[0], vector)
        second = _as_vector(context, builder, arguments[1], signature.args[1], vector)
        return lower(builder, first, second, vector.is_float)

    type_callable(function)(lambda _: result_type)
    for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(function, *kinds)(build)


def _instruction(for_integers: str, for_floats: str = "") -> Lowering:
    return lambda builder, a, b, floats: getattr(builder, for_floats if floats else for_integers)(
        a, b
    )


def _comparison(sign: str) -> Lowering:
    def compare(builder: Any, a: Any, b: Any, floats: bool) -> Any:
        return builder.fcmp_ordered(sign, a, b) if floats else builder.icmp_signed(sign, a, b)

    return compare


def _choice(sign: str) -> Lowering:
    compare = _comparison(sign)
    return lambda builder, a, b, floats: builder.select(compare(builder, a, b, floats), a, b)


_lanewise(operator.add, _instruction("add", "fadd"))
_lanewise(operator.sub, _instruction("sub", "fsub"))
_lanewise(operator.mul, _instruction("mul", "fmul"))
_lanewise(operator.truediv, _instruction("sdiv", "fdiv"))
_lanewise(operator.and_, _instruction("and_"))
_lanewise(operator.or_, _instruction("or_"))
_lanewise(operator.xor, _instruction("xor"))
_lanewise(operator.lshift, _instruction("shl"))
_lanewise(operator.rshift, _instruction("lshr"))  # shifts zeros in, even for signed lanes
_lanewise(operator.lt, _comparison("<"), compares=True)
_lanewise(operator.le, _comparison("<="), compares=True)
_lanewise(operator.ne, _comparison("!="), compares=True)
_lanewise(larger, _choice(">"))
_lanewise(smaller, _choice("<"))
_lanewise(signed_shift, _instruction("ashr"))
_lanewise(operator.gt, _comparison(">"), compares=True)
_lanewise(operator.ge, _comparison(">="), compares=True)
