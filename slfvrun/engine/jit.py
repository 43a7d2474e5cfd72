"""The decorators that compile a function with Numba, and two hints to its optimiser.

A *kernel* is any compiled function here.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload_method

from slfvrun.engine.code_cache import CodeCache
from slfvrun.engine.toolchain import explain_untested_numba
from slfvrun.errors import SlfvError

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

if numba.config.DISABLE_JIT:
    raise SlfvError(
        "NUMBA_DISABLE_JIT is set, but the kernel exists only as compiled code; unset it, "
        "or remove disable_jit from .numba_config.yaml"
    )

# Kernels allocate nothing, so they can do without reference counts, which would be a large cost.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INLINED = {"forceinline": True, "no_cpython_wrapper": True, **_OPTIONS}


def inlined(function: Function) -> Function:
    """Compile a step of a kernel into its callers."""
    return cast(Function, numba.njit(**_INLINED)(function))


def compiled_apart(function: Function) -> Function:
    """Compile a step as a function of its own, so that it does not crowd the event loop.

    The optimiser is still free to inline it, if it is small.
    """
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def called_from_python(function: Function) -> Function:
    """Compile a kernel that Python calls. It is compiled on first use, and cached if possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = CodeCache(f"{function.__module__}.{function.__name__}")

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with explain_untested_numba():
            return compiled(*arguments)

    return cast(Function, call)


def with_methods(named_tuple: Class) -> Class:
    """Let kernels call the methods of a named tuple, which are compiled into their callers.

    A kernel is compiled once for each class that it is given, so choosing the method costs nothing
    at run time. Numba finds these methods by name alone. So a name must take the same parameters in
    every class, and must not be that of a field in any named tuple.
    """
    for name, member in vars(named_tuple).items():
        if inspect.isfunction(member) and not name.startswith("_"):
            _offer_method(name, tuple(inspect.signature(member).parameters))
    return named_tuple


@functools.cache
def _offer_method(name: str, parameters: tuple[str, ...]) -> None:
    """Tell Numba that, on any named tuple, this method is the one that its class defines."""

    def look_up(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, name)

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(label, kind) for label in parameters])
    look_up.__signature__ = signature  # type: ignore[attr-defined]
    overload_method(numba.types.BaseNamedTuple, name, jit_options=_INLINED, strict=False)(look_up)


@intrinsic
def opaque(_: Any, value_type: Any) -> Any:
    """Return an integer unchanged, but hide it, so that a loop that tests it is not unrolled."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function_type = ir.FunctionType(arguments[0].type, [arguments[0].type])
        return builder.asm(function_type, "", "=r,0", arguments, side_effect=False)

    return value_type(value_type), build  # a signature is written result(arguments)


@intrinsic
def unpredictable(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """Return the integer `chosen` if `condition` holds, or else `otherwise`, without a branch."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return numba.int64(numba.boolean, numba.int64, numba.int64), build
