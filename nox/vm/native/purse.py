"""The meter's quick path."""

from typing import Any

import cython
from cython.cimports.nox.vm.native.python import Py_REFCNT

from nox.library.values import sizes

STRING = cython.declare(cython.Py_ssize_t, sizes.STRING)
ARRAY = cython.declare(cython.Py_ssize_t, sizes.ARRAY)
ELEMENT = cython.declare(cython.Py_ssize_t, sizes.ELEMENT)
OBJECT = cython.declare(cython.Py_ssize_t, sizes.OBJECT)
ENTRY = cython.declare(cython.Py_ssize_t, sizes.ENTRY)
_BARE_ENTRY = cython.declare(cython.Py_ssize_t, sizes.BARE_ENTRY)


@cython.final
@cython.cclass
class Purse:
    """Holds the meter's allowances while the loop runs, and is the `Context` of the calls that the
    loop makes. Whatever they do not cover goes to the meter."""

    meter = cython.declare(object, visibility="readonly")
    young: list[Any]
    dead: cython.Py_ssize_t  # The charges of those taken out of `young` early.
    left: cython.Py_ssize_t
    work_left: cython.Py_ssize_t
    small_object: cython.Py_ssize_t
    small_collection: cython.Py_ssize_t
    is_slice_over: cython.bint

    @cython.cfunc
    def open(self, meter: Any) -> None:
        self.meter, self.young = meter, meter.heap.young
        self.small_object, self.small_collection = meter.small_object, meter.small_collection
        self.take_back()

    @cython.cfunc
    def hand_over(self) -> None:
        self.meter.purse[0], self.meter.work_left = self.left, self.work_left
        if self.dead:
            self.young += object(), self.dead  # To be refunded when those values would have been.
            self.dead = 0

    @cython.cfunc
    def take_back(self) -> None:
        meter = self.meter
        self.left, self.work_left = meter.purse[0], meter.work_left
        self.is_slice_over = meter.is_slice_over

    @cython.cfunc
    def ask(self, method: Any, arguments: tuple[Any, ...]) -> Any:
        self.hand_over()
        try:
            return method(*arguments)
        finally:
            self.take_back()

    @cython.cfunc
    @cython.inline
    def pays(self, size: cython.Py_ssize_t) -> cython.bint:
        if size > self.left:
            return False
        self.left -= size
        return True

    @cython.cfunc
    @cython.inline
    def pays_for_collection(self, count: cython.Py_ssize_t, size: cython.Py_ssize_t) -> cython.bint:
        return count <= self.small_collection and self.pays(size)

    @cython.cfunc
    @cython.inline
    def works(self, work: cython.Py_ssize_t) -> cython.bint:
        if work > self.work_left:
            return False
        self.work_left -= work
        return True

    @cython.cfunc
    @cython.inline
    def noted(self, value: Any, size: cython.Py_ssize_t) -> Any:
        """For a new value that has been paid for."""
        if self.young is not None:
            self._note(value, size)
        return value

    @cython.cfunc
    def _note(self, value: Any, size: cython.Py_ssize_t) -> cython.bint:
        """A loop's garbage is dead by its next turn but one, and would only be in the way."""
        young = self.young
        at = len(young) - 4
        if at < 0 or not _is_dead_and_bare(young[at]) or young[at + 1] < 0:
            young.append(value)
            young.append(size)
        else:
            self.dead += cython.cast(cython.Py_ssize_t, young[at + 1])
            young[at], young[at + 1] = young[at + 2], young[at + 3]
            young[at + 2], young[at + 3] = value, size
        return True

    # An amount from the library may be too large for C.

    @cython.ccall
    def spend(self, work: Any) -> None:
        if not (_is_within(work, self.work_left) and self.works(work)):
            self.ask(self.meter.spend, (work,))

    def make_room(self, size: Any) -> None:
        if not _is_within(size, self.left):
            self.ask(self.meter.make_room, (size,))

    def check_object(self, size: Any) -> None:
        if not _is_within(size, self.small_object):
            self.ask(self.meter.check_object, (size,))

    def allows_collection(self, count: Any, element_size: Any) -> Any:
        if self._is_small(count, element_size):
            return True
        return self.meter.allows_collection(count, element_size)

    def check_collection(self, count: Any, element_size: Any) -> None:
        if not self._is_small(count, element_size):
            self.meter.check_collection(count, element_size)

    @cython.cfunc
    def _is_small(self, count: Any, element_size: Any) -> cython.bint:
        return _is_within(count, self.small_collection) and _is_within(element_size, _BARE_ENTRY)

    @cython.ccall
    def charge(self, size: Any) -> None:
        if not (_is_within(size, self.left) and self.pays(size)):
            self.ask(self.meter.charge, (size,))

    def admit(self, value: Any, size: Any) -> Any:
        self.charge(size)
        return self.noted(value, size)

    def watch(self, value: Any, size: Any, *, is_all_new: cython.bint = False) -> Any:
        if self.young is not None:
            self.young.append(value)
            self.young.append(-size if is_all_new else size)
        return value

    def count(self, kind: Any, amount: Any) -> None:
        self.meter.count(kind, amount)

    def now(self) -> Any:
        return self.meter.now()

    def random(self) -> Any:
        return self.meter.random()


@cython.cfunc
@cython.inline
def _is_dead_and_bare(value: Any) -> cython.bint:
    """Whether letting go of it can change nothing else."""
    if Py_REFCNT(value) > 2:  # The list of the young, and the argument.
        return False
    if type(value) is not list or len(cython.cast(list, value)) > 8:
        return type(value) is str
    for element in cython.cast(list, value):
        if type(element) is not int and type(element) is not float:
            return False
    return True


@cython.cfunc
def _is_within(amount: Any, most: cython.Py_ssize_t) -> cython.bint:
    try:
        return type(amount) is int and 0 <= cython.cast(cython.Py_ssize_t, amount) <= most
    except OverflowError:
        return False
