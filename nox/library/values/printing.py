"""Values as text."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import repeat

from nox.library.context import Context
from nox.library.types import Value
from nox.library.values.building import CHUNK, TextBuilder, chunks
from nox.library.values.numbers import WideInt, double_text
from nox.library.values.sizes import admit_text
from nox.library.values.walking import DEEPEST_VALUE, paced, too_deep

_WORDS = {True: "true", False: "false", None: "null"}
_SUSPICIOUS_LENGTH = 4 << 20


def as_text(context: Context, value: Value, after: int = 0) -> str:
    """As `yield` gives it. `after` is as for a `TextBuilder`."""
    kind = type(value)
    if kind is str or kind is int:
        return str(value)
    if kind is float:
        return double_text(value)
    if kind is WideInt:
        return _digits(context, value)
    return as_json(context, value, after=after) if kind is list or kind is dict else _WORDS[value]


def _digits(context: Context, number: WideInt) -> str:
    context.spend(number.bit_length() * 4)
    return str(number)


def as_kept_text(context: Context, value: Value) -> str:
    """As `.toString()` gives it: a string that the script can keep, so it is always charged for."""
    text = as_text(context, value)
    return text if type(value) in (str, list, dict) else admit_text(context, text)


def as_template_text(context: Context, value: Value) -> str:
    """As a template gives it: a whole double has no `.0`."""
    if type(value) is float:
        return double_text(value).removesuffix(".0")
    return as_text(context, value)


def as_json(context: Context, root: Value, *, pretty: bool = False, after: int = 0) -> str:
    if not pretty and (whole := _quick_json()(context, root)):
        return whole
    from json.encoder import encode_basestring as quote

    text = TextBuilder(context, after)
    add = text.add
    colon = ": " if pretty else ":"
    has_looked_ahead = False

    def add_string(string: str) -> None:
        if len(string) <= CHUNK:
            add(quote(string))
            return
        add('"')
        for chunk in chunks(string):
            add(quote(chunk)[1:-1])
        add('"')

    # For each open container, by its id: its parent's remaining members, and its closing bracket.
    enclosing: dict[int, tuple[Iterator[tuple[str | None, Value]], str]] = {}
    members: Iterator[tuple[str | None, Value]] = iter([(None, root)])
    separator = ""
    line_start = "\n" if pretty else ""
    while True:
        for key, value in members:
            add(separator)
            separator = "," + line_start
            if key is not None:
                add_string(key)
                add(colon)
            kind = type(value)
            if kind is str:
                add_string(value)
            elif kind is int or kind is float:
                add(repr(value) if math.isfinite(value) else "null")
            elif kind is not list and kind is not dict:
                add(_digits(context, value) if kind is WideInt else _WORDS[value])
            elif len(enclosing) >= DEEPEST_VALUE or id(value) in enclosing:
                raise too_deep("printed")
            elif not value:
                add("[]" if kind is list else "{}")
            else:
                if text.length > _SUSPICIOUS_LENGTH and not has_looked_ahead:
                    _check_least_length(context, root)
                    has_looked_ahead = True
                opener, closer = "[]" if kind is list else "{}"
                enclosing[id(value)] = (members, closer)
                pairs = zip(repeat(None), value) if kind is list else value.items()
                members = iter(pairs)
                line_start += "  " * pretty
                separator = opener + line_start
                break
        else:
            if not enclosing:
                return text.finish()
            _, (members, closer) = enclosing.popitem()
            line_start = line_start[:-2]
            add(line_start + closer)
            separator = "," + line_start


@cache
def _quick_json() -> Callable[[Context, Value], str | None]:
    """Importing `json` is slow at start-up, and an import statement is slow at every call."""
    from nox.library.values.quick_json import quick_json

    return quick_json


def _check_least_length(context: Context, root: Value) -> None:
    """Refuse at once a value whose shared parts make it far too large, level by level."""
    level = {id(root): (root, 1)}
    least = 0
    for _ in range(DEEPEST_VALUE):
        below: dict[int, tuple[Value, int]] = {}
        for container, copies in level.values():
            least += 2 * len(container) * copies
            members = container if type(container) is list else container.values()
            for member in paced(context, members, len(container)):
                is_container = type(member) is list or type(member) is dict
                if is_container and (len(below) < CHUNK or id(member) in below):
                    below[id(member)] = (member, copies + below.get(id(member), (None, 0))[1])
        context.check_object(least)
        level = below
