"""The methods of maps, and what `m[key]` does.

A map may also be held as json and be changed through that, so whatever is read is checked.
"""

from contextlib import suppress

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access, quoted
from nox.library.registry import (
    BUILDS,
    READS,
    Declaration,
    Effect,
    Gather,
    Group,
    Lambda,
    Parameter,
)
from nox.library.types import (
    ANY_MAP,
    BOOLEAN,
    FALLBACK,
    GIVEN,
    INT,
    JSON,
    KEY,
    STRING,
    VALUE,
    VOID,
    ArrayType,
    Type,
    Value,
    with_article,
)
from nox.library.values import members, sizes
from nox.library.values.casting import checked, described, fits
from nox.library.values.numbers import int_of_key
from nox.library.values.printing import as_text
from nox.library.values.tally import Tally
from nox.library.values.walking import BATCH, STEP_WORK, are_all, paced

MAPS = Group(
    "map",
    "`K` is the type of the keys, and `V` that of the values. Keys stay in the order that they were"
    " added.",
    receiver=ANY_MAP,
    is_added=True,
)
ENTRIES = Group("entry", receiver=ANY_MAP)  # For the compiler alone.

_Map = dict[str, Value]
_KEY = Parameter("key", KEY)
_VALUE = Parameter("value", VALUE, accepts_null=True)
_SURELY_FITS = 18  # Digits, in an int.
_ALTERED = "It was changed through a json reference to the same value."


def _operation(result: Type, name: str, *more: Parameter) -> Declaration:
    return ENTRIES.declare(
        result,
        name,
        Parameter("key", JSON),
        *more,
        effects=[Effect.ALLOC],
        accepts_null_receiver=True,
        takes_type=result is not VOID,
        changes_receiver=result is VOID,
    )


def _text(context: Context, holder: _Map | None, key: str | int | None, action: str) -> str:
    """The key as the map keeps it."""
    if type(key) is str and len(key) <= members.LONG_KEY and holder is not None:
        return key
    if key is None:
        raise null_access("use null as a key")
    if holder is None:
        raise null_access(f"{action} the key {_shown(key)} of null")
    if isinstance(key, int):
        return str(key)
    members.note_lookup(context, key)
    return key


def _shown(key: str | int) -> str:
    return quoted(key) if isinstance(key, str) else str(key)


def _checked(found: Value, wanted: Type, key: str) -> Value:
    if type(found) is wanted.held_as:
        return found
    if not fits(found, wanted):
        problem = f"should be {with_article(wanted)}, but is {described(found)}"
        raise Fault(ErrorType.TYPE, f"The value under {quoted(key)} {problem}.", _ALTERED)
    return checked(found, wanted, key)


@_operation(VALUE, "read")
def read(context: Context, holder: _Map, key: str | int, wanted: Type) -> Value:
    """`holder[key]`."""
    text = _text(context, holder, key, "read")
    if text not in holder:
        raise Fault(
            ErrorType.INDEX_OUT_OF_BOUNDS,
            f"The map has no key {_shown(key)}.",
            "Write `get(key, default)` or `getOrPut(key, value)`, or test `has(key)` first.",
        )
    return _checked(holder[text], wanted, text)


@_operation(VOID, "write", _VALUE)
def write(context: Context, holder: _Map, key: str | int, value: Value) -> None:
    """`holder[key] = value`."""
    text = _text(context, holder, key, "set")
    if text not in holder:
        context.check_collection(len(holder) + 1, sizes.BARE_ENTRY)
        context.charge(sizes.ENTRY + sizes.of_key(text, key))
    holder[text] = value


@_operation(VALUE, "readOr", _VALUE)
@MAPS.declare(
    FALLBACK,
    "get",
    _KEY,
    Parameter("default", FALLBACK, None, True),
    effects=READS,
    takes_type=True,
)
def get(context: Context, holder: _Map, key: str | int, default: Value, wanted: Type) -> Value:
    """The value under a key, or else the default."""
    text = _text(context, holder, key, "read")
    return _checked(holder[text], wanted, text) if text in holder else default


@MAPS.declare(
    VALUE, "getOrPut", _KEY, _VALUE, effects=BUILDS, takes_type=True, changes_receiver=True
)
def get_or_put(context: Context, holder: _Map, key: str | int, value: Value, wanted: Type) -> Value:
    """The value under a key, which is first given this one if it has none."""
    text = _text(context, holder, key, "read")
    if text not in holder:
        write(context, holder, key, value)
    return _checked(holder[text], wanted, text)


@MAPS.declare(BOOLEAN, "has", _KEY, effects=READS)
def has(context: Context, holder: _Map, key: str | int) -> bool:
    """Whether the map has this key."""
    return _text(context, holder, key, "read") in holder


@MAPS.declare(BOOLEAN, "remove", _KEY, effects=READS, changes_receiver=True)
def remove(context: Context, holder: _Map, key: str | int) -> bool:
    """Takes a key out, and tells whether it was there."""
    size_before = len(holder)
    members.remove(context, holder, _text(context, holder, key, "remove"))
    return len(holder) < size_before


@MAPS.declare(INT, "size")
def size(holder: _Map) -> int:
    """The number of keys."""
    return len(holder)


@MAPS.declare(KEY.array, "keys", effects=BUILDS, takes_type=True)
def keys(context: Context, holder: _Map, wanted: ArrayType) -> list[Value]:
    """A new array of the keys."""
    charged = sizes.reserve_array(context, len(holder))
    return context.watch(_keys(context, holder, wanted.element), charged)


@MAPS.declare(VALUE.array, "values", effects=BUILDS, takes_type=True)
def values(context: Context, holder: _Map, wanted: ArrayType) -> list[Value]:
    """A new array of the values."""
    charged = sizes.reserve_array(context, len(holder))
    if len(holder) <= BATCH and wanted.element.held_as:
        context.spend(STEP_WORK * len(holder))
        if are_all(listed := list(holder.values()), wanted.element.held_as):
            return context.watch(listed, charged)
    pairs = paced(context, holder.items(), len(holder))
    return context.watch([_checked(value, wanted.element, key) for key, value in pairs], charged)


@MAPS.declare(ANY_MAP.entry.array, "entries", effects=BUILDS, takes_type=True)
def entries(context: Context, holder: _Map, wanted: ArrayType) -> list[Value]:
    """A new array of structs, each with a `key` and its `value`."""
    key_type, value_type = wanted.element.parts
    each = sizes.OBJECT + 2 * sizes.ENTRY
    charged = sizes.reserve_array(context, len(holder), each * len(holder))
    listed = [
        {"key": _key(key, key_type), "value": _checked(value, value_type, key)}
        for key, value in paced(context, holder.items(), len(holder))
    ]
    return context.watch(listed, charged, is_all_new=True)


@MAPS.declare(
    GIVEN.keyed_by(KEY),
    "mapValues",
    Parameter("lambda", Lambda(GIVEN, Gather.ENTRIES, name="value", offers=KEY)),
    effects=BUILDS,
)
def map_values(context: Context, _: _Map, keyed: list[list[Value]]) -> _Map:
    """A new map with the same keys, and what the lambda gives for each value. It may take the key
    too: `(value, key) => …`."""
    mapped: _Map = {}
    tally = Tally(context, sizes.OBJECT)
    for key, value in paced(context, zip(*keyed, strict=False), len(keyed[0])):
        text = as_text(context, key)
        members.note_lookup(context, text)
        tally.add(sizes.ENTRY + sizes.of_key(text, key))
        mapped[text] = value
    tally.charge()
    return mapped


@MAPS.declare(STRING, "toString", effects=BUILDS)
def to_string(context: Context, holder: _Map) -> str:
    """The map as a compact JSON object."""
    return as_text(context, holder)


def _keys(context: Context, holder: _Map, wanted: Type) -> list[Value]:
    texts = paced(context, holder, len(holder))
    if wanted is not INT:
        return list(texts)
    if len(holder) <= BATCH and max(map(len, holder), default=0) <= _SURELY_FITS:
        with suppress(ValueError):
            numbers = list(map(int, holder))
            if list(map(str, numbers)) == list(holder):  # Each has just one spelling.
                return numbers
    return [_key(each, wanted) for each in texts]


def _key(text: str, wanted: Type) -> str | int:
    key = int_of_key(text) if wanted is INT else text
    if key is None:
        raise Fault(ErrorType.TYPE, f"The key {quoted(text)} should be an int.", _ALTERED)
    return key
