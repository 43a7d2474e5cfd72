"""The decorators that compile a function with Numba, and two hints to its optimiser.

A *kernel* is any compiled function here.
"""

import contextlib
import functools
import gc
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

from slfvrun.engine.code_cache import CodeCache
from slfvrun.engine.linking import KernelCompiler, StepCompiler
from slfvrun.engine.toolchain import explain_untested_numba
from slfvrun.errors import SlfvError

Function = TypeVar("Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise SlfvError(
        "NUMBA_DISABLE_JIT is set, but the kernel exists only as compiled code; unset it, "
        "or remove disable_jit from .numba_config.yaml"
    )

# Kernels allocate nothing, so they can do without reference counts, which would be a large cost.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_STEP_OPTIONS = {"no_cpython_wrapper": True, "pipeline_class": StepCompiler, **_OPTIONS}
INLINED_OPTIONS = {"forceinline": True, **_STEP_OPTIONS}


def inlined(function: Function) -> Function:
    """Compile a step of a kernel into its callers."""
    return cast(Function, numba.njit(**INLINED_OPTIONS)(function))


def compiled_apart(function: Function) -> Function:
    """Compile a step as a function of its own, so that it does not crowd the event loop.

    The optimiser is still free to inline it, if it is small.
    """
    return cast(Function, numba.njit(forceinline=False, **_STEP_OPTIONS)(function))


def called_from_python(function: Function) -> Function:
    """Compile a kernel that Python calls. It is compiled on first use, and cached if possible."""
    compiled = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    cache = compiled._cache = CodeCache(f"{function.__module__}.{function.__name__}")
    load_or_compile = compiled.compile

    def load_or_compile_once(signature: Any) -> Any:
        with cache.sole_compiler(signature), _without_garbage_collection():
            return load_or_compile(signature)

    compiled.compile = load_or_compile_once

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with explain_untested_numba():
            return compiled(*arguments)

    return cast(Function, call)


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause the collector, which takes a tenth of the time of compiling and frees little."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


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
