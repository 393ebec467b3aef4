"""Where a program's compiled code can be entered, and when that is worth it.

In `auto`, a program is left alone until it has run for about as long as the compiler takes to load.
An entry is then compiled once it has been reached often. One that keeps leaving too soon to pay for
being entered is tried ever more rarely. None of this changes what a script does.
"""

from __future__ import annotations

from _thread import allocate_lock
from functools import cached_property
from typing import TYPE_CHECKING, Any

from nox.analysis.model import CheckedProgram
from nox.bytecode.code import ProgramCode
from nox.jit.entries import Entry, Store
from nox.vm.events import Unexecuted
from nox.vm.frames import Routine, Step
from nox.vm.limits import Limits
from nox.vm.machine import Machine
from nox.vm.meter import Surroundings

if TYPE_CHECKING:
    from threading import Thread

    from nox.jit.compiler import Compiler
    from nox.jit.units import Unit

_WARM_PROGRAM = 120_000  # Instructions.
_HOT_ENTRY = 200  # Times reached.
_LONGEST_WAIT = 1024
_TRUST = 3_000  # At first, every call to a function that is not yet compiled leaves.
_MOST_SAVED = 20_000
NEVER = 1 << 60


class Reached(Unexecuted):
    """Ends interpreting, at an entry that is due."""

    def __init__(self, number: int) -> None:
        self.number = number


class Habits:
    """For each entry, how many more times to pass it by."""

    def __init__(self, count: int, wait: int) -> None:
        self.waits = [wait] * count
        self._penalties = [0] * count
        self._saved = [_TRUST] * count

    def note(self, number: int, gain: int) -> None:
        """`gain` is what entering has saved or lost, as a number of interpreted instructions."""
        saved = min(self._saved[number] + gain, _MOST_SAVED)
        penalty = 0 if saved >= 0 else min(2 * self._penalties[number] + 1, _LONGEST_WAIT)
        self.waits[number] = self._penalties[number] = penalty
        self._saved[number] = max(saved, 0)

    def pass_by(self, number: int) -> None:
        """Nothing has run, so the interpreter must, even if the entry is usually worth it."""
        self._saved[number] = 0
        self.note(number, -1)


class Tier:
    """Shared by all runs of one program in one mode. It holds no value of any run."""

    def __init__(
        self,
        checked: CheckedProgram,
        program: ProgramCode,
        routines: list[Routine],
        store: Store | None,
        *,
        is_eager: bool,
    ) -> None:
        """The routines are changed, so the plain interpreter must have others."""
        self.program = program
        self.routines = routines
        self.entries: list[Entry] = []  # The first of them are the functions, in order.
        self.widest = 1  # The most registers that any function has in one bank.
        self._sources = checked, program, routines, store
        self._is_eager = is_eager
        self._instructions = 0
        self._shared: Habits | None = None
        self._units: dict[tuple[int, bool], Unit | None] = {}
        self._lock = allocate_lock()
        self._maker: Thread | None = None
        if is_eager:
            self._open()

    def habits(self) -> Habits | None:
        """None while the program is cold. Only in `auto` does a run learn from earlier ones."""
        return Habits(len(self.entries), 0) if self._is_eager else self._shared

    def warm(self, instructions: int) -> None:
        self._instructions += instructions
        if self._instructions >= _WARM_PROGRAM:
            self._open()

    def is_known(self, number: int, is_tight: bool) -> bool:
        return (number, is_tight) in self._units

    def is_being_made(self, number: int, is_tight: bool) -> bool:
        """For a run that must not keep its thread waiting: have another thread make the unit."""
        if self._is_eager or self.is_known(number, is_tight):
            return False
        if self._maker is None or not self._maker.is_alive():
            from threading import Thread

            self._maker = Thread(target=self.unit, args=(number, is_tight), name="nox-compiler")
            self._maker.start()
        return True

    def unit(self, number: int, is_tight: bool) -> Unit | None:
        if not self.is_known(number, is_tight):
            with self._lock:
                self._units[number, is_tight] = self.compiler.unit(self.entries[number], is_tight)
        return self._units[number, is_tight]

    @cached_property
    def compiler(self) -> Compiler:
        from nox.jit.compiler import Compiler

        return Compiler(*self._sources)

    def _open(self) -> None:
        if self._shared:
            return
        with self._lock:
            if self._shared:
                return
            codes = self.program.functions
            self.widest = max([1, *(max(code.primitives, code.references) for code in codes)])
            entries = [Entry(function, None) for function in range(len(codes))]
            for function, code in enumerate(codes):
                entries += [
                    Entry(function, loop) for loop in code.map.loops if loop.test < loop.end
                ]
            self.entries, self._shared = entries, Habits(len(entries), _HOT_ENTRY)
            for number, (function, loop) in enumerate(entries):
                routine, pc = self.routines[function], loop.test if loop else 0
                routine.intercept(pc, _watched(routine.steps[pc], number))


class TierAware(Machine):
    """What compiled code, and the steps that lead into it, need of a machine."""

    def __init__(
        self, tier: Tier, limits: Limits, surroundings: Surroundings, *, shares_thread: bool
    ) -> None:
        super().__init__(tier.program, tier.routines, limits, surroundings)
        self.tier = tier
        self.shares_thread = shares_thread
        self.habits = tier.habits()
        self.waits: list[int] | None = None  # Only while `execute` is ready for `Reached`.

    def must_wait_for(self, number: int) -> bool:
        is_tight = self.meter.heap.young is not None
        return self.shares_thread and self.tier.is_being_made(number, is_tight)


def _watched(plain: Step, number: int) -> Step:
    def step(machine: Any) -> int:  # It is `TierAware`.
        if waits := machine.waits:
            waits[number] -= 1
            if waits[number] < 0:
                raise Reached(number)
        return plain(machine)

    return step
