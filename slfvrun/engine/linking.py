"""A way to compile with Numba that optimises each kernel once, as a whole.

By itself, Numba optimises every function together with all that it calls, and makes machine code
of it. A *step* is a function that only other compiled code calls. For a step that work is wasted,
and is repeated at each level of calls. Here a step is only translated to LLVM's language.
"""

from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary


class _StepLibrary(JITCodeLibrary):
    """The code of one step, apart from what it calls."""

    # Numba would store a pointer in the machine code, of which a step has none.
    codegen: Any = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration and b"alwaysinline" not in b" ".join(
                function.attributes
            ):
                function.add_function_attribute("noinline")

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _KernelLibrary(_StepLibrary):
    """The code of a function that Python calls, and of all its steps."""

    get_pointer_to_function = JITCodeLibrary.get_pointer_to_function
    codegen = JITCodeLibrary.codegen

    def finalize(self) -> None:
        module = self._final_module
        own = {function.name for function in module.functions if not function.is_declaration}
        needed = list(dict.fromkeys(self._linking_libraries))
        for library in needed:  # which grows
            if isinstance(library, _StepLibrary):
                module.link_in(library._final_module, preserve=True)
                needed += [x for x in dict.fromkeys(library._linking_libraries) if x not in needed]
        for library in needed:
            if not isinstance(library, _StepLibrary):
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = llvm.Linkage.internal
        self._linking_libraries: list[Any] = []
        JITCodeLibrary.finalize(self)


class StepCompiler(compiler.Compiler):
    """Numba's `pipeline_class` for a function that only compiled code calls."""

    library_class = _StepLibrary

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library_class(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class KernelCompiler(StepCompiler):
    """Numba's `pipeline_class` for a function that Python calls."""

    library_class = _KernelLibrary
