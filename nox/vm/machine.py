"""One run of a program: its frames and globals, the interpreter loop, and unwinding.

A Nox call pushes a Nox frame and never a Python one. Whenever `run` has returned, the whole state
of the script is in this object.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from nox.bytecode.code import Handler, ProgramCode
from nox.library.errors import GUARD_ERRORS, ErrorType, Fault, let_go
from nox.library.types import Value, initial_value
from nox.library.values import sizes
from nox.syntax.diagnostics import shorten
from nox.vm.events import (
    Break,
    Event,
    Failed,
    Finished,
    Interrupted,
    Paused,
    Suspend,
    Trip,
    Unexecuted,
    Untidy,
    Yielded,
    guard_fault,
)
from nox.vm.frames import FRAME_SIZE, LEVEL_SIZE, Frame, Return, Routine, Step, Window
from nox.vm.limits import LIMITS, Limits
from nox.vm.meter import Meter, Surroundings
from nox.vm.native import built

SLICE = 5_000  # Steps between looks at the clock: under a millisecond.
_NATIVE_SLICE = 50_000
_USED_UP_BY_RUNNING = ("max_instructions", "max_statements", "max_time", "max_cpu_time")
_FRAMES_SEARCHED = 1_000
_PAUSED = Paused()


class Machine:
    slice = _NATIVE_SLICE if built else SLICE  # The budget that a driver should give it.

    def __init__(
        self,
        program: ProgramCode,
        routines: list[Routine],
        limits: Limits,
        surroundings: Surroundings,
    ) -> None:
        self.globals = [initial_value(each.type) for each in program.globals]
        self.meter = Meter(limits, surroundings, self._roots)
        self.routines = routines
        self.most_callers = 0  # How deep the stack has been: within that, a call needs no check.
        self.tripped: ErrorType | None = None
        self.compiled_instructions = 0
        self.clear_stack()

    def clear_stack(self) -> None:
        """Make ready for another call, keeping the globals and the meter."""
        self.callers: list[tuple[Return, Window]] = []
        self.steps: list[Step] = []
        self.window: Window = []
        self.pc = 0
        self.primitives = self.references = 0  # Registers in use.
        self.queued: list[tuple[int, dict[int, Value]]] = []
        self.outcome: Finished | Failed | None = None
        self._outermost: Routine | None = None
        self._is_entering = False
        self.grace: tuple[int, Handler] | None = None  # A guard's handler, and its frame's depth.

    def queue_call(self, function: int, arguments: dict[int, Value]) -> None:
        """Call a function once those queued before it have returned. Arguments go by position."""
        self.queued.append((function, arguments))
        if self._outermost is None:
            self._enter_next()

    def run(self, budget: int) -> Event:
        """Run at most `budget` instructions, stopping early for anything that needs the driver."""
        if self.outcome:
            return self.outcome
        try:
            if self._is_entering:
                self._admit_outermost()
            if not self._run_slice(self.meter.start_slice(budget)):
                self._tidy()
                self.take_steps(1)
        except Suspend as suspension:
            return self._suspended(suspension)
        except (Trip, Break) as obstacle:
            let_go(obstacle)
            return obstacle
        except Fault as fault:
            self.raise_fault(fault)
        except MemoryError:
            self.outcome = Failed(Fault(ErrorType.MEMORY_LIMIT, "The host has run out of memory."))
        return self.outcome or _PAUSED

    def execute(self, count: int) -> None:
        """Run at most this many instructions. The compiled tier replaces this."""
        self.interpret(count)

    def interpret(self, count: int) -> None:
        if built:
            built.interpret(self, count, SLICE)
        else:
            self.take_steps(count)

    def take_steps(self, count: int) -> None:
        pc, meter, unexecuted = self.pc, self.meter, 0
        try:
            for _ in meter.ticks(count):
                pc = self.steps[pc](self)
        except Unexecuted:
            unexecuted = 1
            raise
        finally:
            self.pc = pc
            meter.used["max_instructions"] = meter.instructions_before_this() + 1 - unexecuted

    def answer(self, value: Value) -> None:
        """Give the result of the host call that the machine is waiting for."""
        routine = self.routine
        self.window[routine.slot(routine.code.instructions[self.pc][1])] = value
        self.pc += 1

    def refuse(self, trip: Trip, reason: str | None = None) -> None:
        """Raise a guard's error, since its limit will not be extended."""
        fault = guard_fault(trip, reason)
        fault.suggestion = self._advice(trip)
        found = None if self.tripped or self._is_entering else self._find_handler(fault)
        if found:
            self.tripped, self.grace = fault.type, found
            self.meter.grant_grace(trip)
        self._unwind(fault, found)

    def raise_fault(self, fault: Fault) -> None:
        """Raise an error at the current instruction."""
        is_catchable = fault.type is not ErrorType.CANCELLED and fault.type not in GUARD_ERRORS
        is_catchable &= not isinstance(fault, Interrupted)
        self._unwind(fault, self._find_handler(fault) if is_catchable else None)

    def release(self) -> None:
        """Let go of the script's memory now, and not when Python next looks for cycles."""
        self.globals = []
        self.clear_stack()
        self.meter.heap.young = None
        self.meter.heap.collect_cycles()

    @property
    def routine(self) -> Routine:
        """That of the innermost frame."""
        routine = self.callers[-1][0].callee if self.callers else self._outermost
        assert routine is not None, "nothing has been called"
        return routine

    @property
    def frame(self) -> Frame:
        """The innermost frame."""
        return Frame(self.routine, self.window, self.pc)

    def frames(self) -> Iterator[Frame]:
        """Innermost first."""
        yield self.frame
        for back, window in reversed(self.callers):
            yield Frame(back.caller, window, back.pc)

    def grow_stack(self, callers: int, primitives: int, references: int) -> None:
        """Check a stack that may be too large, and pay for one deeper than any so far."""
        meter = self.meter
        meter.check("max_depth", callers + 1)
        meter.check("max_registers", max(primitives, references))
        if callers > self.most_callers:
            meter.charge(LEVEL_SIZE)
            self.most_callers = callers
        meter.reach("max_depth", callers + 1)

    def _advice(self, trip: Trip) -> str:
        """A run that is used up within a recursion is told of that, and not of loops."""
        if trip.kind in _USED_UP_BY_RUNNING:
            calls = Counter(back.callee for back, _ in self.callers[-_FRAMES_SEARCHED:])
            for routine, count in calls.most_common(1):
                if count > 1:
                    return (
                        f"It ran out within the recursion of `{shorten(routine.code.name)}`. Look"
                        " there for work that is done many times over, or that never ends."
                    )
        return LIMITS[trip.kind].suggestion

    def _run_slice(self, count: int) -> bool:
        """False if it has stopped before an instruction that needs memory measured."""
        self.meter.is_tidy = False
        try:
            self.execute(count)
        except Untidy:
            return False
        finally:
            self.meter.is_tidy = True
        return True

    def _tidy(self) -> None:
        from nox.vm.tidying import tidy

        tidy(self.frames(), self.meter.poll)

    def _enter_next(self) -> None:
        function, arguments = self.queued.pop(0)
        routine = self._outermost = self.routines[function]
        self.steps, self.window, self.pc = routine.steps, routine.blank.copy(), 0
        self.primitives, self.references = routine.code.primitives, routine.code.references
        for position, value in arguments.items():
            self.window[routine.slot(routine.code.parameters[position])] = value
        self._is_entering = True

    def _admit_outermost(self) -> None:
        self.grow_stack(0, self.primitives, self.references)
        self._is_entering = False

    def _suspended(self, suspension: Suspend) -> Event:
        event = suspension.event
        if event is None and self.queued:
            self._enter_next()
            return _PAUSED
        if event is None or isinstance(event, Finished):
            self.outcome = event or Finished()
            self.outcome.tripped = self.tripped
            return self.outcome
        if isinstance(event, Yielded):
            self.pc += 1
        else:
            self.frame.clear_dead_references()  # The answer may need the memory.
        return event

    def _find_handler(self, fault: Fault) -> tuple[int, Handler] | None:
        """The handler that catches a fault, and how many callers its frame has."""
        floor, guard_handler = self.grace or (0, None)
        for depth, frame in zip(
            range(len(self.callers), floor - 1, -1), self.frames(), strict=False
        ):
            if handler := frame.routine.handler_at(frame.pc, fault.type):
                # Nothing outside a guard's handler may catch what leaves it.
                if (
                    guard_handler
                    and depth == floor
                    and handler.body.start not in guard_handler.body
                ):
                    return None
                return depth, handler
        return None

    def _unwind(self, fault: Fault, found: tuple[int, Handler] | None) -> None:
        let_go(fault)
        if found is None:
            self.outcome = Failed(fault)
            return
        depth, handler = found
        while len(self.callers) > depth:
            back, self.window = self.callers.pop()
            self.primitives -= back.callee.code.primitives
            self.references -= back.callee.code.references
        routine = self.routine
        self.steps, self.pc = routine.steps, handler.body.start
        self.window[routine.slot(handler.register)] = fault.message
        if fault.type is not ErrorType.ERROR:
            # The script can keep this new string. Unwinding cannot trip, so the next charge pays.
            self.meter.purse[0] -= sizes.of_text(fault.message)

    def _roots(self) -> tuple[Iterable[Value], int]:
        self.most_callers = len(self.callers)
        self._tidy()
        held = chain.from_iterable(frame.references for frame in self.frames())
        stack = FRAME_SIZE * len(self.callers) + sizes.ELEMENT * (self.primitives + self.references)
        return chain(self.globals, held), stack
