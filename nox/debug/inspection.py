"""A stopped run's frames and values, as things to show. However large, they cost little."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from nox.bytecode.code import FunctionCode, LocalName
from nox.bytecode.opcodes import PRIMITIVES, REFERENCES, Operand
from nox.debug.addresses import MISSING, Address, Key, Local, member
from nox.library.types import INT, JSON, VOID, MapType, StructType, Type, Value
from nox.library.values.casting import checked, fits
from nox.library.values.numbers import double_text
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location, Span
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
    address: Address | None = None  # Unless it is only the result of some expression.
    expression: str = ""  # That gives it, if it has an address.

    @property
    def text(self) -> str:
        return "(nothing)" if self.type is VOID else preview(self.value)

    @property
    def size(self) -> int:
        """How many members it has."""
        return len(self.value) if type(self.value) in (list, dict) else 0

    def members(self, start: int = 0, count: int = 100) -> list["Item"]:
        keys = range(self.size) if type(self.value) is list else self.value if self.size else ()
        return list(map(self.member, islice(keys, start, min(start + count, self.size))))

    def member(self, key: Key) -> "Item":
        """A json alias may have put anything there."""
        name = key_text(key) if isinstance(key, str) else f"[{key}]"
        type_, value = self.type.member(key), member(self.value, key)
        value = None if value is MISSING else value
        type_, value = (type_, checked(value, type_, name)) if fits(value, type_) else (JSON, value)
        if self.address is None:
            return Item(name, type_, value)
        expression = self.expression + _access(self.type, key)
        return Item(name, type_, value, self.address.within(key), expression)


class Register(NamedTuple):
    name: str  # Such as "p0".
    variable: str | None
    text: str  # Empty if it holds nothing that matters.


class StackFrame:
    def __init__(
        self,
        frame: Frame,
        callers: int,
        *,
        is_between_instructions: bool,
        shown: Span | None = None,
    ) -> None:
        self.frame = frame
        self.callers = callers
        self.code = frame.routine.code
        self.name = shorten(self.code.name)
        self.pc = frame.pc
        # A caller, or a frame that has failed, is in the middle of its statement.
        span = self.code.map.pauses.get(frame.pc) if is_between_instructions else None
        span = shown or span
        self.location = Location(self.code.map.source, span) if span else frame.location

    def variables(self) -> list[Item]:
        """Outermost first, without those that an inner one hides."""
        named = {each.name: (each, value) for each, value in self.frame.variables()}
        return [
            Item(shorten(name), each.type, value, Address(self._local(each)), name)
            for name, (each, value) in named.items()
        ]

    def _local(self, name: LocalName) -> Local:
        return Local(self.frame.routine, self.callers, name)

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
    for position, each in enumerate(value if depth else ()):
        yield ", " * bool(position) + ("" if is_array else f"{key_text(each)}: ")
        yield from _pieces(each if is_array else value[each], width, depth - 1)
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


def _access(holder: Type, key: Key) -> str:
    if isinstance(key, int) or (isinstance(holder, MapType) and holder.key is INT):
        return f"[{key}]"
    return (
        f".{key}" if isinstance(holder, StructType) else f"[{json.dumps(key, ensure_ascii=False)}]"
    )


def statement_at(code: FunctionCode, pc: int) -> Span:
    """The innermost that an instruction is part of."""
    own = code.map.spans[pc]
    around = (each for each in code.map.pauses.values() if each.start <= own.start < each.end)
    return min(around, key=lambda each: each.end - each.start, default=own)
