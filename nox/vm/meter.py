"""Counts what one run uses, and trips its guards.

Every check comes before the thing that it guards, so an instruction that trips has done nothing
and can simply be run again.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import repeat
from operator import length_hint
from typing import Protocol, TypeVar

from nox.library.types import Value
from nox.library.values import sizes
from nox.vm.events import Trip, Untidy
from nox.vm.heap import Heap
from nox.vm.limits import LIMITS, Limits

QUANTUM = 1 << 18  # Bytes of allocation or work between looks at the clock.
_FREE_OUTPUT = 32 << 20  # Yields that a host keeps count as retained memory beyond this.
_QUICKLY_COMPARED = 2**30 - 1
_NOTHING_USED: dict[str, float] = dict.fromkeys(LIMITS, 0)
_Value = TypeVar("_Value")


class Surroundings(Protocol):
    """The little that the machine reads from outside, handed in by its driver."""

    def elapsed(self) -> float:
        """Seconds of wall clock that count against this run."""

    def cpu_elapsed(self) -> float: ...

    def check_interrupted(self) -> None:
        """Raise `Interrupted` if the host has ended the run."""

    def now(self) -> int:
        """What `Date.now` gives."""

    def random(self) -> float: ...


class Meter:
    def __init__(
        self,
        limits: Limits,
        surroundings: Surroundings,
        roots: Callable[[], tuple[Iterable[Value], int]],
    ) -> None:
        """`roots` gives the values that the machine holds, and the size of its frames."""
        self.heap = Heap()
        self.claim_memory: Callable[[int], None] | None = None  # From a share kept with others.
        self.host_keeps_output = False
        self._kept_output = 0
        self.now = surroundings.now
        self.random = surroundings.random
        self._surroundings = surroundings
        self._roots = roots
        self._ticks: Iterator[None] = iter(())
        self._slice_end = 0
        self.is_slice_over = False
        self.on_slice_end: Callable[[], None] | None = None
        self.is_tidy = True  # Whether the registers hold nothing that is out of scope.
        self.work_left = QUANTUM
        # Allocation is paid for from the purse, and the books are done when that runs out. It is
        # a list of one, so that compiled code can pay from it too.
        self.purse = [0]
        self._granted = 0
        self.small_object = 0  # Up to this size, `check_object` has nothing to check.
        self.small_collection = 0  # Likewise for `check_collection`.
        self.most_registers = 0
        self.reset(limits)

    def reset(self, limits: Limits) -> None:
        """Count from zero again, except for the memory that is still held."""
        self.heap.charged += self._granted - self.purse[0]
        self.purse[0] = self._granted = self._kept_output = 0
        self.limits = _ceilings(tuple(vars(limits).items())).copy()
        self.used = _NOTHING_USED.copy()
        self._update_thresholds()
        self._update_allowances()

    def start_slice(self, budget: int) -> int:
        """The number of instructions that may run now."""
        self.poll()
        fuel = self.limits["max_instructions"] - self.used["max_instructions"]
        if fuel <= 0:
            raise self._trip("max_instructions", self.used["max_instructions"])
        self.is_slice_over = False
        return budget if budget < fuel else int(fuel)

    def ticks(self, count: int) -> Iterator[None]:
        """One for each instruction of the interpreter's. They stop early if those prove costly."""
        self._slice_end = int(self.used["max_instructions"]) + count
        self._ticks = repeat(None, count)
        return self._ticks

    def instructions_before_this(self) -> int:
        """For a step that is running. `used` is brought up to date after the slice."""
        return self._slice_end - length_hint(self._ticks) - 1

    @property
    def allocated(self) -> int:
        return int(self.used["max_allocated"]) + self._granted - self.purse[0]

    def poll(self) -> None:
        """Raise if the run has been cancelled, or is out of time."""
        self._surroundings.check_interrupted()
        self.reach("max_time", self._surroundings.elapsed())
        if self.limits["max_cpu_time"] < math.inf:
            self.reach("max_cpu_time", self._surroundings.cpu_elapsed())

    def reach(self, kind: str, amount: float) -> None:
        """Note a level, such as the depth of calls."""
        self.check(kind, amount)
        self.used[kind] = max(self.used[kind], amount)

    def count(self, kind: str, amount: int = 1) -> None:
        """Add to a total, such as the bytes of output."""
        self.reach(kind, self.used[kind] + amount)

    def count_output(self, text: str) -> None:
        total = self.used["max_output"] + sizes.utf8_length(text)
        self.check("max_output", total)
        if self.host_keeps_output:
            if self._kept_output > _FREE_OUTPUT:
                self.charge(sizes.of_text(text))
            self._kept_output += sizes.of_text(text)
        self.used["max_output"] = total

    def check(self, kind: str, amount: float) -> None:
        if amount > self.limits[kind]:
            raise self._trip(kind, amount)

    def extend(self, kind: str, new_limit: float) -> None:
        self.limits[kind] = new_limit
        self._update_thresholds()
        self._update_allowances()

    def grant_grace(self, trip: Trip) -> None:
        """The old limit again, up to a cap, on top of what is really in use."""
        in_use = {
            "max_time": self._surroundings.elapsed(),
            "max_cpu_time": self._surroundings.cpu_elapsed(),
            "max_memory": self.heap.retained,
        }.get(trip.kind, 0)
        grace = min(trip.limit, LIMITS[trip.kind].unit.most_grace)
        self.extend(trip.kind, max(trip.limit, in_use) + grace)

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            self.work_left = QUANTUM
            self.end_slice()
            self.poll()

    def end_slice(self) -> None:
        """Make this instruction the last of its slice."""
        self.is_slice_over = True
        self._slice_end -= length_hint(self._ticks)
        deque(self._ticks, maxlen=0)
        if self.on_slice_end:
            self.on_slice_end()

    def check_object(self, size: int) -> None:
        if size > self.small_object:
            self.check("max_object_size", size)
            self.make_room(size)

    def allows_collection(self, count: int, element_size: int) -> bool:
        limits = self.limits
        return (
            count <= limits["max_collection_size"]
            and count * element_size <= limits["max_object_size"]
        )

    def check_collection(self, count: int, element_size: int) -> None:
        if count > self.small_collection or element_size > sizes.BARE_ENTRY:
            self.check("max_collection_size", count)
            self.check("max_object_size", count * element_size)

    def charge(self, size: int) -> None:
        purse = self.purse
        if size > purse[0]:
            self._settle(size)
        purse[0] -= size

    def admit(self, value: _Value, size: int) -> _Value:
        purse = self.purse
        if size > purse[0]:
            self._settle(size)
        purse[0] -= size
        if self.heap.young is not None:
            self.heap.young += value, size
        return value

    def watch(self, value: _Value, size: int, *, is_all_new: bool = False) -> _Value:
        if self.heap.young is not None:
            self.heap.young += value, -size if is_all_new else size
        return value

    def make_room(self, size: int) -> None:
        if size <= self.purse[0]:
            return
        self._update_allowances()
        self.check("max_allocated", self.used["max_allocated"] + size)
        self.heap.refund_dead()
        limit = self.limits["max_memory"]
        if size > self.heap.room(limit) or self._owes_claim(size):
            if not self.is_tidy:
                raise Untidy
            roots, frames = self._roots()
            kept_output = max(self._kept_output - _FREE_OUTPUT, 0)
            self.heap.measure(roots, frames + kept_output, self.poll)
            if self.heap.retained + size > limit:
                self.heap.forbid_overshoot()
            self._update_allowances()
            self.check("max_memory", self.heap.retained + size)
            if self.claim_memory:
                self.claim_memory(self.heap.retained + size)
            else:
                self.heap.relax(limit - size)

    def _owes_claim(self, size: int) -> bool:
        """A shared allowance is told whenever the script may have grown by a quarter."""
        unclaimed = max(self.heap.retained // 4, QUANTUM)
        return self.claim_memory is not None and self.heap.charged + size > unclaimed

    def _settle(self, size: int) -> None:
        self.spend(self._granted - self.purse[0] + size)
        self.make_room(size)
        self._update_allowances()

    def _update_allowances(self) -> None:
        """Book what has been charged, and grant as much as can be taken without any check."""
        taken = self._granted - self.purse[0]
        self.heap.charged += taken
        self.used["max_allocated"] += taken
        unallocated = self.limits["max_allocated"] - self.used["max_allocated"]
        room = self.heap.room(self.limits["max_memory"])
        self.purse[0] = self._granted = int(min(QUANTUM, unallocated, room))

    def _update_thresholds(self) -> None:
        limits = self.limits
        largest = int(min(limits["max_object_size"], _QUICKLY_COMPARED))
        self.most_registers = int(min(limits["max_registers"], _QUICKLY_COMPARED))
        self.small_object = min(QUANTUM // 4, largest)
        self.small_collection = int(min(limits["max_collection_size"], largest // sizes.BARE_ENTRY))

    def _trip(self, kind: str, used: float) -> Trip:
        return Trip(kind, used, self.limits[kind])


@lru_cache(maxsize=64)
def _ceilings(chosen: tuple[tuple[str, float], ...]) -> dict[str, float]:
    amounts = {name: limit.default for name, limit in LIMITS.items()} | dict(chosen)
    return {name: amount or math.inf for name, amount in amounts.items()}
