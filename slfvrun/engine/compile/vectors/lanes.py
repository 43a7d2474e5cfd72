"""Making vectors, choosing among their lanes, and reducing them to numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from slfvrun.engine.compile.vectors.vector import I32, VectorType, as_vector, shuffle


@intrinsic
def lane_count(_: Any, array: Any) -> Any:
    """Return the number of lanes in the vectors that are loaded from an array."""
    lanes = VectorType(array.dtype).lanes
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, lanes)


@intrinsic
def lane_numbers(_: Any, example: Any) -> Any:
    """Return the vector 0, 1, 2, …, of the type of a number or of an array's elements."""
    vector = VectorType(getattr(example, "dtype", example))
    numbers = list(range(vector.lanes))
    return vector(example), lambda context, *_: ir.Constant(context.get_value_type(vector), numbers)


@intrinsic
def first_lanes(_: Any, array: Any, count: Any) -> Any:
    """Return a condition that holds in the first `count` ≥ 0 lanes of an array's vectors."""
    lanes = VectorType(array.dtype).lanes
    counts = VectorType(types.Integer.from_bitwidth(array.dtype.bitwidth))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wanted, most = arguments[1], arguments[1].type(lanes)
        clipped = builder.select(builder.icmp_signed("<", wanted, most), wanted, most)
        limit = as_vector(context, builder, clipped, types.int64, counts)
        return builder.icmp_signed("<", limit.type(list(range(lanes))), limit)

    return VectorType(types.boolean, lanes)(array, types.int64), build


@intrinsic
def where(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """Return `chosen` in the lanes where a condition holds, and `otherwise` in the rest."""
    vectors = [option for option in (chosen, otherwise) if isinstance(option, VectorType)]
    vector = vectors[0] if vectors else VectorType(types.unliteral(chosen), condition.lanes)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = as_vector(context, builder, arguments[1], chosen, vector)
        second = as_vector(context, builder, arguments[2], otherwise, vector)
        return builder.select(arguments[0], first, second)

    return vector(condition, chosen, otherwise), build


@intrinsic
def any_lane(_: Any, condition: Any) -> Any:
    """Return whether a condition holds in any lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(condition.lanes)
        return builder.icmp_unsigned("!=", builder.bitcast(arguments[0], whole), whole(0))

    return types.boolean(condition), build


@intrinsic
def lane_at(_: Any, vector: Any, index: Any) -> Any:
    """Return the number in one of a vector's lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return vector.dtype(vector, types.int64), build


def _rearrangement(rearrange: Callable[[np.ndarray], np.ndarray]) -> Any:
    """Return the intrinsic that does to a vector's lanes what a function does to their numbers."""

    def apply(_: Any, vector: Any) -> Any:
        lanes = rearrange(np.arange(vector.lanes)).tolist()
        result = VectorType(vector.dtype, len(lanes))
        return result(vector), lambda _, builder, __, given: shuffle(builder, given[0], lanes)

    return intrinsic(apply)


repeated = _rearrangement(lambda lanes: np.repeat(lanes, len(lanes)))
tiled = _rearrangement(lambda lanes: np.tile(lanes, len(lanes)))
lower_half = _rearrangement(lambda lanes: lanes[: len(lanes) // 2])
upper_half = _rearrangement(lambda lanes: lanes[len(lanes) // 2 :])


@intrinsic
def joined(_: Any, lower: Any, upper: Any) -> Any:
    """Return the vector that has these two halves."""
    whole = VectorType(lower.dtype, 2 * lower.lanes)
    order = ir.Constant(ir.VectorType(I32, whole.lanes), list(range(whole.lanes)))
    return whole(lower, lower), lambda _, builder, __, given: builder.shuffle_vector(*given, order)


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """Return the sum of a vector's lanes, added in a fixed order."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        add = builder.fadd if vector.is_float else builder.add
        sums, half = arguments[0], vector.lanes // 2
        while half:
            lower = shuffle(builder, sums, list(range(half)))
            upper = shuffle(builder, sums, list(range(half, 2 * half)))
            sums, half = add(lower, upper), half // 2
        return builder.extract_element(sums, I32(0))

    return vector.dtype(vector), build
