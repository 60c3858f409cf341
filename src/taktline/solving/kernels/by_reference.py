"""Compiled code gets each NamedTuple of arrays as one pointer.

Numba would spell out every array of the tuple, at seven numbers each, in every call and every variable. That is most
of the code that LLVM has to work through. Such a tuple's fields can be read by name, and in no other way.
"""

import hashlib
from typing import Any

from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate
from numba.core.typing.typeof import typeof_impl
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

_typeof_any_tuple = typeof_impl.dispatch(tuple)


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, kind: Any, members: tuple[Any, ...]) -> None:
        self.fields, self.target = kind._fields, types.Tuple(members)
        digest = hashlib.sha256(repr((kind.__module__, self.fields, self.target)).encode()).hexdigest()
        super().__init__(f"{kind.__name__}_{digest[:16]}")


@typeof_impl.register(tuple)  # type: ignore[untyped-decorator]
def _typeof(value: tuple[Any, ...], context: Any) -> Any:
    plain = _typeof_any_tuple(value, context)
    ours = type(value).__module__.startswith("taktline.") and isinstance(plain, types.BaseNamedTuple)
    if ours and any(isinstance(member, types.Array | Reference) for member in plain):
        return Reference(type(value), tuple(plain))
    return plain


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@unbox(Reference)  # type: ignore[untyped-decorator]
def _unbox(reference: Reference, value: Any, call: Any) -> Any:
    """The fields lie on the stack of the kernel's wrapper, which outlasts the kernel and never inlines it."""
    native = call.unbox(reference.target, value)
    return NativeValue(cgutils.alloca_once_value(call.builder, native.value), native.is_error, native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.target[reference.fields.index(name)] if name in reference.fields else None


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    place = reference.fields.index(name)
    address, member = cgutils.gep_inbounds(builder, pointer, 0, place), reference.target[place]
    value = _unchanging(builder, address)
    # When LLVM splits a load, it forgets that the nested parts never change.
    if isinstance(member, types.Array):
        shape = context.data_model_manager[member].get_field_position("shape")
        for axis in range(member.ndim):
            length = _unchanging(builder, cgutils.gep_inbounds(builder, address, 0, shape, axis))
            value = builder.insert_value(value, length, [shape, axis])
    return imputils.impl_ret_borrowed(context, builder, member, value)


def _unchanging(builder: Any, address: Any) -> Any:
    loaded = builder.load(address)
    loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return loaded
