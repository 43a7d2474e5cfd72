"""Arithmetic and comparisons of vectors and numbers, in each *lane*, or element."""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable

from slfvrun.engine.compile.vectors.vector import Vector, VectorType, as_vector


def larger(first: Vector, second: Vector) -> Vector:
    """Return the maximum in each lane. Only compiled code can call this."""


def signed_shift(first: Vector, second: Vector) -> Vector:
    """Shift each lane to the right, keeping its sign. Only compiled code can call this."""


def smaller(first: Vector, second: Vector) -> Vector:
    """Return the minimum in each lane. Only compiled code can call this."""


# Builds the IR of an operation, given a builder, two vectors, and whether they hold floats.
Lowering = Callable[[Any, Any, Any, bool], Any]


def _lanewise(function: Any, lower: Lowering, compares: bool = False) -> None:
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


def _instruction(for_integers: str, for_floats: str = "") -> Lowering:
    def apply(builder: Any, a: Any, b: Any, floats: bool) -> Any:
        return getattr(builder, for_floats if floats else for_integers)(a, b)

    return apply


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
_lanewise(operator.gt, _comparison(">"), compares=True)
_lanewise(operator.ge, _comparison(">="), compares=True)
_lanewise(operator.ne, _comparison("!="), compares=True)
_lanewise(larger, _choice(">"))
_lanewise(smaller, _choice("<"))
_lanewise(signed_shift, _instruction("ashr"))
