"""The operators of vectors for which Python has no sign."""

from slfvrun.engine.compile.vectors.vector import (
    Lowering,
    Vector,
    comparison,
    instruction,
    lanewise,
)


def larger(first: Vector, second: Vector) -> Vector:
    """Return the maximum in each lane. Only compiled code can call this."""


def signed_shift(first: Vector, second: Vector) -> Vector:
    """Shift each lane to the right, keeping its sign. Only compiled code can call this."""


def smaller(first: Vector, second: Vector) -> Vector:
    """Return the minimum in each lane. Only compiled code can call this."""


def _choice(sign: str) -> Lowering:
    compare = comparison(sign)
    return lambda builder, a, b, floats: builder.select(compare(builder, a, b, floats), a, b)


lanewise(larger, _choice(">"))
lanewise(smaller, _choice("<"))
lanewise(signed_shift, instruction("ashr"))
