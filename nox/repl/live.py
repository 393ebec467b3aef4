"""Completion from what the checker cannot know: the keys that a value has now, and files."""

import os
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from nox.analysis.completion.places import Place
from nox.debug.inspection import preview
from nox.engine.session.workbench import Workbench
from nox.host.loaders import listing
from nox.library.types import JSON, MapType, Type, Value
from nox.syntax import tokens
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.source import Source
from nox.syntax.tokens import Token
from nox.syntax.visible import string_literal

_MOST_OFFERS = 500
_DOTS = (".", "?.")


class Offer(NamedTuple):
    start: int  # Of the text that it replaces.
    text: str
    name: str
    about: str


class _Held(NamedTuple):
    type: Type
    value: Value


def offers(workbench: Workbench, code: str) -> Iterator[Offer]:
    """Those that go on with what is typed. No code is run to find them."""
    place = Place(code, len(code))
    if place.within and code.startswith('"', place.within.start):
        found = _in_string(workbench, place, place.within.start)
    elif not place.within and place.back().kind in _DOTS:
        found = _after_dot(workbench, place)
    else:
        found = iter(())
    return islice(found, _MOST_OFFERS)


def _after_dot(workbench: Workbench, place: Place) -> Iterator[Offer]:
    held, dot = _held(workbench, place.tokens[:-1]), place.back()
    if held and held.type is JSON:
        for key, about in _keys(held, place.text[place.start :]):
            if key.isascii() and key.isidentifier():
                yield Offer(place.start, key, key, about)
            else:
                start = dot.start if dot.kind == "." else dot.end
                yield Offer(start, f'["{_escaped(key)}"]', key, about)


def _in_string(workbench: Workbench, place: Place, quote: int) -> Iterator[Offer]:
    typed = next(scan(Reporter(Source("", place.text[quote:] + '"')))).text
    before = [place.back(count).text for count in (4, 3, 2, 1)]
    is_import = place.back().kind == "import"
    is_call = before[1] in _DOTS and before[3] == "("
    if is_import or (is_call and before[0] == "File"):
        folder, begun = os.path.split(typed)
        for name in sorted(listing(folder or os.curdir, only_scripts=is_import)):
            if name.startswith(begun) and (begun or not name.startswith(".")):
                yield Offer(len(place.text), _escaped(name[len(begun) :]), name, "")
        return
    owner: list[Token] = []
    if before[3] == "[":
        owner = place.tokens[: -2 if before[2] == "?." else -1]
    elif is_call:
        owner = place.tokens[:-3]
    held = _held(workbench, owner)
    if held and (not is_call or _takes_key(workbench, held.type, before[2])):
        for key, about in _keys(held, typed):
            yield Offer(quote + 1, _escaped(key), key, about)


def _takes_key(workbench: Workbench, receiver: Type, name: str) -> bool:
    method = workbench.definitions.library.methods(receiver).get(name)
    return bool(method and method.parameters and method.parameters[0].name == "key")


def _keys(held: _Held, begun: str) -> Iterator[tuple[str, str]]:
    has_int_keys = isinstance(held.type, MapType) and held.type.key.is_primitive
    if type(held.value) is dict and not has_int_keys:
        pairs = held.value.items()
        yield from ((key, preview(each, 40)) for key, each in pairs if key.startswith(begun))


def _held(workbench: Workbench, code: list[Token]) -> _Held | None:
    """For code that ends in a variable and its members, such as `reply.items[0]["a"]`."""
    kinds = [each.kind for each in code]
    steps: list[Value] = []
    end = len(code)
    while end > 1 and (kinds[end - 2] in _DOTS or kinds[end - 1] == "]"):
        if kinds[end - 2] in _DOTS:
            steps.append(code[end - 1].text)
            end -= 2
        elif end > 3 and kinds[end - 3] == "[":
            steps.append(_index(workbench, code[end - 2]))
            end -= 4 if kinds[end - 4] == "?." else 3
        else:
            return None
    held = _variable(workbench, code[end - 1]) if end > 0 else None
    for step in reversed(steps):
        held = held and _member(held, step)
    return held


def _variable(workbench: Workbench, token: Token) -> _Held | None:
    variable = workbench.names.globals.get(token.text) if token.kind == tokens.NAME else None
    return _Held(variable.type, workbench.image.value(variable)) if variable else None


def _index(workbench: Workbench, token: Token) -> Value:
    if held := _variable(workbench, token):
        return held.value
    if token.kind == tokens.NUMBER and token.text.isdigit() and len(token.text) < 20:
        return int(token.text)
    return token.text if token.kind == tokens.STRING else None


def _member(held: _Held, step: Value) -> _Held | None:
    type_, value = held
    if type(value) is list and type(step) is int and 0 <= step < len(value):
        return _Held(type_.member(step), value[step])
    if type(value) is dict and type(step) in (int, str) and str(step) in value:
        return _Held(type_.member(step), value[str(step)])
    return None


def _escaped(text: str) -> str:
    return string_literal(text)[1:-1]
