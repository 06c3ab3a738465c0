"""Teaches Numba about `State`: a bare pointer, with fields at fixed offsets and no reference counting."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import NativeValue, intrinsic, lower_builtin, models, register_model, unbox
from numba.np.arrayobj import populate_array

from netsim.compiled import forms
from netsim.compiled.digest import digest
from netsim.compiled.state import WORD, ArrayField, BoolField, Field, FloatField, NestedField, State, TupleField

_WORD_TYPE = ir.IntType(8 * WORD)
# Numba pickles types into its cache, so a type holds only a name and finds the rest here.
_methods_of: dict[str, tuple[type[State], Callable[[FunctionType], Any]]] = {}
_names: dict[type[State], str] = {}


class StateType(types.Type):  # type: ignore[misc]
    """Numba's type for one State class."""

    @property
    def held(self) -> type[State]:
        return _methods_of[self.name][0]

    def compiled(self, function: Any) -> Any:
        return types.Dispatcher(_methods_of[self.name][1](function))

    def of_field(self, field: Field) -> Any:
        if isinstance(field, ArrayField):
            return types.Array(getattr(types, field.dtype), field.dimensions, "C")
        if isinstance(field, NestedField):
            held = type_of(field.held, _methods_of[self.name][1])
            return types.Array(held, 1, "C") if isinstance(field, TupleField) else held
        return {BoolField: types.boolean, FloatField: types.float64}.get(type(field), types.int64)


def forget_names() -> None:
    """A type's name holds a digest, which is out of date if something that its methods call has been redefined."""
    _names.clear()


def type_of(cls: type[State], translate: Callable[[FunctionType], Any]) -> StateType:
    """The Numba type of a State class, whose methods `translate` will compile."""
    if cls not in _names:
        _names[cls] = f"{cls.__name__}_{digest(cls)}"
    name = _names[cls]
    _methods_of[name] = (cls, translate)
    return StateType(name)


register_model(StateType)(models.OpaqueModel)


@unbox(StateType)  # type: ignore[untyped-decorator]
def _from_address(state_type: StateType, address: Any, api: Any) -> Any:
    return NativeValue(api.pyapi.long_as_voidptr(address))


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = StateType

    def generic_resolve(self, state_type: StateType, name: str) -> Any:
        if field := state_type.held._fields.get(name):
            return state_type.of_field(field)
        member = getattr(state_type.held, name, None)
        if isinstance(member, property) and isinstance(member.fget, FunctionType):
            return state_type.compiled(member.fget).get_call_type(self.context, (state_type,), {}).return_type
        if not isinstance(member, FunctionType):
            return None
        _register_method(name)

        class Method(AbstractTemplate):  # type: ignore[misc]
            key = (StateType, name)

            def generic(self, arguments: Any, keywords: Any) -> Any:
                plain = (state_type, *map(types.unliteral, arguments))
                return state_type.compiled(member).get_call_type(self.context, plain, keywords).as_method()

        return types.BoundFunction(Method, state_type)


def _call(context: Any, builder: Any, function_type: Any, argument_types: Any, arguments: Any) -> Any:
    signature = function_type.get_call_type(context.typing_context, argument_types, {})
    implementation = context.get_function(function_type, signature)
    context.add_linking_libs(getattr(implementation, "libs", ()))
    return implementation(builder, arguments)


@cache
def _register_method(name: str) -> None:
    def call_method(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        state_type = signature.args[0]
        method = state_type.compiled(getattr(state_type.held, name))
        return _call(context, builder, method, signature.args, arguments)

    lower_builtin((StateType, name), StateType, types.VarArg(types.Any))(call_method)


def _pointer(builder: Any, state: Any, index: int, held: Any = _WORD_TYPE) -> Any:
    words = builder.bitcast(state, _WORD_TYPE.as_pointer())
    return builder.bitcast(builder.gep(words, [_WORD_TYPE(index)], inbounds=True), held.as_pointer())


def _load_fixed(builder: Any, pointer: Any) -> Any:
    # Only Python can rebind an array or a nested State. Saying so lets LLVM vectorise loops over them.
    value = builder.load(pointer)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(StateType)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, state_type: StateType, state: Any, name: str) -> Any:
    field = state_type.held._fields.get(name)
    if field is None:
        getter = state_type.compiled(getattr(state_type.held, name).fget)
        return _call(context, builder, getter, (state_type,), (state,))
    field_type = state_type.of_field(field)
    if isinstance(field_type, types.Array):
        return _array_view(context, builder, state, field, field_type)
    if isinstance(field, BoolField):
        return builder.icmp_signed("!=", builder.load(_pointer(builder, state, field.index)), _WORD_TYPE(0))
    pointer = _pointer(builder, state, field.index, context.get_value_type(field_type))
    return _load_fixed(builder, pointer) if isinstance(field, NestedField) else builder.load(pointer)


def _array_view(context: Any, builder: Any, state: Any, field: Field, array_type: Any) -> Any:
    element = context.get_data_type(array_type.dtype)
    data = _load_fixed(builder, _pointer(builder, state, field.index, element.as_pointer()))
    shape = [_load_fixed(builder, _pointer(builder, state, field.index + i)) for i in range(1, field.words)]
    strides = [_WORD_TYPE(context.get_abi_sizeof(element))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    view = context.make_array(array_type)(context, builder)
    populate_array(view, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return view._getvalue()


@lower_setattr_generic(StateType)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    state_type, value_type = signature.args
    field = state_type.held._fields.get(name)
    if field is None or isinstance(field, ArrayField | NestedField):
        raise TypeError(f"compiled code cannot replace {name}; change it in place, as in `{name}[:] = ...`")
    field_type = state_type.of_field(field)
    value = context.cast(builder, arguments[1], value_type, field_type)
    if isinstance(field, BoolField):
        value = builder.zext(value, _WORD_TYPE)
    builder.store(value, _pointer(builder, arguments[0], field.index, value.type))


def _call_by_address(result_type: Any) -> Any:
    """Uses Numba's own calling convention, unlike a C callback, so an exception reaches the caller."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        code, receiver, argument = arguments
        pointers = [types.voidptr, types.voidptr]
        convention = context.call_conv
        function = builder.inttoptr(code, convention.get_function_type(result_type, pointers).as_pointer())
        passed = [builder.inttoptr(receiver, cgutils.voidptr_t), argument]
        status, result = convention.call_function(builder, function, result_type, pointers, passed)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    def typing(context: Any, code: Any, receiver: Any, argument: Any) -> Any:
        return result_type(types.int64, types.int64, argument), generate

    return intrinsic(typing)


INTRINSICS: dict[object, Any] = {
    forms.call_for_int: _call_by_address(types.int64),
    forms.call_for_effect: _call_by_address(types.none),
}
