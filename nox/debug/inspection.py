"""A stopped run's frames and values, as things to show. However large, they cost little."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from nox.bytecode.opcodes import PRIMITIVES, REFERENCES, Operand
from nox.library.types import JSON, VOID, Type, Value
from nox.library.values.casting import checked, fits
from nox.library.values.numbers import double_text
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location
from nox.syntax.visible import visible
from nox.vm.frames import NOT_GIVEN, Frame

_WIDTH = 100
_LONGEST_KEY = 40
_DEEPEST_PREVIEW = 3


class Item(NamedTuple):
    """A variable, a member or a result."""

    name: str
    type: Type
    value: Value

    @property
    def text(self) -> str:
        return "(nothing)" if self.type is VOID else preview(self.value)

    @property
    def size(self) -> int:
        """How many members it has."""
        return len(self.value) if type(self.value) in (list, dict) else 0

    def members(self, start: int = 0, count: int = 100) -> list["Item"]:
        declared, value = self.type, self.value
        if type(value) is list:
            page = enumerate(value[start : start + count], start)
            return [_member(f"[{index}]", declared.member(index), each) for index, each in page]
        entries = islice(value.items(), start, start + count) if type(value) is dict else ()
        return [_member(key_text(key), declared.member(key), each) for key, each in entries]


class Register(NamedTuple):
    name: str  # Such as "p0".
    variable: str | None
    text: str  # Empty if it holds nothing that matters.


class StackFrame:
    def __init__(self, frame: Frame, *, is_between_instructions: bool) -> None:
        self.frame = frame
        self.code = frame.routine.code
        self.name = shorten(self.code.name)
        self.pc = frame.pc
        # A caller, or a frame that has failed, is in the middle of its statement.
        span = self.code.map.pauses.get(frame.pc) if is_between_instructions else None
        self.location = Location(self.code.map.source, span) if span else frame.location

    def variables(self) -> list[Item]:
        """Outermost first, without those that an inner one hides."""
        named = {each.name: (each.type, value) for each, value in self.frame.variables()}
        return [Item(shorten(name), type_, value) for name, (type_, value) in named.items()]

    def primitives(self) -> list[Register]:
        return self._bank(PRIMITIVES, self.frame.primitives)

    def references(self) -> list[Register]:
        live = self.frame.live_references
        return self._bank(REFERENCES, live + [NOT_GIVEN] * (self.code.references - len(live)))

    def _bank(self, bank: str, values: list[Value]) -> list[Register]:
        names = {each.register: shorten(each.name) for each in self.code.map.locals_at(self.pc)}
        registers = (Operand(bank, number) for number in range(len(values)))
        return [
            Register(str(each), names.get(each), "" if value is NOT_GIVEN else preview(value))
            for each, value in zip(registers, values, strict=True)
        ]


def preview(value: Value, width: int = _WIDTH) -> str:
    """One line, as it would be written in Nox, cut to about this width."""
    if type(value) is str and len(value) > width:
        return f'{_quoted(value[:width])[:-1][: width - 1]}…" ({len(value):,} characters)'
    text = ""
    for piece in _pieces(value, width, _DEEPEST_PREVIEW):
        text += piece
        if len(text) > width:
            return text[: width - 1] + "…"
    return text


def _pieces(value: Value, width: int, depth: int) -> Iterator[str]:
    if type(value) not in (list, dict):
        yield _scalar(value, width)
        return
    is_array = type(value) is list
    yield "[" if is_array else "{"
    if value and not depth:
        yield "…"
    for position, member in enumerate(value if depth else ()):
        yield ", " * bool(position) + ("" if is_array else f"{key_text(member)}: ")
        yield from _pieces(member if is_array else value[member], width, depth - 1)
    yield "]" if is_array else "}"


def _scalar(value: Value, width: int) -> str:
    if type(value) is str:
        return _quoted(value[: width + 1])
    return double_text(value) if type(value) is float else json.dumps(value)


def _quoted(text: str) -> str:
    return visible(json.dumps(text, ensure_ascii=False))


def key_text(key: str) -> str:
    short = shorten(key, _LONGEST_KEY)
    return short if short.isascii() and short.isidentifier() else _quoted(short)


def _member(name: str, declared: Type, value: Value) -> Item:
    """A json alias may have put anything there."""
    if not fits(value, declared):
        return Item(name, JSON, value)
    return Item(name, declared, checked(value, declared, name))
