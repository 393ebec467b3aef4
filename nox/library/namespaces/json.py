"""The `Json` namespace, and the methods of json values and structs."""

from typing import TYPE_CHECKING

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.namespaces import arrays, strings
from nox.library.registry import BUILDS, READS, Declaration, Effect, Group, LateModule, Parameter
from nox.library.types import (
    BOOLEAN,
    CHOSEN,
    DOUBLE,
    INT,
    JSON,
    STRING,
    TYPE_NAME,
    VOID,
    Type,
    Value,
)
from nox.library.values import members, sizes
from nox.library.values.casting import conform, described, kind_of
from nox.library.values.numbers import WideInt, truncate
from nox.library.values.printing import as_json, as_kept_text

if TYPE_CHECKING:
    from nox.library.values import json_parsing
else:
    json_parsing = LateModule("values.json_parsing")

JSON_NAMESPACE = Group("Json", "JSON text, to and from values.")
JSON_METHODS = Group("json", "All but `length` and `contains` work on structs too.", receiver=JSON)
JSON_METHODS.not_for_structs += ["length", "contains"]

_KEY = Parameter("key", STRING)


@JSON_NAMESPACE.declare(JSON, "parse", Parameter("text", STRING), effects=BUILDS)
def parse(context: Context, text: str) -> Value:
    """Reads strict JSON; anything else is a `ParseError` with its line and column. A number with
    no point or exponent is an int if it fits. A larger one is printed and compared exactly, and
    can be read only as a double."""
    return json_parsing.parse_json(context, text)


@JSON_NAMESPACE.declare(
    JSON.array, "parseLines", Parameter("text", STRING), effects=BUILDS, is_added=True
)
def parse_lines(context: Context, text: str) -> list[Value]:
    """Reads JSON Lines: a value from each line that is not blank."""
    from nox.library.documents import json_lines

    return json_lines.parse_lines(context, text)


@JSON_NAMESPACE.declare(
    STRING,
    "stringify",
    Parameter("value", JSON),
    Parameter("pretty", BOOLEAN, True),
    effects=BUILDS,
)
def stringify(context: Context, value: Value, pretty: bool) -> str:
    """The value as JSON, indented by two spaces or with none. NaN and infinities become `null`."""
    return as_json(context, value, pretty=pretty)


def _getter(result: Type, name: str, *more: Parameter, takes_type: bool = False) -> Declaration:
    parameters = (_KEY, *more, Parameter("default", result, accepts_null=True))
    return JSON_METHODS.declare(
        result,
        name,
        *parameters,
        effects=READS if result.held_as is not list or takes_type else BUILDS,
        accepts_null_receiver=True,
        takes_type=takes_type,
    )


def _lookup(context: Context, holder: Value, key: str) -> Value:
    if len(key) > members.LONG_KEY:
        context.spend(len(key))
    return holder.get(key) if type(holder) is dict else None


@_getter(STRING, "getString")
def get_string(context: Context, holder: Value, key: str, default: str | None) -> Value:
    """The string under a key. Every getter gives its default when the receiver is no object, or
    the key is missing, null or of another type."""
    found = _lookup(context, holder, key)
    return found if type(found) is str else default


@_getter(INT, "getInt")
def get_int(context: Context, holder: Value, key: str, default: int) -> int:
    """The number under a key, with any fraction dropped. An integer beyond 64 bits gives the
    default."""
    found = _lookup(context, holder, key)
    return found if type(found) is int else truncate(found) if type(found) is float else default


@_getter(DOUBLE, "getDouble")
def get_double(context: Context, holder: Value, key: str, default: float) -> float:
    """The number under a key."""
    found = _lookup(context, holder, key)
    return float(found) if type(found) in (int, float, WideInt) else default


@_getter(BOOLEAN, "getBool")
def get_boolean(context: Context, holder: Value, key: str, default: bool) -> Value:
    """The boolean under a key."""
    found = _lookup(context, holder, key)
    return found if type(found) is bool else default


@_getter(JSON, "getJSON")
def get_json(context: Context, holder: Value, key: str, default: Value) -> Value:
    """Whatever is under a key."""
    found = _lookup(context, holder, key)
    return default if found is None else found


def _array_getter(element: Type, name: str) -> None:
    def get_copy(context: Context, holder: Value, key: str, default: Value) -> Value:
        found = get_checked(context, holder, key, None, element.array)
        if found is None:
            return default
        size = sizes.reserve_array(context, len(found))
        return context.watch(list(map(float, found)) if element is DOUBLE else found.copy(), size)

    get_copy.__doc__ = f"A copy of the array under a key, if every element can be a `{element}`."
    _getter(element.array, name)(get_copy)


_array_getter(INT, "getIntArray")
_array_getter(STRING, "getStringArray")
_array_getter(DOUBLE, "getDoubleArray")


@_getter(CHOSEN, "getObject", takes_type=True)
def get_object(context: Context, holder: Value, key: str, default: Value, wanted: Type) -> Value:
    """The object under a key, if it can be cast to the type of the default."""
    found = get_checked(context, holder, key, default, wanted)
    return default if wanted is JSON and type(found) is not dict else found


@_getter(CHOSEN.array, "getArray", Parameter("T", TYPE_NAME), takes_type=True)
def get_checked(context: Context, holder: Value, key: str, default: Value, wanted: Type) -> Value:
    """The array under a key, if it can be cast to `T[]`."""
    found = _lookup(context, holder, key)
    return default if found is None or conform(context, found, wanted) else found


@JSON_METHODS.declare(BOOLEAN, "has", _KEY, effects=READS)
def has(context: Context, holder: Value, key: str) -> bool:
    """Whether the value is an object with this key, even one that holds null."""
    members.note_lookup(context, key)
    return type(holder) is dict and key in holder


@JSON_METHODS.declare(STRING.array, "keys", effects=BUILDS)
def keys(context: Context, holder: Value) -> list[str]:
    """An object's keys, in the order that they were added. Other values have none."""
    found = holder if type(holder) is dict else {}
    size = sizes.reserve_array(context, len(found))
    return context.watch(list(found), size)


@JSON_METHODS.declare(INT, "size")
def size(holder: Value) -> int:
    """The number of an object's keys or an array's elements; 0 for other values."""
    return len(holder) if type(holder) in (dict, list) else 0


@JSON_METHODS.declare(INT, "length", is_added=True)
def length(holder: Value) -> int:
    """The number of an array's elements, an object's keys or a string's characters. On any other
    value it is a `TypeError`."""
    if type(holder) not in (list, dict, str):
        raise Fault(ErrorType.TYPE, f"Cannot take the length of {described(holder)}.")
    return len(holder)


@JSON_METHODS.declare(BOOLEAN, "contains", Parameter("part", JSON), effects=READS, is_added=True)
def contains(context: Context, holder: Value, part: Value) -> bool:
    """Whether an array has this element, or a string this part. Anything else is a `TypeError`."""
    if type(holder) is list:
        return arrays.contains(context, holder, part)
    if type(holder) is str and type(part) is str:
        return strings.contains(context, holder, part)
    advice = "For a key, write `has`." if type(holder) is dict else None
    raise Fault(
        ErrorType.TYPE, f"Cannot look for {described(part)} in {described(holder)}.", advice
    )


def _setter(value_type: Type, name: str) -> Declaration:
    value = Parameter("value", value_type, accepts_null=True)
    return JSON_METHODS.declare(VOID, name, _KEY, value, effects=[Effect.ALLOC])


@_setter(JSON, "setJson")
@_setter(BOOLEAN, "setBool")
@_setter(DOUBLE, "setDouble")
@_setter(INT, "setInt")
@_setter(STRING, "setString")
def set_member(context: Context, holder: Value, key: str, value: Value) -> None:
    """Puts a value under a key of an object."""
    members.write(context, holder, key, value)


@JSON_METHODS.declare(VOID, "remove", _KEY, effects=READS)
def remove(context: Context, holder: Value, key: str) -> None:
    """Takes a key out of an object, if it is there."""
    members.remove(context, holder, key)


@JSON_METHODS.declare(STRING, "kind", is_added=True, accepts_null_receiver=True)
def kind(value: Value) -> str:
    """One of `"object"`, `"array"`, `"string"`, `"int"`, `"double"`, `"boolean"` and `"null"`."""
    return kind_of(value)


@JSON_METHODS.declare(
    VOID,
    "push",
    Parameter("value", JSON),
    effects=[Effect.ALLOC],
    is_added=True,
    changes_receiver=True,
)
def push(context: Context, holder: Value, value: Value) -> None:
    """Adds an element at the end of an array. On any other value it is a `TypeError`."""
    if type(holder) is not list:
        raise Fault(
            ErrorType.TYPE, f"Cannot push onto {described(holder)}.", "Only an array has elements."
        )
    sizes.reserve_element(context, holder)
    holder.append(value)


@JSON_METHODS.declare(STRING, "toString", effects=BUILDS, is_added=True)
def to_string(context: Context, value: Value) -> str:
    """The value as text, as `yield` gives it."""
    return as_kept_text(context, value)
