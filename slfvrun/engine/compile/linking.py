"""A way to compile with Numba that optimises each piece of code only once.

By itself, Numba optimises every function together with all that it calls, and makes machine code
of it. That work is repeated at each level of calls. Here a helper is just translated to LLVM's
language. A kernel links in all its helpers, and is optimised as a whole. So is a shared helper,
which its kernel then takes as it is.
"""

from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
from numba.core import compiler, typed_passes
from numba.core.codegen import JITCodeLibrary

from slfvrun.engine.compile.call_types import RememberingContext

_SHARED_PREFIX = "shared "  # of a library's name, which alone tells such a helper in the cache
# These serve expressions of whole arrays, and inlining in Numba's own language. We use neither.
_NEEDLESS_PASSES = (typed_passes.NopythonRewrites, typed_passes.InlineOverloads)


class _HelperLibrary(JITCodeLibrary):
    """The code of one helper, without what it calls."""

    # Numba would store a pointer in the machine code, of which a helper has none.
    codegen: Any = SimpleNamespace(set_env=lambda *_: None)

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _KernelLibrary(_HelperLibrary):
    """The code of a kernel or a shared helper, with all that it calls."""

    codegen = JITCodeLibrary.codegen
    get_pointer_to_function = JITCodeLibrary.get_pointer_to_function

    def finalize(self) -> None:
        module, called = self._final_module, _all_called_from(self)
        shared = [library for library in called if library.name.startswith(_SHARED_PREFIX)]
        own = {function.name for function in module.functions if not function.is_declaration}
        for library in called:
            if isinstance(library, _HelperLibrary) and library not in shared:
                module.link_in(library._final_module, preserve=True)
        # Numba's own functions are linked only if something needs them, so they come last.
        for library in called:
            if not isinstance(library, _HelperLibrary) and library not in shared:
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = llvm.Linkage.internal
        self._optimize_final_module()
        for library in shared:
            module.link_in(library._get_module_for_linking(), preserve=True)
        module.verify()
        self._finalize_final_module()


def _all_called_from(kernel: _KernelLibrary) -> list[Any]:
    """Return the libraries that a kernel calls, directly or through its helpers."""
    called = list(dict.fromkeys(kernel._linking_libraries))
    for library in called:  # the list grows meanwhile
        if type(library) is _HelperLibrary:
            called += [
                new for new in dict.fromkeys(library._linking_libraries) if new not in called
            ]
    return called


class HelperCompiler(compiler.Compiler):
    """Numba's `pipeline_class` for a helper."""

    library_class = _HelperLibrary
    prefix = ""

    def define_pipelines(self) -> Any:
        state = self.state
        # The target context is a copy, which Numba has made for this function alone.
        state.typingctx = state.targetctx.typing_context = RememberingContext()
        name = self.prefix + state.func_id.func_qualname
        state.library = self.library_class(state.targetctx.codegen(), name)
        state.library.enable_object_caching()
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0] not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


class KernelCompiler(HelperCompiler):
    """Numba's `pipeline_class` for a kernel."""

    library_class = _KernelLibrary


class SharedHelperCompiler(KernelCompiler):
    """Numba's `pipeline_class` for a shared helper."""

    prefix = _SHARED_PREFIX
