"""Arrays, structs, json and maps."""

from typing import Any

import cython

from nox.library.types import INT
from nox.library.values import members
from nox.vm.native.operations import Operation
from nox.vm.native.purse import ARRAY, ELEMENT, ENTRY, OBJECT, Purse
from nox.vm.native.registers import Registers
from nox.vm.native.ways import Tag, Way

LONG_TEXT = cython.declare(cython.Py_ssize_t, members.LONG_KEY)  # Using a longer one is work.
_MISSING = cython.declare(object, object())


@cython.cfunc
def new_array(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    count = len(op.slots)
    size = ARRAY + ELEMENT * count
    if not purse.pays_for_collection(count, size):
        return False
    array: list[Any] = [None] * count
    index: cython.Py_ssize_t
    for index in range(count):
        array[index] = here.get(op.slots[index])
    return here.put(op.a, purse.noted(array, size))


@cython.cfunc
def new_object(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    count = len(op.slots)
    size = OBJECT + ENTRY * count
    if not purse.pays_for_collection(count, size):
        return False
    keys: tuple[str, ...]
    blank: dict[str, Any]
    keys, blank = op.detail
    built = blank.copy()
    index: cython.Py_ssize_t
    for index in range(count):
        built[keys[index]] = here.get(op.slots[index])
    return here.put(op.a, purse.noted(built, size))


@cython.cfunc
@cython.inline
def _has_element(here: Registers, holder: Any, index: cython.uchar) -> cython.bint:
    if type(holder) is not list or here.tags[index] != Tag.INT:
        return False
    return 0 <= here.ints[index] < len(cython.cast(list, holder))


@cython.cfunc
@cython.inline
def get_element(op: Operation, here: Registers) -> cython.bint:
    array = here.window[op.b]
    if not _has_element(here, array, op.c):
        return False
    return here.put_checked(op, cython.cast(list, array)[here.ints[op.c]])


@cython.cfunc
@cython.inline
def set_element(op: Operation, here: Registers) -> cython.bint:
    array = here.window[op.a]
    if not _has_element(here, array, op.b):
        return False
    cython.cast(list, array)[here.ints[op.b]] = here.get(op.c)
    return True


@cython.cfunc
def is_at_end(op: Operation, here: Registers) -> cython.bint:
    """Of a `foreach`."""
    holder = here.window[op.b]
    if type(holder) is not (list if op.way == Way.ANEXT else str):
        return False
    return here.tags[op.c] == Tag.INT and here.ints[op.c] >= len(holder)


@cython.cfunc
@cython.inline
def get_field(op: Operation, here: Registers) -> cython.bint:
    struct = here.window[op.b]
    return type(struct) is dict and here.put_checked(op, cython.cast(dict, struct).get(op.detail))


@cython.cfunc
@cython.inline
def set_entry(holder: Any, key: Any, value: Any, purse: Purse) -> cython.bint:
    if type(holder) is not dict or not _is_short(key):
        return False
    entries = cython.cast(dict, holder)
    count = len(entries)
    if (count >= purse.small_collection or purse.left < ENTRY) and key not in entries:
        return False
    entries[key] = value
    if len(entries) > count:
        purse.left -= ENTRY
    return True


@cython.cfunc
@cython.inline
def set_member(op: Operation, here: Registers, purse: Purse, key: Any) -> cython.bint:
    return set_entry(here.window[op.b], key, here.get(op.d), purse) and here.put(op.a, None)


@cython.cfunc
@cython.inline
def _is_short(key: Any) -> cython.bint:
    return type(key) is str and len(cython.cast(str, key)) <= LONG_TEXT


@cython.cfunc
@cython.inline
def get_member(op: Operation, here: Registers) -> cython.bint:
    holder = here.window[op.b]
    if _has_element(here, holder, op.c):
        return here.put(op.a, cython.cast(list, holder)[here.ints[op.c]])
    key = here.get(op.c)
    if type(holder) is not dict or not _is_short(key):
        return False
    return here.put(op.a, cython.cast(dict, holder).get(key))


@cython.cfunc
def cast_scalar(op: Operation, here: Registers) -> cython.bint:
    value = here.window[op.b]
    if type(value) is int and op.held_as is float:
        return here.put(op.a, float(value))
    if type(value) is list or type(value) is dict:
        return False
    return type(value) is op.held_as and here.put(op.a, value)


@cython.cfunc
def compare_values(op: Operation, here: Registers) -> cython.bint:
    left, right = here.get(op.b), here.get(op.c)
    if left is None or right is None:
        return here.set_boolean(op.a, left is right)
    if type(left) is not type(right):
        return False
    is_small = _is_short(left) or type(left) is int or type(left) is float or type(left) is bool
    return is_small and here.set_boolean(op.a, left == right)


@cython.cfunc
@cython.inline
def measure(way: cython.uchar, op: Operation, here: Registers) -> cython.bint:
    holder = here.window[op.b]
    if type(holder) is list:
        return here.put_int(op.a, len(cython.cast(list, holder)))
    is_sized = type(holder) is dict or (way == Way.LENGTH and type(holder) is str)
    return is_sized and here.put_int(op.a, len(holder))


@cython.cfunc
@cython.inline
def push(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    holder = here.window[op.b]
    if type(holder) is not list:
        return False
    if not purse.pays_for_collection(len(cython.cast(list, holder)) + 1, ELEMENT):
        return False
    cython.cast(list, holder).append(here.get(op.c))
    return here.put(op.a, None)


@cython.cfunc
def pop(op: Operation, here: Registers) -> cython.bint:
    holder = here.window[op.b]
    if type(holder) is not list or not holder:
        return False
    if not here.put_checked(op, holder[len(holder) - 1]):
        return False
    cython.cast(list, holder).pop()
    return True


@cython.cfunc
def remove_at(op: Operation, here: Registers, purse: Purse) -> cython.bint:
    array = here.window[op.b]
    if not _has_element(here, array, op.c):
        return False
    index = here.ints[op.c]
    if not purse.works(len(array) - index) or not here.put_checked(op, array[index]):
        return False
    del array[index]
    return True


@cython.cfunc
def list_keys(way: cython.uchar, op: Operation, here: Registers, purse: Purse) -> cython.bint:
    holder = here.window[op.b]
    if type(holder) is not dict or len(holder) > purse.small_collection:
        return False
    size = ARRAY + ELEMENT * len(holder)
    if size > purse.left:
        return False
    keys = list(holder)
    if way == Way.MAP_KEYS and here.get(op.c).element is INT:
        index: cython.Py_ssize_t
        for index in range(len(keys)):
            key = keys[index]
            number = whole_number(key)
            if number < 0 or (len(key) > 1 and cython.cast(str, key)[0] == "0"):
                return False
            keys[index] = number
    return purse.pays(size) and here.put(op.a, purse.noted(keys, size))


@cython.cfunc
@cython.exceptval(-2)
def whole_number(text: Any) -> cython.longlong:
    """What a few ASCII digits spell, or else -1."""
    if type(text) is not str or not 0 < len(cython.cast(str, text)) < 19:
        return -1
    number: cython.longlong = 0
    digit: cython.Py_UCS4
    for digit in cython.cast(str, text):
        if not "0" <= digit <= "9":
            return -1
        number = number * 10 + (ord(digit) - ord("0"))
    return number


@cython.cfunc
@cython.inline
def use_getter(way: cython.uchar, op: Operation, here: Registers) -> cython.bint:
    holder, key = here.window[op.b], here.window[op.c]
    if type(holder) is not dict or not _is_short(key):
        return False
    if way == Way.HAS:
        return here.put_boolean(op.a, key in cython.cast(dict, holder))
    found = cython.cast(dict, holder).get(key)
    if found is None:
        return here.copy(op.a, here, op.d)
    is_right: cython.bint
    if way == Way.GET_STRING:
        is_right = type(found) is str
    elif way == Way.GET_INT:
        is_right = type(found) is int
    elif way == Way.GET_DOUBLE:
        is_right = type(found) is float
    else:
        is_right = way == Way.GET_JSON or type(found) is bool
    return is_right and here.put(op.a, found)


@cython.cfunc
def use_map(way: cython.uchar, op: Operation, here: Registers, purse: Purse) -> cython.bint:
    holder = here.window[op.b]
    is_numbered = here.tags[op.c] == Tag.INT
    key = f"{here.ints[op.c]}" if is_numbered else here.get(op.c)
    if type(holder) is not dict or not _is_short(key):
        return False
    found = cython.cast(dict, holder).get(key, _MISSING)
    if way == Way.MAP_HAS:
        return here.put_boolean(op.a, found is not _MISSING)
    if way == Way.MAP_WRITE:
        is_new_text = is_numbered and found is _MISSING
        return not is_new_text and set_member(op, here, purse, key)
    if found is _MISSING:
        return way == Way.MAP_GET and here.copy(op.a, here, op.d)
    return here.put_checked(op, found)
