"""Strings."""

from typing import Any

import cython
from cython.cimports.nox.vm.native.python import Py_REFCNT, plain_width

from nox.library.registry import END
from nox.vm.native.containers import LONG_TEXT, whole_number
from nox.vm.native.operations import Operation
from nox.vm.native.purse import ARRAY, ELEMENT, STRING, Purse
from nox.vm.native.registers import Registers
from nox.vm.native.ways import Tag, Way

_HUGE = cython.declare(cython.Py_ssize_t, 1 << 30)
_SHORT_PART = cython.declare(cython.Py_ssize_t, 64)  # Searching for it is linear, near enough.


@cython.cfunc
@cython.inline
def _width(value: Any) -> cython.Py_ssize_t:
    """As `sizes.width`, or 0 for what is no string or is for the library to measure."""
    return plain_width(cython.cast(str, value)) if type(value) is str else 0


@cython.cfunc
@cython.inline
def _length(text: Any) -> cython.Py_ssize_t:
    """Of what is known to be a string."""
    return len(cython.cast(str, text))


@cython.cfunc
@cython.inline
def _admit(
    op: Operation, here: Registers, purse: Purse, text: Any, size: cython.Py_ssize_t
) -> cython.bint:
    if size > purse.small_object or not purse.pays(STRING + size):
        return False
    return here.put(op.a, purse.noted(text, STRING + size))


@cython.cfunc
def _admit_text(op: Operation, here: Registers, purse: Purse, text: Any) -> cython.bint:
    width = _width(text)
    return width > 0 and _admit(op, here, purse, text, _length(text) * width)


@cython.cfunc
@cython.inline
def _size_of_both(left: Any, right: Any) -> cython.Py_ssize_t:
    """More than is ever small, if it is not plain."""
    one, other = _width(left), _width(right)
    return (_length(left) + _length(right)) * max(one, other) if one and other else _HUGE


@cython.cfunc
def concatenate(op: Operation, here: Registers, purse: Purse, left: Any, right: Any) -> cython.bint:
    size = _size_of_both(left, right)
    if size > purse.small_object:
        return False
    return _admit(op, here, purse, cython.cast(str, left) + cython.cast(str, right), size)


@cython.cfunc
def append(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    old, piece = here.window[op.a], here.window[op.b]
    size = _size_of_both(old, piece)
    if size <= LONG_TEXT:
        return concatenate(op, here, purse, old, piece)
    is_shared = Py_REFCNT(old) > 2  # The register, and the variable.
    if is_shared or size > purse.small_object or not purse.pays(size - _length(old) * _width(old)):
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
        elif not _width(piece):
            return False
        pieces[index] = piece
        length += _length(piece)
    return length <= purse.small_object and _admit_text(op, here, purse, "".join(pieces))


@cython.cfunc
def _digits(number: cython.longlong) -> str:
    # Cython would share a lone digit where Python may not, and measuring memory can tell.
    return str(cython.cast(object, number)) if 0 <= number <= 9 else f"{number}"


@cython.cfunc
def write_int(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    if len(op.slots) > 1 or here.tags[op.b] != Tag.INT:
        return False
    return _admit_text(op, here, purse, _digits(here.ints[op.b]))


@cython.cfunc
def parse_int(op: Operation, here: Registers) -> cython.bint:
    number = whole_number(here.window[op.b])
    return number >= 0 and here.put_int(op.a, number)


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
def get_character(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    text = here.window[op.b]
    if type(text) is not str or here.tags[op.c] != Tag.INT:
        return False
    if not 0 <= here.ints[op.c] < _length(text):
        return False
    character: cython.Py_UCS4 = cython.cast(str, text)[here.ints[op.c]]
    if character <= "\xff":  # Python shares it, so it costs nothing.
        return here.put(op.a, character)
    return _admit_text(op, here, purse, character)


@cython.cfunc
def substring(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    text = here.window[op.b]
    if type(text) is not str or here.tags[op.c] != Tag.INT:
        return False
    start, end = here.ints[op.c], here.ints[op.d]
    if here.tags[op.d] != Tag.INT:
        end = _length(text) if here.window[op.d] is END else -1
    if not 0 <= start <= end <= _length(text) or end - start > purse.small_object:
        return False
    return _admit_text(op, here, purse, cython.cast(str, text)[start:end])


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
    if not _width(whole) or type(between) is not str or not between:
        return False
    text, separator = cython.cast(str, whole), cython.cast(str, between)
    if not _works_on_search(purse, text, separator):
        return False
    if len(text) > purse.small_object:
        return False
    pieces = text.split(separator)
    size = ARRAY + (ELEMENT + STRING) * len(pieces) + len(text) * _width(text)
    if not purse.pays_for_collection(len(pieces), size):
        return False
    return here.put(op.a, purse.noted(pieces, -size))


@cython.cfunc
def rewrite(way: cython.uchar, op: Operation, here: Registers, purse: Purse) -> cython.bint:
    text = here.window[op.b]
    if type(text) is not str or _length(text) > purse.small_object:
        return False
    if not purse.works(_length(text)):
        return False
    made = text.strip() if way == Way.TRIM else text.lower() if way == Way.LOWER else text.upper()
    if way == Way.TRIM and _length(made) == _length(text):
        return here.put(op.a, text)
    return _admit_text(op, here, purse, made)
