"""Pass the engine's named tuples by reference.

Numba passes a tuple as all its members, which are hundreds here, and spells each of them out in
the name of every function that takes it. That would double the time to compile.
"""

import hashlib
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, register_model

_COPIED = ("Simplex", "Curves")  # kernels make variants of these, which takes a true tuple


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        # The linker takes functions of one name for the same, across all entry points.
        members = hashlib.sha256(str(target).encode()).hexdigest()[:12]
        super().__init__(f"{target.instance_class.__name__}_{members}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


def _referred(kind: Any) -> Any:
    named = isinstance(kind, types.BaseNamedTuple) and kind.instance_class.__name__ not in _COPIED
    return _Reference(kind) if named else kind


@infer_getattr
class _Members(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return _referred(reference.target[reference.target.fields.index(name)])


@lower_getattr_generic(_Reference)
def _member(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    place = reference.target.fields.index(name)
    address = builder.gep(pointer, [ir.IntType(32)(0), ir.IntType(32)(place)], inbounds=True)
    if isinstance(_referred(reference.target[place]), _Reference):
        return address
    member = builder.load(address)
    member.set_metadata("invariant.load", builder.module.add_metadata([]))
    return member


@intrinsic
def refer(_: Any, value: Any) -> Any:
    """A named tuple, to be handed straight to a `kernel`. None stays None."""
    kind = _referred(value)
    return (
        kind(value),
        lambda c, builder, sig, args: (
            args[0] if kind == value else cgutils.alloca_once_value(builder, args[0])
        ),
    )
