"""The decorators that compile a function with Numba, and two hints to its optimiser."""

import contextlib
import inspect
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, overload

from slfvrun.engine.compile.code_cache import BeingCompiled, CodeCache
from slfvrun.engine.compile.linking import HelperCompiler, KernelCompiler, SharedHelperCompiler
from slfvrun.engine.compile.listeners import note_compilation
from slfvrun.errors import SlfvError

Function = TypeVar("Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise SlfvError(
        "NUMBA_DISABLE_JIT is set, but the kernel exists only as compiled code; unset it, "
        "or remove disable_jit from .numba_config.yaml"
    )

# Kernels allocate nothing, so they can do without reference counts, which would be a large cost.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_HELPER_OPTIONS = {"no_cpython_wrapper": True, "pipeline_class": HelperCompiler, **_OPTIONS}
INLINED_OPTIONS = {"forceinline": True, **_HELPER_OPTIONS}


def inlined(function: Function) -> Function:
    """Compile a helper of a kernel into its callers."""
    return cast(Function, _for_any_value(numba.njit(**INLINED_OPTIONS)(function)))


def compiled_apart(function: Function) -> Function:
    """Compile a helper as a function of its own, so that it does not crowd its callers."""
    return cast(
        Function, _for_any_value(numba.njit(forceinline=False, **_HELPER_OPTIONS)(function))
    )


def chosen_by_type(choose: Callable[..., Any]) -> Callable[..., Any]:
    """Make a helper that has several versions, of which each caller inlines one.

    `choose` is given Numba's types of the arguments, and returns the plain function for those.
    """
    overload(choose, strict=False, jit_options=INLINED_OPTIONS)(choose)
    return choose


def _for_any_value(helper: Any) -> Any:
    """Keep Numba from compiling a helper again for each constant that it is called with."""
    template_for = helper.get_call_template
    helper.get_call_template = lambda arguments, keywords: template_for(
        list(map(numba.types.unliteral, arguments)), keywords
    )
    return helper


def shared_helper(function: Function) -> Function:
    """Compile a large helper of a kernel by itself, so that several processes can share the work.

    The kernel must call it by its plain name. Its first argument must be the kernel's first, and
    the others must be annotated as `int` or `float`.
    """
    options = {**_HELPER_OPTIONS, "pipeline_class": SharedHelperCompiler, "forceinline": False}
    helper = _cached(numba.njit(**options)(function))
    helper.is_shared_helper = True
    return cast(Function, helper)


def called_from_python(function: Function) -> Function:
    """Compile a kernel that Python calls. It is compiled on first use, and cached if possible.

    Other threads run meanwhile, so that a worker can stop in the middle of a long call.
    """
    options = {**_OPTIONS, "pipeline_class": KernelCompiler, "nogil": True}
    return cast(Function, _cached(numba.njit(**options)(function)))


def entry_point(kernel: Any, *arguments: Any) -> Callable[..., Any]:
    """Return a kernel's code for the types of some arguments. It does not check them again."""
    return kernel.compile(tuple(map(numba.typeof, arguments)))


def compile_unless_busy(kernel: Any, *arguments: Any) -> None:
    """Get a kernel ready for its first use, unless another process is compiling it just now."""
    if not kernel.overloads:  # finding the types would slow every short replicate
        with contextlib.suppress(BeingCompiled):
            kernel.compile(tuple(map(numba.typeof, arguments)), wait=False)


def _cached(compiled: Any) -> Any:
    """Make a Numba dispatcher use our cache, and compile nothing that another process compiles."""
    function, load_or_compile = compiled.py_func, compiled.compile
    cache = compiled._cache = CodeCache(f"{function.__module__}.{function.__name__}")

    def load_or_compile_once(signature: Any, wait: bool = True) -> Any:
        if signature in compiled.overloads or cache.holds(signature):
            return load_or_compile(signature)
        note_compilation()
        # Taken before any file's lock, so that two threads never each hold what the other needs.
        with global_compiler_lock:
            for helper, others in _shared_helpers_of(function):
                with contextlib.suppress(BeingCompiled):
                    helper.compile((signature[0], *others), wait=False)
            with cache.sole_compiler(signature, wait):
                return load_or_compile(signature)

    compiled.compile = load_or_compile_once
    return compiled


def _shared_helpers_of(kernel: Any) -> Iterator[tuple[Any, list[Any]]]:
    """Yield a kernel's shared helpers, each with the types of its arguments after the first."""
    for name in reversed(kernel.__code__.co_names):  # so that the event loop, the largest, is early
        called = kernel.__globals__.get(name)
        if getattr(called, "is_shared_helper", False):
            _, *others = inspect.signature(called.py_func).parameters.values()
            yield called, [numba.typeof(other.annotation()) for other in others]


@intrinsic
def opaque(_: Any, value_type: Any) -> Any:
    """Return an integer unchanged, but hide it, so that a loop that tests it is not unrolled."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function_type = ir.FunctionType(arguments[0].type, [arguments[0].type])
        return builder.asm(function_type, "", "=r,0", arguments, side_effect=False)

    return value_type(value_type), build


@intrinsic
def unpredictable(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """Return the integer `chosen` if `condition` holds, or else `otherwise`, without a branch."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return numba.int64(numba.boolean, numba.int64, numba.int64), build
