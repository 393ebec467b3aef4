"""The methods of arrays."""

from typing import TYPE_CHECKING

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, out_of_bounds
from nox.library.namespaces.positions import FROM, INDEX, TO, checked_end
from nox.library.registry import BUILDS, READS, Declaration, Effect, Group, LateModule, Parameter
from nox.library.types import BOOLEAN, ELEMENT, INT, STRING, VOID, Type, Value
from nox.library.values import sizes
from nox.library.values.building import CHUNK, TextBuilder
from nox.library.values.casting import checked
from nox.library.values.equality import equal
from nox.library.values.printing import as_text
from nox.library.values.walking import BATCH, STEP_WORK, are_all, batches

if TYPE_CHECKING:
    from nox.library.algorithms import sorting
else:
    sorting = LateModule("algorithms.sorting")

ARRAYS = Group(
    "array",
    "`T` is the type of the elements. A position out of range is an `IndexOutOfBoundsError`.",
    receiver=ELEMENT.array,
)

_VALUE = Parameter("value", ELEMENT, accepts_null=True)
_SHORT_STRING = 256
_JOINED_AT_ONCE = 1 << 18
_EXACT_AS_DOUBLE = 1 << 53


@ARRAYS.declare(INT, "length")
def length(array: list[Value]) -> int:
    """The number of elements."""
    return len(array)


@ARRAYS.declare(VOID, "push", _VALUE, effects=[Effect.ALLOC], changes_receiver=True)
def push(context: Context, array: list[Value], value: Value) -> None:
    """Adds an element at the end."""
    sizes.reserve_element(context, array)
    array.append(value)


@ARRAYS.declare(ELEMENT, "pop", takes_type=True, changes_receiver=True)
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


@ARRAYS.declare(BOOLEAN, "contains", _VALUE, effects=READS, is_added=True)
def contains(context: Context, array: list[Value], value: Value) -> bool:
    """Whether any element is `==` to the value."""
    return index_of(context, array, value) >= 0


@ARRAYS.declare(INT, "indexOf", _VALUE, effects=READS, is_added=True)
def index_of(context: Context, array: list[Value], value: Value) -> int:
    """The position of the first element that is `==` to the value, or -1."""
    if type(value) is str and len(value) <= _SHORT_STRING and len(array) <= BATCH:
        context.spend(STEP_WORK * len(array))
        return array.index(value) if value in array else -1
    can_sift = _is_found_by_python(value)
    if can_sift and len(array) <= BATCH:
        context.spend(STEP_WORK * len(array))
        if value not in array:
            return -1
        if type(array[index := array.index(value)]) is type(value):
            return index
    start = 0
    for batch in batches(context, array):
        if not can_sift or value in batch:
            for index, element in enumerate(batch, start):
                if (not can_sift or element == value) and equal(context, element, value):
                    return index
        start += len(batch)
    return -1


def _is_found_by_python(value: Value) -> bool:
    """Whether Python's `==` is quick, and true at least wherever Nox's is."""
    if type(value) in (list, dict):
        return False
    if type(value) is str:
        return len(value) <= _SHORT_STRING
    return value is None or abs(value) < _EXACT_AS_DOUBLE


@ARRAYS.declare(ELEMENT.array, "slice", FROM, TO, effects=BUILDS, is_added=True)
def copy_range(context: Context, array: list[Value], start: int, end: int) -> list[Value]:
    """A new array of the elements from one position up to, but not including, another."""
    end = checked_end(start, end, len(array), "an array")
    size = sizes.reserve_array(context, end - start)
    return context.watch(array[start:end], size)


def _changing(result: Type, name: str, *parameters: Parameter) -> Declaration:
    return ARRAYS.declare(
        result,
        name,
        *parameters,
        effects=BUILDS,
        is_added=True,
        takes_type=result is ELEMENT,
        changes_receiver=True,
    )


@_changing(VOID, "insert", INDEX, _VALUE)
def insert(context: Context, array: list[Value], index: int, value: Value) -> None:
    """Puts an element at a position from 0 to `length()`, and moves the later ones along."""
    if not 0 <= index <= len(array):
        raise out_of_bounds(index, len(array))
    context.spend(len(array) - index)
    sizes.reserve_element(context, array)
    array.insert(index, value)


@_changing(ELEMENT, "removeAt", INDEX)
def remove_at(context: Context, array: list[Value], index: int, element_type: Type) -> Value:
    """Removes the element at a position and gives it."""
    if not 0 <= index < len(array):
        raise out_of_bounds(index, len(array))
    context.spend(len(array) - index)
    removed = checked(array[index], element_type, index)
    del array[index]
    return removed


@_changing(VOID, "reverse")
def reverse(context: Context, array: list[Value]) -> None:
    """Reverses the array in place."""
    context.spend(len(array))
    array.reverse()


@_changing(VOID, "sort")
def sort(context: Context, array: list[Value]) -> None:
    """Sorts numbers, strings (by code point) or booleans in place, least first. Null and NaN go
    last. Elements of any other kind, or of mixed kinds, are a `TypeError`."""
    sorting.sort(context, array, None, descending=False)


@_changing(VOID, "sortBy", Parameter("field", STRING), Parameter("descending", BOOLEAN, False))
def sort_by(context: Context, array: list[Value], field: str, descending: bool) -> None:
    """Sorts structs or objects in place by one field, as `sort` would. Ties keep their order, and
    those that lack the field go last. A field that none has is a `TypeError`."""
    sorting.sort(context, array, field, descending)


@ARRAYS.declare(STRING, "join", Parameter("separator", STRING), effects=BUILDS, is_added=True)
def join(context: Context, array: list[Value], separator: str) -> str:
    """The elements as text, as `yield` gives them, with the separator between them."""
    context.check_object(len(separator) * (len(array) - 1))
    if len(array) <= BATCH and are_all(array, str):
        context.spend(STEP_WORK * len(array))
        if sum(map(len, array)) + len(separator) * len(array) <= CHUNK:
            return sizes.admit_text(context, separator.join(array))
    text, between = TextBuilder(context), ""
    for batch in batches(context, array):
        kinds = set(map(type, batch))
        length = sum(map(len, batch)) if kinds == {str} else 0
        if kinds in ({str}, {int}) and length + len(separator) * len(batch) <= _JOINED_AT_ONCE:
            batch = [separator.join(batch if str in kinds else map(str, batch))]
        for element in batch:
            text.add(between)
            text.add(as_text(context, element, text.size))
            between = separator
    return text.finish()


@ARRAYS.declare(STRING, "toString", effects=BUILDS, is_added=True)
def to_string(context: Context, array: list[Value]) -> str:
    """The array as compact JSON."""
    return as_text(context, array)
