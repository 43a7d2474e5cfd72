"""The type of a vector, as Numba and LLVM see it, with its arithmetic and comparisons."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LINE_BYTES = 64  # in a cache line, and so in a vector
DOUBLES = 8  # in a vector
MOST_LANES = 32  # those of a vector of 16-bit numbers
I32 = ir.IntType(32)

Vector = Any  # for annotations
Vectors = tuple[Vector, ...]


class VectorType(types.Type):
    """Numba's type for a vector. By default it has as many lanes as fill a cache line."""

    def __init__(self, dtype: Any, lanes: int | None = None) -> None:
        self.dtype = dtype
        self.lanes = lanes or 8 * LINE_BYTES // dtype.bitwidth
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"vector({dtype}, {self.lanes})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def as_vector(context: Any, builder: Any, value: Any, kind: Any, wanted: VectorType) -> Any:
    """Build a vector that is full of a value of type `kind`, unless the value is a vector."""
    if isinstance(kind, VectorType):
        return value
    empty = ir.Constant(context.get_value_type(wanted), None)
    first = builder.insert_element(empty, context.cast(builder, value, kind, wanted.dtype), I32(0))
    return shuffle(builder, first, [0] * wanted.lanes)


def shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    """Build a vector from the listed lanes of another."""
    order = ir.Constant(ir.VectorType(I32, len(lanes)), lanes)
    return builder.shuffle_vector(vector, ir.Constant(vector.type, None), order)


def call_llvm(builder: Any, name: str, return_type: Any, arguments: list[Any]) -> Any:
    """Build a call to one of LLVM's built-in functions."""
    function_type = ir.FunctionType(return_type, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, function_type, f"llvm.{name}")
    return builder.call(function, arguments)


# Builds the IR of an operation, given a builder, two vectors, and whether they hold floats.
Lowering = Callable[[Any, Any, Any, bool], Any]


def lanewise(function: Any, lower: Lowering, compares: bool = False) -> None:
    """Teach Numba a function of two operands, of which at least one is a vector."""

    def vector_among(*kinds: Any) -> VectorType | None:
        return next((kind for kind in kinds if isinstance(kind, VectorType)), None)

    def result_type(first: Any, second: Any) -> Any:
        vector = vector_among(first, second)
        return VectorType(types.boolean, vector.lanes) if vector and compares else vector

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = vector_among(*signature.args)
        assert vector is not None
        first = as_vector(context, builder, arguments[0], signature.args[0], vector)
        second = as_vector(context, builder, arguments[1], signature.args[1], vector)
        return lower(builder, first, second, vector.is_float)

    type_callable(function)(lambda _: result_type)
    for kinds in ((VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)):
        lower_builtin(function, *kinds)(build)


def instruction(for_integers: str, for_floats: str = "") -> Lowering:
    """Return the lowering to one of LLVM's instructions."""

    def apply(builder: Any, a: Any, b: Any, floats: bool) -> Any:
        return getattr(builder, for_floats if floats else for_integers)(a, b)

    return apply


def comparison(sign: str) -> Lowering:
    """Return the lowering of a comparison, such as "<"."""

    def compare(builder: Any, a: Any, b: Any, floats: bool) -> Any:
        return builder.fcmp_ordered(sign, a, b) if floats else builder.icmp_signed(sign, a, b)

    return compare


lanewise(operator.add, instruction("add", "fadd"))
lanewise(operator.sub, instruction("sub", "fsub"))
lanewise(operator.mul, instruction("mul", "fmul"))
lanewise(operator.truediv, instruction("sdiv", "fdiv"))
lanewise(operator.and_, instruction("and_"))
lanewise(operator.or_, instruction("or_"))
lanewise(operator.xor, instruction("xor"))
lanewise(operator.lshift, instruction("shl"))
lanewise(operator.rshift, instruction("lshr"))  # shifts zeros in, even for signed lanes
lanewise(operator.lt, comparison("<"), compares=True)
lanewise(operator.le, comparison("<="), compares=True)
lanewise(operator.gt, comparison(">"), compares=True)
lanewise(operator.ge, comparison(">="), compares=True)
lanewise(operator.ne, comparison("!="), compares=True)
