"""A memory of the types of calls such as `a + b`, which only our own code is compiled with.

Numba tries every definition of `+` each time that it meets one, which costs a fifth of its time.
"""

import functools
from typing import Any

from numba import extending, types
from numba.core.registry import cpu_target
from numba.core.typing import Context


class _RememberingFunction(types.Function):
    """Numba's type for a function, which works out the signature of each call only once."""

    def __init__(self, definitions: Any) -> None:
        super().__init__(definitions)
        self._signatures: dict[tuple, Any] = {}

    def get_call_type(self, _: Any, arguments: Any, keywords: Any) -> Any:
        call = *arguments, *dict(keywords).items()
        if call not in self._signatures:
            context = cpu_target.typing_context
            self._signatures[call] = super().get_call_type(context, arguments, keywords)
        return self._signatures[call]


extending.register_model(_RememberingFunction)(extending.models.OpaqueModel)
_remembering = functools.cache(_RememberingFunction)  # Numba itself holds a type only weakly


class RememberingContext:
    """A view of Numba's typing context, in which functions remember their calls."""

    resolve_setitem = Context.resolve_setitem  # so that it finds its function through this view

    def __getattr__(self, name: str) -> Any:
        return getattr(cpu_target.typing_context, name)

    def resolve_value_type(self, value: Any) -> Any:
        kind = cpu_target.typing_context.resolve_value_type(value)
        return _remembering(kind.templates) if type(kind) is types.Function else kind
