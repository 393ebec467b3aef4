"""Checking that a value has a type: deeply for `as`, and at the surface for every typed read."""

from collections.abc import Iterator
from itertools import chain, count, islice, repeat
from operator import itemgetter
from typing import TypeGuard

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.types import (
    DOUBLE,
    INT,
    JSON,
    ArrayType,
    MapType,
    NullableType,
    StructType,
    Type,
    Value,
    with_article,
)
from nox.library.values.defaults import complete
from nox.library.values.numbers import WideInt, int_of_key
from nox.library.values.walking import BATCH, STEP_WORK, Trail, are_all, paced
from nox.syntax.diagnostics import shorten

KINDS = {
    dict: "object",
    list: "array",
    str: "string",
    int: "int",
    float: "double",
    WideInt: "double",
    bool: "boolean",
    type(None): "null",
}
_MISSING = object()
_FEW = 8
_SMALL = 64
_TEXT_FOR_SCALAR = tuple(f"a string, not {each}" for each in ("an int", "a double", "a boolean"))
_MOST_IN_COLUMNS = 1_000_000
_DEEPEST_COLUMN = 20
_CHARACTERS_PER_LOOKUP = 1024

_Member = tuple[str | int, Value, Type]
_Gaps = dict[tuple[int, StructType], dict[str, Value]]  # Objects that lack a field with a default.


def kind_of(value: Value) -> str:
    return KINDS[type(value)]


def described(value: Value) -> str:
    """As in "… but found an int"."""
    return "an integer beyond 64 bits" if type(value) is WideInt else with_article(kind_of(value))


def fits(value: Value, wanted: Type) -> bool:
    """Whether a value is of the right kind, without looking inside it."""
    if type(value) is wanted.plain.held_as or wanted is JSON:
        return True
    if value is None:
        return not wanted.is_primitive
    return wanted.plain is DOUBLE and type(value) in (int, WideInt)


def checked(value: Value, wanted: Type, key: str | int) -> Value:
    """A field or element just read from a container, which a json alias may have changed."""
    if not fits(value, wanted):
        holder = f"The field `{shorten(key)}`" if isinstance(key, str) else f"Element {key}"
        raise Fault(
            ErrorType.TYPE,
            f"{holder} should be {with_article(wanted)}, but is {described(value)}.",
            "It was changed through a json reference to the same value.",
        )
    return float(value) if wanted.plain is DOUBLE and value is not None else value


def cast(context: Context, value: Value, wanted: Type) -> Value:
    """`value as wanted`: the same object, once it is known to fit."""
    if value is None and isinstance(wanted, NullableType):
        return None
    problem = "the value is null" if value is None else conform(context, value, wanted)
    if problem:
        message = f"Cannot cast to {wanted}: {problem}."
        raise Fault(ErrorType.CAST, message, _cast_advice(value, problem))
    return float(value) if wanted.plain is DOUBLE else value


def _cast_advice(value: Value, problem: str) -> str:
    """A number getter would give its default for a text, so it is no advice for one."""
    row = value[0] if type(value) is list and value else value
    cells = list(islice(row.values(), _FEW)) if type(row) is dict else []
    if problem.rstrip("?").endswith(_TEXT_FOR_SCALAR):
        return (
            "A cast converts no text. Read a table with `Csv.read(text, Row)`, or one string with"
            " `Number.parse(text)`."
        )
    if row is not value and set(map(type, cells)) == {str}:
        return "Make the type match the data. If it is from CSV, use `Csv.read(text, Row)` instead."
    return "Make the type match the data, or read it with `getString`, `getInt` and their kin."


def conform(context: Context, root: Value, root_type: Type) -> str | None:
    """As `mismatch`. If nothing is wrong, the fields that are missing are given their defaults."""
    if _is_flat_and_fits(context, root, root_type):
        return None
    gaps: _Gaps = {}
    problem = mismatch(context, root, root_type, gaps)
    for (_, struct), holder in () if problem else gaps.items():
        complete(context, holder, struct)
    return problem


def _is_flat_and_fits(context: Context, root: Value, wanted: Type) -> bool:
    """For a short array or a small struct of scalars and json. False leaves it to a walk."""
    if type(root) is list and isinstance(wanted, ArrayType):
        if wanted.element is JSON:
            return True
        kind = wanted.element.held_as
        if kind is None or kind is list or kind is dict or len(root) > BATCH:
            return False
        context.spend(STEP_WORK * (len(root) + 1))
        return are_all(root, kind)
    if type(root) is not dict or not isinstance(wanted, StructType) or len(wanted.fields) > _SMALL:
        return False
    context.spend(STEP_WORK * (len(wanted.fields) + 1))
    for name, type_ in wanted.fields.items():
        if len(name) > _CHARACTERS_PER_LOOKUP or name not in root:
            return False
        kind = type(root[name])
        if type_ is not JSON and (kind is not type_.held_as or kind is list or kind is dict):
            return False
    return True


def mismatch(
    context: Context, root: Value, root_type: Type, gaps: _Gaps | None = None
) -> str | None:
    """What keeps a value from having a type, or None if nothing does.

    Given `gaps`, it notes there the objects that lack a field with a default, and lets them pass.
    """
    if type(root) is list and len(root) > _FEW and _plainly_fits(context, root, root_type):
        return None
    trail = Trail("cast")
    path: list[str | int] = []
    pending: list[Iterator[_Member]] = [iter([("", root, root_type)])]
    while pending:
        for step, value, wanted in pending[-1]:
            if value is _MISSING:
                return f"{_spelled([*path, step])} is missing"
            if not fits(value, wanted):
                found = described(value)
                return f"{_spelled([*path, step])} is {found}, not {with_article(wanted)}"
            has_members = value is not None and wanted.held_as in (list, dict)
            if has_members and trail.enter((id(value), wanted), len(pending)):
                path.append(step)
                if (key := _odd_key(context, value, wanted)) is not None:
                    return f"the key {quoted(key)} of {_spelled(path)} is not an int"
                if gaps is not None and _lacks_default(wanted, value):
                    gaps[id(value), wanted] = value
                pending.append(_members(context, value, wanted, gaps is not None))
                break
        else:
            pending.pop()
            del path[-1:]
    return None


def _plainly_fits(context: Context, root: Value, root_type: Type) -> bool:
    """Checks all the values of one field at once. False means only that a walk must tell."""
    columns, room = [([root], root_type, 0)], _MOST_IN_COLUMNS
    while columns:
        column, wanted, depth = columns.pop()
        context.spend(STEP_WORK + 4 * len(column))
        samples = dict(zip(map(type, column), column, strict=True))
        if depth > _DEEPEST_COLUMN or not all(fits(each, wanted) for each in samples.values()):
            return False
        present = list(filter(None, column)) if list in samples else column
        if isinstance(wanted, ArrayType) and list in samples:
            room -= sum(map(len, present))
            columns.append(([*chain(*present)] if room >= 0 else [], wanted.element, depth + 1))
        elif isinstance(wanted, MapType):
            return False
        elif isinstance(wanted, StructType) and dict in samples:
            present = [each for each in column if each is not None]
            # Finding a field compares its name, which may be long.
            lookups = len(wanted.fields) + sum(map(len, wanted.fields)) // _CHARACTERS_PER_LOOKUP
            room -= (len(present) + _FEW) * lookups
            try:
                for name, type_ in wanted.fields.items() if room >= 0 else ():
                    columns.append((list(map(itemgetter(name), present)), type_, depth + 1))
            except KeyError:
                return False
        if room < 0:
            return False
    return True


def _members(context: Context, value: Value, wanted: Type, allows_gaps: bool) -> Iterator[_Member]:
    if isinstance(wanted, ArrayType):
        return paced(context, zip(count(), value, repeat(wanted.element)), len(value))
    if isinstance(wanted, MapType):
        return paced(context, zip(value, value.values(), repeat(wanted.value)), len(value))
    assert isinstance(wanted, StructType)
    fields, defaults = wanted.fields, wanted.defaults
    found = map(value.get, fields, repeat(_MISSING))
    members = paced(context, zip(fields, found, fields.values(), strict=True), len(fields))
    excused = wanted.optional or (defaults if allows_gaps else ())
    if not excused:
        return members
    return (each for each in members if each[1] is not _MISSING or each[0] not in excused)


def _odd_key(context: Context, value: Value, wanted: Type) -> str | None:
    if not isinstance(wanted, MapType) or wanted.key is not INT:
        return None
    return next((key for key in paced(context, value, len(value)) if int_of_key(key) is None), None)


def _lacks_default(wanted: Type, value: Value) -> TypeGuard[StructType]:
    return isinstance(wanted, StructType) and not wanted.defaults.keys() <= value.keys()


def _spelled(path: list[str | int]) -> str:
    steps = [f"[{step}]" if isinstance(step, int) else f".{shorten(step)}" for step in path[1:]]
    return f"`{shorten(''.join(steps).removeprefix('.'))}`" if steps else "the value"
