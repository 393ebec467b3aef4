"""The methods of arrays."""

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.registry import BUILDS, Effect, Group, Parameter
from nox.library.types import ELEMENT, INT, STRING, VOID, Type, Value
from nox.library.values import sizes
from nox.library.values.casting import checked
from nox.library.values.printing import as_text

ARRAYS = Group("array", receiver=ELEMENT.array)

_VALUE = Parameter("value", ELEMENT, accepts_null=True)


@ARRAYS.declare(INT, "length")
def length(array: list[Value]) -> int:
    """The number of elements."""
    return len(array)


@ARRAYS.declare(VOID, "push", _VALUE, effects=[Effect.ALLOC])
def push(context: Context, array: list[Value], value: Value) -> None:
    """Adds an element at the end."""
    sizes.reserve_element(context, array)
    array.append(value)


@ARRAYS.declare(ELEMENT, "pop", takes_type=True)
def pop(array: list[Value], element_type: Type) -> Value:
    """Removes the last element and gives it. An empty array is an `IndexOutOfBoundsError`."""
    if not array:
        raise Fault(
            ErrorType.INDEX_OUT_OF_BOUNDS,
            "Cannot pop from an empty array.",
            "Test `length() > 0` first.",
        )
    last = checked(array[-1], element_type, len(array) - 1)
    array.pop()
    return last


@ARRAYS.declare(STRING, "toString", effects=BUILDS, is_added=True)
def to_string(context: Context, array: list[Value]) -> str:
    """The array as compact JSON."""
    return as_text(context, array)
