"""The type of a vector, as Numba and LLVM see it. A *lane* is one element of a vector."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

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
