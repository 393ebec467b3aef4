"""How two values differ, in a few words, however large they are."""

import json
from collections.abc import Iterator

from nox.library.context import Context
from nox.library.types import Value
from nox.library.values.building import chunks
from nox.library.values.equality import equal
from nox.library.values.members import note_lookup
from nox.library.values.numbers import double_text
from nox.library.values.walking import DEEPEST_VALUE, paced
from nox.syntax.diagnostics import shorten

_LONGEST_PREVIEW = 200
_OBVIOUS = 40  # Strings no longer than this can be compared by eye.
_CONTEXT = 20
_NOTHING = object()


def preview(value: Value) -> str:
    """The start of a value as JSON."""
    text = ""
    for piece in _pieces(value):
        text += piece
        if len(text) > _LONGEST_PREVIEW:
            break
    return shorten(text, _LONGEST_PREVIEW)


def _pieces(value: Value) -> Iterator[str]:
    if value is _NOTHING:
        yield "nothing"
    elif type(value) is list:
        yield "["
        for index, element in enumerate(value):
            yield "," * bool(index)
            yield from _pieces(element)
        yield "]"
    elif type(value) is dict:
        yield "{"
        for index, (key, member) in enumerate(value.items()):
            yield f"{',' * bool(index)}{preview(key)}:"
            yield from _pieces(member)
        yield "}"
    elif type(value) is float:
        yield double_text(value)
    else:
        start = value[:_LONGEST_PREVIEW] if type(value) is str else value
        yield json.dumps(start, ensure_ascii=False)


def first_difference(context: Context, actual: Value, expected: Value) -> str | None:
    """Where unequal values part, unless one look at them shows it."""
    path = ""
    for _ in range(DEEPEST_VALUE):
        if type(actual) is not type(expected) or type(actual) not in (list, dict):
            break
        members = paced(context, _members(context, actual, expected), len(actual) + len(expected))
        step, actual, expected = next(each for each in members if not equal(context, *each[1:]))
        path += step
    places = [f"`{shorten(path.removeprefix('.'))}`"] if path else []
    if type(actual) is type(expected) is str and max(len(actual), len(expected)) > _OBVIOUS:
        index = _common_length(context, actual, expected)
        places.append(f"character {index}")
        actual, expected = (text[index : index + _CONTEXT] for text in (actual, expected))
    if not places:
        return None
    return f"At {', '.join(places)}: expected {preview(expected)}, but got {preview(actual)}."


def _members(context: Context, one: Value, other: Value) -> Iterator[tuple[str, Value, Value]]:
    if type(one) is list:
        for index in range(max(len(one), len(other))):
            mine, theirs = (side[index] if index < len(side) else _NOTHING for side in (one, other))
            yield f"[{index}]", mine, theirs
        return
    for side in (other, one):
        for key in side:
            note_lookup(context, key)
            yield f".{shorten(key)}", one.get(key, _NOTHING), other.get(key, _NOTHING)


def _common_length(context: Context, one: str, other: str) -> int:
    length = 0
    for mine, theirs in zip(chunks(one), chunks(other), strict=False):
        context.spend(len(mine))
        if mine != theirs:
            pairs = enumerate(zip(mine, theirs, strict=False))
            shorter = min(len(mine), len(theirs))
            return length + next((index for index, (a, b) in pairs if a != b), shorter)
        length += len(mine)
    return length
