"""Hints to the optimiser, which change no value."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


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
