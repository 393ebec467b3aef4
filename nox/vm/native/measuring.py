"""The inner loops of `nox.vm.heap`, which give the same answers."""

from typing import Any

import cython
from cython.cimports.nox.vm.native.python import Py_REFCNT, PyUnicode_IS_ASCII

from nox.library.values.numbers import WideInt
from nox.library.values.sizes import of_text
from nox.vm.native.purse import ARRAY, ELEMENT, ENTRY, OBJECT, STRING


def refund(young: list[Any], most_survivors: cython.Py_ssize_t, levels: cython.short) -> Any:
    survivors: list[Any] = []
    refunded: cython.longlong = 0
    size: cython.longlong
    while young:
        size = young.pop()
        value = young.pop()
        if Py_REFCNT(value) != 1:
            if len(survivors) < 2 * most_survivors:
                survivors.append(size)
                survivors.append(value)
        elif size >= 0:
            refunded += size
        else:
            refunded += min(_size_dying_with(value, levels), -size)
    young += reversed(survivors)
    return refunded


@cython.cfunc
def _size_dying_with(dead: Any, levels: cython.short) -> cython.longlong:
    freed: cython.longlong = 0
    if type(dead) is list:
        freed = ARRAY + ELEMENT * len(dead)
        for part in cython.cast(list, dead):
            freed += _size_of_part(part, levels)
    elif type(dead) is dict:
        freed = OBJECT + ENTRY * len(dead)
        for part in cython.cast(dict, dead):
            freed += _size_of_part(part, levels)
        for part in cython.cast(dict, dead).values():
            freed += _size_of_part(part, levels)
    return freed


@cython.cfunc
def _size_of_part(part: Any, levels: cython.short) -> cython.longlong:
    if Py_REFCNT(part) != 2:  # The container, and the caller's variable.
        return 0
    if type(part) is str:
        return STRING + len(part)
    return _size_dying_with(part, levels - 1) if levels else 0


def sort_out(batch: list[Any], seen: set[int], large: cython.Py_ssize_t) -> tuple[Any, Any, Any]:
    size: cython.longlong = 0
    arrays: list[Any] = []
    objects: list[Any] = []
    small: set[int] = set()
    for value in batch:
        is_text = type(value) is str
        if not (is_text or type(value) is list or type(value) is dict or type(value) is WideInt):
            continue
        # With only its holder, the batch and the variable, it cannot be met again.
        if Py_REFCNT(value) > 3:
            met, key = small if is_text and len(value) <= large else seen, id(value)
            if key in met:
                continue
            met.add(key)
        if is_text:
            is_narrow = PyUnicode_IS_ASCII(cython.cast(str, value))
            size += STRING + len(value) if is_narrow else of_text(value)
        elif type(value) is list:
            arrays.append(value)
        elif type(value) is dict:
            objects.append(value)
        else:
            size += int.__sizeof__(value)
    return size, arrays, objects
