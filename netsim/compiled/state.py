"""`State`: an object whose named fields live in memory that Python and compiled code share."""

import ctypes
import inspect
import struct
from array import array
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, ClassVar, Self, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from netsim.errors import InputError

Ints = Annotated[NDArray[np.int64], "int64", 1]
Floats = Annotated[NDArray[np.float64], "float64", 1]
Flags = Annotated[NDArray[np.bool_], "bool", 1]
IntGrid = Annotated[NDArray[np.int64], "int64", 2]
FloatGrid = Annotated[NDArray[np.float64], "float64", 2]

WORD = 8
_MEMORY = ("_ints", "_floats", "_address")


class Field:
    """Where a field sits among its object's 8-byte words."""

    words = 1

    def __init__(self, name: str, index: int) -> None:
        self.name = name
        self.index = index


class IntField(Field):
    def __get__(self, state: "State | None", owner: type) -> Any:
        return self if state is None else state._ints[self.index]

    def __set__(self, state: "State", value: int) -> None:
        try:
            state._ints[self.index] = value
        except TypeError:
            raise TypeError(f"{type(state).__name__}.{self.name} holds an int, not {value!r}") from None


class BoolField(Field):
    def __get__(self, state: "State | None", owner: type) -> Any:
        return self if state is None else state._ints[self.index] != 0

    def __set__(self, state: "State", value: bool) -> None:
        state._ints[self.index] = 1 if value else 0


class FloatField(Field):
    def __get__(self, state: "State | None", owner: type) -> Any:
        return self if state is None else state._floats[self.index]

    def __set__(self, state: "State", value: float) -> None:
        state._floats[self.index] = value


# The fields below have no __get__, so reading one is a plain look-up in the object's __dict__.


class ArrayField(Field):
    """The address of a NumPy array's data, then its shape."""

    def __init__(self, name: str, index: int, dtype: str, dimensions: int) -> None:
        super().__init__(name, index)
        self.dtype = dtype
        self.dimensions = dimensions
        self.words = 1 + dimensions

    def __set__(self, state: "State", value: Any) -> None:
        values = np.ascontiguousarray(value, dtype=self.dtype)
        if values.ndim != self.dimensions:
            raise TypeError(f"{self.name} holds an array of {self.dimensions} dimensions, not {values.ndim}")
        state.__dict__[self.name] = values
        for index, word in enumerate((_data_address(values), *values.shape), self.index):
            state._ints[index] = word


def _data_address(values: NDArray[Any]) -> int:
    if values.size and values.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(values.data))  # far quicker than NumPy's own way
    return values.ctypes.data


class NestedField(Field):
    """The address of another State."""

    def __init__(self, name: str, index: int, held: type["State"]) -> None:
        super().__init__(name, index)
        self.held = held

    def __set__(self, state: "State", value: "State") -> None:
        state._ints[self.index] = self._address_of(value)
        state.__dict__[self.name] = value

    def _address_of(self, value: "State") -> int:
        # Compiled code picks methods by the declared class, so a subclass would behave in two ways.
        if type(value) is not self.held:
            raise TypeError(f"{self.name} holds exactly a {self.held.__name__}, not {value!r}")
        require_complete(value)
        return value._address


class TupleField(NestedField):
    """The address and length of a table of States."""

    words = 2

    def __set__(self, state: "State", value: Any) -> None:
        members = tuple(value)
        table = array("q", map(self._address_of, members))
        state._ints[self.index], state._ints[self.index + 1] = table.buffer_info()
        state.__dict__[self.name] = members
        state.__dict__[f"_{self.name}_table"] = table


class State:
    """Named fields and methods that work alike in Python and in compiled code.

    Annotate each field in the class body as `int`, `float`, `bool`, an array (`Ints`, `Floats`, `Flags`,
    `IntGrid`, `FloatGrid`), another State or a `tuple` of them. Numbers start at their default, or zero. Arrays
    and States are given in Python, as keywords or in your own `__init__`; compiled code changes them in place.
    Attributes of any other type exist in Python only.
    """

    _fields: ClassVar[dict[str, Field]] = {}
    _required: ClassVar[tuple[str, ...]] = ()
    _blank: ClassVar[bytes] = b""
    _ints: "array[int]"
    _floats: "memoryview[float]"
    _address: int

    def __init_subclass__(cls) -> None:
        if sum(issubclass(base, State) for base in cls.__bases__) > 1:
            raise TypeError(f"{cls.__name__} can extend only one State; hold the other in a field")
        fields, blank = dict(cls._fields), bytearray(cls._blank)
        for name, hint in inspect.get_annotations(cls, eval_str=True).items():
            if name not in fields and (field := _field_for(name, len(blank) // WORD, hint)):
                fields[name] = field
                blank += bytes(WORD * field.words)
        for name, field in fields.items():
            if name in vars(cls):
                if not isinstance(field, IntField | BoolField | FloatField):
                    raise TypeError(f"{cls.__name__}.{name} cannot have a default; set it in __init__")
                code = "d" if isinstance(field, FloatField) else "q"
                struct.pack_into(code, blank, WORD * field.index, vars(cls)[name])
            setattr(cls, name, field)
        cls._fields, cls._blank = fields, bytes(blank)
        cls._required = tuple(name for name, field in fields.items() if isinstance(field, ArrayField | NestedField))

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        state = super().__new__(cls)
        state._ints = array("q", cls._blank or bytes(WORD))
        state._floats = memoryview(state._ints).cast("B").cast("d")
        state._address = state._ints.buffer_info()[0]
        return state

    def __init__(self, **values: Any) -> None:
        for name, value in values.items():
            if name not in self._fields:
                raise TypeError(f"{type(self).__name__} has no field {name!r}; it has {list(self._fields)}")
            setattr(self, name, value)

    def __getstate__(self) -> dict[str, Any]:
        """The attributes without the memory that holds them, so that a copy has memory of its own."""
        names = (*(name for name in vars(self) if name not in _MEMORY), *_numbers_of(self))
        return {name: getattr(self, name) for name in names}

    def __setstate__(self, values: dict[str, Any]) -> None:
        for name in sorted(values, key=self._fields.__contains__):  # fields last, as a tuple renews its table
            setattr(self, name, values[name])

    def describe(self) -> dict[str, Any]:
        """What a debugger shows: the public fields by name. Override it to add derived values.

        It must change nothing, and draw no random number.
        """
        return {name: getattr(self, name) for name in self._fields if not name.startswith("_")}

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={getattr(self, name)!r}" for name in _numbers_of(self) if not name.startswith("_"))
        return f"{type(self).__name__}({shown})"


def _numbers_of(state: State) -> list[str]:
    return [name for name, field in state._fields.items() if hasattr(field, "__get__")]


def _field_for(name: str, index: int, hint: Any) -> Field | None:
    for scalar, field in ((bool, BoolField), (int, IntField), (float, FloatField)):
        if hint is scalar:
            return field(name, index)
    if get_origin(hint) is Annotated and len(hint.__metadata__) == 2:
        return ArrayField(name, index, *hint.__metadata__)
    listed = get_origin(hint) is tuple
    held = get_args(hint)[0] if listed else hint
    if get_origin(held) is None and isinstance(held, type) and issubclass(held, State):
        return (TupleField if listed else NestedField)(name, index, held)
    return None


def require_complete(state: State) -> None:
    """Refuse a State with an array or a nested State not yet given: compiled code would crash on it."""
    for name in state._required:
        if name not in state.__dict__:
            raise InputError(f"{type(state).__name__}.{name} has no value. Set it in __init__.")


def bulk_access(state: State, *names: str) -> tuple[Callable[[], tuple[Any, ...]], Callable[..., None]]:
    """Functions that read, and write, several adjacent numeric fields in one quick call."""
    fields = [state._fields[name] for name in names]
    first = fields[0].index
    if [field.index for field in fields] != list(range(first, first + len(fields))):
        raise ValueError(f"the fields {names} are not adjacent")
    layout = struct.Struct("".join("d" if isinstance(field, FloatField) else "q" for field in fields))
    place = (state._ints, WORD * first)
    return partial(layout.unpack_from, *place), partial(layout.pack_into, *place)
