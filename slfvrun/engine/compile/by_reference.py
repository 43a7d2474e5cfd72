"""Named tuples that compiled code passes by reference, and whose methods it can call.

Numba passes a tuple by value. The kernels' states have hundreds of numbers, so every call would
copy them all, which is slow to compile and slow to run.
"""

import functools
import hashlib
import inspect
from typing import Any, TypeVar

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing import templates

from slfvrun.engine.compile.jit import INLINED_OPTIONS

Class = TypeVar("Class", bound=type)

_PARAMETERS_OF_METHOD: dict[str, tuple[str, ...]] = {}


def by_reference(named_tuple: Class) -> Class:
    """Let kernels take a named tuple by reference, and call its public methods.

    Only Python can make or unpack such a tuple. A kernel is compiled once for each class that it is
    given, so choosing a method costs nothing at run time. Numba finds the methods by name alone. So
    a name must take the same parameters in every class, and must not be that of a field in any.
    """

    @extending.typeof_impl.register(named_tuple)
    def type_of(value: Any, context: Any) -> _Reference:
        fields = value._asdict().items()
        return _Reference(named_tuple, {k: extending.typeof_impl(v, context) for k, v in fields})

    for name, member in vars(named_tuple).items():
        if inspect.isfunction(member) and not name.startswith("_"):
            parameters = tuple(inspect.signature(member).parameters)
            if _PARAMETERS_OF_METHOD.setdefault(name, parameters) != parameters:
                raise TypeError(f"another class has a method {name} with other parameters")
            _offer_method(name, parameters)
    return named_tuple


class _Reference(types.Type):
    """Numba's type for a pointer to the fields of a named tuple."""

    def __init__(self, named_tuple: type, fields: dict[str, Any]) -> None:
        self.named_tuple, self.fields = named_tuple, fields
        digest = hashlib.sha256(f"{named_tuple} {fields}".encode()).hexdigest()[:16]
        super().__init__(f"{named_tuple.__name__}_{digest}")


@extending.register_model(_Reference)
class _ReferenceModel(extending.models.PrimitiveModel):
    """The fields lie in one structure, which holds those of any inner reference too."""

    def __init__(self, manager: Any, reference: _Reference) -> None:
        models = [manager.lookup(kind) for kind in reference.fields.values()]
        members = [getattr(model, "structure", None) or model.get_value_type() for model in models]
        self.structure: Any = ir.LiteralStructType(members)
        super().__init__(manager, reference, self.structure.as_pointer())


@templates.infer_getattr
class _FieldTypes(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.fields.get(name)


@imputils.lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, list(reference.fields).index(name))
    if isinstance(reference.fields[name], _Reference):
        return field
    value = builder.load(field)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@extending.unbox(_Reference)
def _from_python(reference: _Reference, named_tuple: Any, unboxer: Any) -> Any:
    """Build the code that copies the fields to the stack, when Python calls a kernel."""
    builder, failures = unboxer.builder, []

    def copy(kind: Any, source: Any, target: Any) -> None:
        if isinstance(kind, _Reference):
            for index, field in enumerate(kind.fields.values()):
                member = cgutils.gep_inbounds(builder, target, 0, index)
                copy(field, unboxer.pyapi.tuple_getitem(source, index), member)
        else:
            native = unboxer.unbox(kind, source)
            builder.store(native.value, target)
            failures.append(native.is_error)

    pointer = cgutils.alloca_once(builder, unboxer.context.data_model_manager[reference].structure)
    copy(reference, named_tuple, pointer)
    # The fields are constant only from here on. An empty instruction that makes the pointer anew
    # keeps the optimiser from reading them any sooner.
    signature = ir.FunctionType(pointer.type, [pointer.type])
    pointer = builder.asm(signature, "", "=r,0,~{memory}", [pointer], side_effect=True)
    return extending.NativeValue(pointer, is_error=functools.reduce(builder.or_, failures))


@functools.cache
def _offer_method(name: str, parameters: tuple[str, ...]) -> None:
    """Tell Numba that, on any reference, this method is the one that its class defines."""

    def look_up(self: Any, *arguments: Any) -> Any:
        return getattr(self.named_tuple, name)

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(label, kind) for label in parameters])
    look_up.__signature__ = signature  # type: ignore[attr-defined]
    extending.overload_method(_Reference, name, jit_options=INLINED_OPTIONS, strict=False)(look_up)
