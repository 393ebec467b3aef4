"""Strings. The size of one that is not ASCII is left to the library."""

from typing import Any

import cython
from cython.cimports.nox.vm.native.python import Py_REFCNT, PyUnicode_IS_ASCII

from nox.library.registry import END
from nox.vm.native.containers import LONG_TEXT
from nox.vm.native.operations import Operation
from nox.vm.native.purse import ARRAY, ELEMENT, STRING, Purse
from nox.vm.native.registers import Registers
from nox.vm.native.ways import Tag, Way

_SHORT_PART = cython.declare(cython.Py_ssize_t, 64)  # Searching for it is linear, near enough.


@cython.cfunc
@cython.inline
def _is_ascii(value: Any) -> cython.bint:
    return type(value) is str and PyUnicode_IS_ASCII(cython.cast(str, value))


@cython.cfunc
@cython.inline
def _length(text: Any) -> cython.Py_ssize_t:
    """Of what is known to be a string."""
    return len(cython.cast(str, text))


@cython.cfunc
@cython.inline
def _pays_for_text(purse: Purse, length: cython.Py_ssize_t) -> cython.bint:
    return length <= purse.small_object and purse.pays(STRING + length)


@cython.cfunc
@cython.inline
def _put_text(op: Operation, here: Registers, purse: Purse, text: Any) -> cython.bint:
    """For one that has been paid for."""
    return here.put(op.a, purse.noted(text, STRING + _length(text)))


@cython.cfunc
def concatenate(op: Operation, here: Registers, purse: Purse, left: Any, right: Any) -> cython.bint:
    if not (_is_ascii(left) and _is_ascii(right)):
        return False
    if not _pays_for_text(purse, _length(left) + _length(right)):
        return False
    return _put_text(op, here, purse, cython.cast(str, left) + cython.cast(str, right))


@cython.cfunc
def append(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    old, piece = here.window[op.a], here.window[op.b]
    if not (_is_ascii(old) and _is_ascii(piece)):
        return False
    length = _length(old) + _length(piece)
    if length <= LONG_TEXT:
        return concatenate(op, here, purse, old, piece)
    is_shared = Py_REFCNT(old) > 2  # The register, and the variable.
    if is_shared or length > purse.small_object or not purse.pays(_length(piece)):
        return False
    text: str = old
    old = here.window[op.a] = None
    text += cython.cast(str, piece)  # In place, now that nothing else holds it.
    return here.put(op.a, text)


@cython.cfunc
def join_template(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    pieces: list[Any] = [None] * len(op.slots)
    length: cython.Py_ssize_t = 0
    index: cython.Py_ssize_t
    for index in range(len(pieces)):
        slot: cython.uchar = op.slots[index]
        piece = _digits(here.ints[slot]) if here.tags[slot] == Tag.INT else here.get(slot)
        if type(piece) is int:
            piece = str(piece)
        elif not _is_ascii(piece):
            return False
        pieces[index] = piece
        length += _length(piece)
    return _pays_for_text(purse, length) and _put_text(op, here, purse, "".join(pieces))


@cython.cfunc
def _digits(number: cython.longlong) -> str:
    # Cython would share a lone digit where Python may not, and measuring memory can tell.
    return str(cython.cast(object, number)) if 0 <= number <= 9 else f"{number}"


@cython.cfunc
def write_int(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    if len(op.slots) > 1 or here.tags[op.b] != Tag.INT:
        return False
    text = _digits(here.ints[op.b])
    return _pays_for_text(purse, len(text)) and _put_text(op, here, purse, text)


@cython.cfunc
def parse_int(op: Operation, here: Registers) -> cython.bint:
    text = here.window[op.b]
    if type(text) is not str or not 0 < _length(text) < 19:
        return False
    number: cython.longlong = 0
    digit: cython.Py_UCS4
    for digit in cython.cast(str, text):
        if not "0" <= digit <= "9":
            return False
        number = number * 10 + (ord(digit) - ord("0"))
    return here.put_int(op.a, number)


@cython.cfunc
def parse_double(op: Operation, here: Registers) -> cython.bint:
    """Digits, with a point among them or not."""
    text = here.window[op.b]
    if type(text) is not str or not 0 < _length(text) < 24:
        return False
    points: cython.Py_ssize_t = 0
    character: cython.Py_UCS4
    for character in cython.cast(str, text):
        if character == ".":
            points += 1
        elif not "0" <= character <= "9":
            return False
    return points < min(2, _length(text)) and here.put_double(op.a, float(text))


@cython.cfunc
@cython.inline
def compare_texts(way: cython.uchar, op: Operation, here: Registers) -> cython.bint:
    left, right = here.window[op.b], here.window[op.c]
    if type(left) is not str or type(right) is not str or _length(left) > LONG_TEXT:
        return False
    if way == Way.SEQ:
        is_as_long = _length(left) == _length(right)
        return here.set_boolean(op.a, left is right or (is_as_long and left == right))
    return here.set_boolean(op.a, left < right if way == Way.SLT else left <= right)


@cython.cfunc
@cython.inline
def get_character(op: Operation, here: Registers) -> cython.bint:
    """One that Python shares, and that so costs nothing."""
    text = here.window[op.b]
    if type(text) is not str or here.tags[op.c] != Tag.INT:
        return False
    if not 0 <= here.ints[op.c] < _length(text):
        return False
    character: cython.Py_UCS4 = cython.cast(str, text)[here.ints[op.c]]
    return character <= "\xff" and here.put(op.a, character)


@cython.cfunc
def substring(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    text = here.window[op.b]
    if not _is_ascii(text) or here.tags[op.c] != Tag.INT:
        return False
    start, end = here.ints[op.c], here.ints[op.d]
    if here.tags[op.d] != Tag.INT:
        end = _length(text) if here.window[op.d] is END else -1
    if not 0 <= start <= end <= _length(text) or not _pays_for_text(purse, end - start):
        return False
    return _put_text(op, here, purse, cython.cast(str, text)[start:end])


@cython.cfunc
def search(way: cython.uchar, op: Operation, here: Registers, purse: Purse) -> cython.bint:
    within, sought = here.window[op.b], here.window[op.c]
    if type(within) is not str or type(sought) is not str:
        return False
    text, part = cython.cast(str, within), cython.cast(str, sought)
    if way == Way.STARTS_WITH or way == Way.ENDS_WITH:
        if not purse.works(len(part)):
            return False
        is_found = text.startswith(part) if way == Way.STARTS_WITH else text.endswith(part)
        return here.put_boolean(op.a, is_found)
    if not _works_on_search(purse, text, part):
        return False
    position: cython.Py_ssize_t = text.find(part)
    if way == Way.CONTAINS:
        return here.put_boolean(op.a, position >= 0)
    return here.put_int(op.a, position)


@cython.cfunc
def _works_on_search(purse: Purse, text: str, part: str) -> cython.bint:
    return len(part) <= _SHORT_PART and purse.works(len(text) * (1 + len(part) // 16))


@cython.cfunc
def split(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    whole, between = here.window[op.b], here.window[op.c]
    if not _is_ascii(whole) or type(between) is not str or not between:
        return False
    text, separator = cython.cast(str, whole), cython.cast(str, between)
    if not _works_on_search(purse, text, separator):
        return False
    if len(text) > purse.small_object:
        return False
    pieces = text.split(separator)
    size = ARRAY + (ELEMENT + STRING) * len(pieces) + len(text)
    if len(pieces) > purse.small_collection or not purse.pays(size):
        return False
    return here.put(op.a, purse.noted(pieces, -size))


@cython.cfunc
def rewrite(way: cython.uchar, op: Operation, here: Registers, purse: Purse) -> cython.bint:
    text = here.window[op.b]
    if not _is_ascii(text) or not purse.works(_length(text)):
        return False
    made = text.strip() if way == Way.TRIM else text.lower() if way == Way.LOWER else text.upper()
    if way == Way.TRIM and _length(made) == _length(text):
        return here.put(op.a, text)
    return _pays_for_text(purse, _length(made)) and _put_text(op, here, purse, made)
