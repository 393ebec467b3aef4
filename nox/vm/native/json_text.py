"""JSON text, which takes the library longer to size up than to parse or print."""

from typing import Any

import cython
from cython.cimports.nox.vm.native.python import PyUnicode_IS_ASCII

from nox.library.registry import LateModule
from nox.library.values import building
from nox.library.values.numbers import WideInt
from nox.vm.native.operations import Operation
from nox.vm.native.purse import ARRAY, ELEMENT, ENTRY, OBJECT, STRING, Purse
from nox.vm.native.registers import Registers

_CHUNK = cython.declare(cython.Py_ssize_t, building.CHUNK)
_LONG_NUMBER = cython.declare(cython.Py_ssize_t, 19)
_parsing: Any = LateModule("values.json_parsing")
_printing: Any = LateModule("values.quick_json")


@cython.cfunc
def print_json(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    if here.get(op.c) is not False:
        return False
    root = here.get(op.b)
    room: Room = Room.__new__(Room)
    room.members, room.characters = _printing.MOST_MEMBERS, _printing.MOST_CHARACTERS
    is_small = room.holds(root, _printing.DEEPEST - 1)
    purse.spend(16 * (_printing.MOST_MEMBERS - max(room.members, 0)))
    text = _printing.quick_json(purse, root, True) if is_small else None
    return text is not None and here.put(op.a, text)


@cython.final
@cython.cclass
class Room:
    members: cython.Py_ssize_t
    characters: cython.Py_ssize_t

    @cython.cfunc
    def holds(self, value: Any, levels: cython.Py_ssize_t) -> cython.bint:
        if type(value) is str:
            self.characters -= len(cython.cast(str, value))
            return self.characters >= 0
        if type(value) is not list and type(value) is not dict:
            return type(value) is not WideInt
        self.members -= len(value)
        if self.members < 0 or not levels:
            return False
        if type(value) is list:
            for member in cython.cast(list, value):
                if not self.holds(member, levels - 1):
                    return False
        else:
            for key, member in cython.cast(dict, value).items():
                if not (self.holds(key, 0) and self.holds(member, levels - 1)):
                    return False
        return True


@cython.cfunc
def parse_json(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    source = here.window[op.b]
    if type(source) is not str or len(source) > 16 * _CHUNK:
        return False
    text: str = source
    if len(text) <= _parsing.SHORT:
        return _parse_short(op, here, purse, text)
    survey: Survey = Survey.__new__(Survey)
    survey.width = _parsing.width_when_parsed(text)
    start: cython.Py_ssize_t
    for start in range(0, len(text), _CHUNK):
        if not survey.add(text[start : start + _CHUNK]):
            return False
    purse.spend(8 * len(text))
    return here.put(op.a, _parsing.parse_surveyed(purse, text, survey))


@cython.cfunc
def _parse_short(op: Operation, here: Registers, purse: Purse, text: str) -> cython.bint:
    """As the library's function of this name."""
    containers: cython.Py_ssize_t = 0
    quotes: cython.Py_ssize_t = 0
    commas: cython.Py_ssize_t = 0
    digits: cython.Py_ssize_t = 0
    character: cython.Py_UCS4
    if not PyUnicode_IS_ASCII(text) or len(text) > purse.small_collection or "\\" in text:
        return False
    for character in text:
        digits = digits + 1 if "0" <= character <= "9" else 0
        if digits == _LONG_NUMBER:
            return False
        containers += character == "[" or character == "{"
        quotes += character == '"'
        commas += character == ","
    size = containers * OBJECT + quotes // 2 * STRING + (commas + containers) * ENTRY + len(text)
    if containers > _parsing.FEW_CONTAINERS or size > purse.left:
        return False
    try:
        value, end = _parsing.scan(text, 0)
    except (ValueError, StopIteration):
        return False
    if value is None or end < len(text):
        return False
    return purse.pays(size) and here.put(op.a, purse.noted(value, -size))


@cython.final
@cython.cclass
class Survey:
    """As the library's, chunk for chunk."""

    size = cython.declare(cython.Py_ssize_t, visibility="readonly")
    commas = cython.declare(cython.Py_ssize_t, visibility="readonly")
    width = cython.declare(cython.Py_ssize_t, visibility="readonly")
    has_long_number = cython.declare(cython.bint, visibility="readonly")
    depth: cython.Py_ssize_t
    digits: cython.Py_ssize_t  # In a row, outside strings.
    is_in_string: cython.bint

    @cython.cfunc
    def add(self, chunk: str) -> cython.bint:
        """False for what is deep, has a long number, or has an escape in an awkward place."""
        keys: set[str] = set()
        recent: list[Any] = [""] * 256  # Some of the keys, by a hash, to save making them again.
        mixed: cython.uchar = 0
        at: cython.Py_ssize_t = -1
        start: cython.Py_ssize_t = 0
        closed_at: cython.Py_ssize_t = -2
        escapes: cython.Py_ssize_t = 0
        is_escaped: cython.bint = False
        character: cython.Py_UCS4
        for character in chunk:
            at += 1
            if not self.is_in_string:
                if character == '"':
                    self.is_in_string, start, escapes, mixed = True, at + 1, 0, 0
                elif not self._add_mark(character):
                    return False
                elif character == ":" and closed_at == at - 1:
                    if escapes:
                        return False
                    is_new = _is_new_key(chunk, start, closed_at, keys, recent, mixed)
                    self.size += ENTRY if is_new else -STRING - (closed_at - start) * self.width
            elif is_escaped:
                escapes += character == "\\" or character == '"'
                is_escaped = False
            elif character == '"':
                self.is_in_string, closed_at = False, at
                self.size += STRING + (at - start - escapes) * self.width
            else:
                is_escaped, mixed = character == "\\", (mixed * 31 + ord(character)) & 255
        if self.is_in_string:
            self.size += STRING + (len(chunk) - start - escapes) * self.width
        return not is_escaped

    @cython.cfunc
    @cython.inline
    def _add_mark(self, character: cython.Py_UCS4) -> cython.bint:
        self.digits = self.digits + 1 if "0" <= character <= "9" else 0
        if character == ",":
            self.commas += 1
            self.size += ELEMENT
        elif character == ":":
            self.size += ENTRY - ELEMENT
        elif character == "[" or character == "{":
            self.depth += 1
            self.size += ELEMENT + (ARRAY if character == "[" else OBJECT)
        elif character == "]" or character == "}":
            self.depth -= 1
        return character != "\\" and self.digits < _LONG_NUMBER and self.depth <= 100


@cython.cfunc
def _is_new_key(
    chunk: str,
    start: cython.Py_ssize_t,
    end: cython.Py_ssize_t,
    keys: set[str],
    recent: list[Any],
    mixed: cython.uchar,
) -> cython.bint:
    known: str = recent[mixed]
    if known and len(known) == end - start and chunk.startswith(known, start):
        return False
    count = len(keys)
    key = recent[mixed] = chunk[start:end]
    keys.add(key)
    return len(keys) > count
