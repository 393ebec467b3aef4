"""Compact JSON from Python's own encoder, which is fast but cannot be stopped or bounded.

It is given only values that have first been seen to be small.
"""

import json
from itertools import chain

from nox.library.context import Context
from nox.library.types import Value
from nox.library.values.building import TextBuilder
from nox.library.values.numbers import WideInt
from nox.library.values.sizes import admit_text

MOST_MEMBERS = 20_000
MOST_CHARACTERS = 1 << 18
_ELEMENTS_AT_ONCE = 500
_LONGEST = 4 << 20  # Beyond this, a value may be one whose shared parts are best refused early.
DEEPEST = 20
_WORK_PER_MEMBER = 16
_ENCODE = json.JSONEncoder(
    ensure_ascii=False, check_circular=False, allow_nan=False, separators=(",", ":")
).encode


def quick_json(context: Context, root: Value, is_surveyed: bool = False) -> str | None:
    """None unless it is small, or an array of small parts, and has only doubles that JSON has."""
    encoded = _encoded_as_it_is if is_surveyed else _encoded
    if type(root) is not list or len(root) <= _ELEMENTS_AT_ONCE:
        whole = encoded(context, root)
        return whole and admit_text(context, whole)
    text = TextBuilder(context)
    for start in range(0, len(root), _ELEMENTS_AT_ONCE):
        part = encoded(context, root[start : start + _ELEMENTS_AT_ONCE])
        if part is None or text.length > _LONGEST:
            return None
        text.add(("," if start else "[") + part[1:-1])
    text.add("]")
    return text.finish()


def _encoded(context: Context, root: Value) -> str | None:
    level, members, characters = [root], 0, 0
    for _ in range(DEEPEST):
        arrays = [each for each in level if type(each) is list]
        objects = [each for each in level if type(each) is dict]
        strings = [each for each in level if type(each) is str]
        members += sum(map(len, arrays + objects))
        if members > MOST_MEMBERS or WideInt in map(type, level):
            return None
        context.spend(_WORK_PER_MEMBER * len(level))
        characters += sum(map(len, chain(strings, *objects)))
        if characters > MOST_CHARACTERS:
            return None
        level = [*chain(*arrays, *map(dict.values, objects))]
        if not level:
            return _encoded_as_it_is(context, root)
    return None


def _encoded_as_it_is(_: Context, root: Value) -> str | None:
    try:
        return _ENCODE(root)
    except ValueError:
        return None
