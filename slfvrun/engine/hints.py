"""Hints to the optimiser, which change no value."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def opaque(_: Any, value: Any) -> Any:
    """Return an integer unchanged, but hidden from the optimiser, so that no loop is unrolled."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function_type = ir.FunctionType(arguments[0].type, [arguments[0].type])
        return builder.asm(function_type, "", "=r,0", arguments, side_effect=False)

    return value(value), build


@intrinsic
def unpredictable(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """Return one of two integers, and tell the optimiser not to choose it with a branch."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), build
