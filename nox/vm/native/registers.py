"""A frame while the loop has it. Its primitives are unboxed beside the window, whose own copies are
out of date until they are stored."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.nox.vm.native.python import is_one_digit

from nox.vm.native.operations import Function, Operation
from nox.vm.native.ways import Tag


@cython.final
@cython.cclass
class Registers:
    window: list[Any]
    function: Function
    primitives: cython.Py_ssize_t
    operations: list[Any]
    pc: cython.Py_ssize_t  # Of its call in progress,
    result: cython.uchar  # and the slot for that call's result.
    caller: Registers
    callee: Registers  # It keeps its window after it has returned, for another call of the same.
    tags = cython.declare(cython.short[256])
    ints = cython.declare(cython.longlong[256])
    doubles = cython.declare(cython.double[256])

    @cython.cfunc
    def take(self, function: Function, window: list[Any]) -> None:
        self.function, self.window, self.primitives = function, window, function.primitives
        self.operations = function.operations
        constants = function.primitives + function.references + 1
        slot: cython.Py_ssize_t
        for slot in range(len(window)):
            if slot < self.primitives or slot >= constants:
                self.unbox(cython.cast(cython.uchar, slot), window[slot])
            else:
                self.tags[cython.cast(cython.uchar, slot)] = Tag.BOXED

    @cython.cfunc
    def give_up(self) -> list[Any]:
        slot: cython.Py_ssize_t
        for slot in range(self.primitives):
            self.store(cython.cast(cython.uchar, slot))
        window = self.window
        self.forget()
        return window

    @cython.cfunc
    def forget(self) -> None:
        self.window = self.function = self.operations = None  # type: ignore[assignment]

    @cython.cfunc
    def store(self, slot: cython.uchar) -> None:
        """Bring the window up to date."""
        if slot < self.primitives and self.tags[slot] != Tag.BOXED:
            self.window[slot] = self.get(slot)

    @cython.cfunc
    def load(self, slot: cython.uchar) -> None:
        if slot < self.primitives:
            self.unbox(slot, self.window[slot])

    @cython.cfunc
    @cython.inline
    def unbox(self, slot: cython.uchar, value: Any) -> cython.bint:
        if type(value) is int and is_one_digit(value):
            return self.set_int(slot, cython.cast(cython.long, value))
        if type(value) is float:
            return self.set_double(slot, value)
        if value is True or value is False:
            return self.set_boolean(slot, value is True)
        return self._unbox_other(slot, value)

    @cython.cfunc
    def _unbox_other(self, slot: cython.uchar, value: Any) -> cython.bint:
        self.tags[slot] = Tag.BOXED
        try:
            return type(value) is int and self.set_int(slot, value)
        except OverflowError:
            return False

    @cython.cfunc
    @cython.inline
    def get(self, slot: cython.uchar) -> Any:
        tag = self.tags[slot]
        if slot >= self.primitives or tag == Tag.BOXED:
            return self.window[slot]
        if tag == Tag.INT:
            return self.ints[slot]
        if tag == Tag.DOUBLE:
            return self.doubles[slot]
        return self.ints[slot] != 0

    @cython.cfunc
    @cython.inline
    def put(self, slot: cython.uchar, value: Any) -> cython.bint:
        """Like every way of giving a result, it is true, so that an operation can end with it."""
        if slot >= self.primitives or not self.unbox(slot, value):
            self.window[slot] = value
        return True

    @cython.cfunc
    @cython.inline
    def copy(self, slot: cython.uchar, source: Registers, origin: cython.uchar) -> cython.bint:
        if slot >= self.primitives or source.tags[origin] == Tag.BOXED:
            return self.put(slot, source.get(origin))
        self.tags[slot] = source.tags[origin]
        self.ints[slot] = source.ints[origin]
        self.doubles[slot] = source.doubles[origin]
        return True

    @cython.cfunc
    @cython.inline
    def put_checked(self, op: Operation, value: Any) -> cython.bint:
        """False, if the value is not plainly of the operation's type."""
        if type(value) is op.held_as or op.takes_any or (value is None and op.takes_null):
            return self.put(op.a, value)
        return False

    # These are for a slot that is known to be primitive.

    @cython.cfunc
    @cython.inline
    def set_int(self, slot: cython.uchar, number: cython.longlong) -> cython.bint:
        self.tags[slot], self.ints[slot] = Tag.INT, number
        return True

    @cython.cfunc
    @cython.inline
    def set_double(self, slot: cython.uchar, number: cython.double) -> cython.bint:
        self.tags[slot], self.doubles[slot] = Tag.DOUBLE, number
        return True

    @cython.cfunc
    @cython.inline
    def set_boolean(self, slot: cython.uchar, truth: cython.bint) -> cython.bint:
        self.tags[slot], self.ints[slot] = Tag.BOOLEAN, truth != 0
        return True

    # And these for any.

    @cython.cfunc
    @cython.inline
    def put_int(self, slot: cython.uchar, number: cython.longlong) -> cython.bint:
        return self.set_int(slot, number) if slot < self.primitives else self.put(slot, number)

    @cython.cfunc
    @cython.inline
    def put_double(self, slot: cython.uchar, number: cython.double) -> cython.bint:
        return self.set_double(slot, number) if slot < self.primitives else self.put(slot, number)

    @cython.cfunc
    @cython.inline
    def put_boolean(self, slot: cython.uchar, truth: cython.bint) -> cython.bint:
        return self.set_boolean(slot, truth) if slot < self.primitives else self.put(slot, truth)

    @cython.cfunc
    @cython.inline
    def are(self, tag: cython.short, one: cython.uchar, other: cython.uchar) -> cython.bint:
        return self.tags[one] == tag and self.tags[other] == tag

    @cython.cfunc
    @cython.inline
    def are_alike(self, one: cython.uchar, other: cython.uchar) -> cython.bint:
        """Whether both are ints, or both booleans."""
        return self.are(Tag.INT, one, other) or self.are(Tag.BOOLEAN, one, other)
