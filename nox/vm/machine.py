"""One run of a program: its frames and globals, the interpreter loop, and unwinding.

A Nox call pushes a Nox frame and never a Python one. Whenever `run` has returned, the whole state
of the script is in this object.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

from nox.bytecode.code import Handler, ProgramCode
from nox.library.errors import GUARD_ERRORS, ErrorType, Fault
from nox.library.types import Value, initial_value
from nox.library.values import sizes
from nox.vm.events import Event, Failed, Finished, Paused, Suspend, Trip, Yielded
from nox.vm.frames import Frame, Return, Routine, Step, Window
from nox.vm.limits import LIMITS, Limits
from nox.vm.meter import Meter, Surroundings

_FRAME_SIZE = 400  # With its direct constants, but not its registers.
_PAUSED = Paused()


class Machine:
    def __init__(
        self,
        program: ProgramCode,
        routines: list[Routine],
        limits: Limits,
        surroundings: Surroundings,
    ) -> None:
        self.globals = [initial_value(each.type) for each in program.globals]
        self.meter = Meter(limits, surroundings, self._roots)
        self.callers: list[tuple[Return, Window]] = []
        self.steps: list[Step] = []
        self.window: Window = []
        self.pc = 0
        # Registers in use, and how far the stack has grown: within that, a call needs no check.
        self.primitives = self.references = 0
        self.most_callers = self.most_primitives = self.most_references = 0
        self.tripped: ErrorType | None = None
        self._routines = routines
        self._outermost: Routine | None = None
        self._is_entering = False
        self._queued: list[tuple[int, dict[int, Value]]] = []
        self._grace: tuple[int, Handler] | None = (
            None  # The guard's handler, and its frame's depth.
        )
        self._outcome: Finished | Failed | None = None

    def queue_call(self, function: int, arguments: dict[int, Value]) -> None:
        """Call a function once those queued before it have returned. Arguments go by position."""
        self._queued.append((function, arguments))

    def run(self, budget: int) -> Event:
        """Run at most `budget` instructions, stopping early for anything that needs the driver."""
        if self._outcome:
            return self._outcome
        try:
            if self._outermost is None:
                self._enter_next()
            if self._is_entering:
                self._admit_outermost()
            self._interpret(self.meter.start_slice(budget))
        except Suspend as suspension:
            return self._suspended(suspension)
        except Trip as trip:
            is_for_nothing = trip.kind == "max_memory" and self.frame.clear_dead_references()
            return _PAUSED if is_for_nothing else trip
        except Fault as fault:
            self.raise_fault(fault)
        except MemoryError:
            self._outcome = Failed(Fault(ErrorType.MEMORY_LIMIT, "The host has run out of memory."))
        return self._outcome or _PAUSED

    def _interpret(self, ticks: Iterator[int]) -> None:
        pc, executed = self.pc, 0
        try:
            for executed in ticks:  # noqa: B007
                pc = self.steps[pc](self)
        except Trip:
            executed -= 1
            raise
        finally:
            self.pc = pc
            self.meter.used["max_instructions"] += executed

    def answer(self, value: Value) -> None:
        """Give the result of the host call that the machine is waiting for."""
        routine = self.frame.routine
        self.window[routine.slot(routine.code.instructions[self.pc][1])] = value
        self.pc += 1

    def refuse(self, trip: Trip, reason: str | None = None) -> None:
        """Raise a guard's error, since its limit will not be extended."""
        limit = LIMITS[trip.kind]
        message = limit.message.format(limit.unit.show(trip.limit))
        details: dict[str, object] = {"limit": trip.kind} | ({"reason": reason} if reason else {})
        fault = Fault(limit.error, message, limit.suggestion, details)
        found = None if self.tripped or self._is_entering else self._find_handler(fault)
        if found:
            self.tripped, self._grace = limit.error, found
            self.meter.grant_grace(trip)
        self._unwind(fault, found)

    def raise_fault(self, fault: Fault) -> None:
        """Raise an error at the current instruction."""
        is_catchable = fault.type is not ErrorType.CANCELLED and fault.type not in GUARD_ERRORS
        self._unwind(fault, self._find_handler(fault) if is_catchable else None)

    def release(self) -> None:
        """Let go of the script's memory now, and not when Python next looks for cycles."""
        self.globals, self.callers, self.window, self._outcome = [], [], [], None
        self.meter.heap.young = None
        self.meter.heap.collect_cycles()

    @property
    def frame(self) -> Frame:
        """The innermost frame."""
        routine = self.callers[-1][0].callee if self.callers else self._outermost
        assert routine is not None, "nothing has been called"
        return Frame(routine, self.window, self.pc)

    def frames(self) -> Iterator[Frame]:
        """Innermost first."""
        yield self.frame
        for back, window in reversed(self.callers):
            yield Frame(back.caller, window, back.pc)

    def grow_stack(self, callers: int, primitives: int, references: int) -> None:
        """Check and pay for a stack larger than any so far."""
        meter = self.meter
        meter.check("max_depth", callers + 1)
        meter.check("max_registers", max(primitives, references))
        meter.charge(
            _stack_size(
                max(callers - self.most_callers, 0),
                max(primitives - self.most_primitives, 0)
                + max(references - self.most_references, 0),
            )
        )
        meter.reach("max_depth", callers + 1)
        meter.reach("max_registers", max(primitives, references))
        self.most_callers = max(self.most_callers, callers)
        self.most_primitives = max(self.most_primitives, primitives)
        self.most_references = max(self.most_references, references)

    def _enter_next(self) -> None:
        function, arguments = self._queued.pop(0)
        routine = self._outermost = self._routines[function]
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
        if event is None and self._queued:
            self._enter_next()
            return _PAUSED
        if event is None or isinstance(event, Finished):
            self._outcome = event or Finished()
            self._outcome.tripped = self.tripped
            return self._outcome
        if isinstance(event, Yielded):
            self.pc += 1
        else:
            self.frame.clear_dead_references()  # The answer may need the memory.
        return event

    def _find_handler(self, fault: Fault) -> tuple[int, Handler] | None:
        """The handler that catches a fault, and how many callers its frame has."""
        caught_by = (fault.type,) if fault.type in GUARD_ERRORS else (fault.type, ErrorType.ERROR)
        floor, guard_handler = self._grace or (0, None)
        for depth, frame in zip(
            range(len(self.callers), floor - 1, -1), self.frames(), strict=False
        ):
            for handler in frame.routine.code.handlers:
                if frame.pc in handler.covered and handler.error in caught_by:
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
        if found is None:
            self._outcome = Failed(fault.with_traceback(None))
            return
        depth, handler = found
        while len(self.callers) > depth:
            back, self.window = self.callers.pop()
            self.primitives -= back.callee.code.primitives
            self.references -= back.callee.code.references
        routine = self.frame.routine
        self.steps, self.pc = routine.steps, handler.body.start
        self.window[routine.slot(handler.register)] = fault.message
        if fault.type is not ErrorType.ERROR:
            # The script can keep this new string. Unwinding cannot trip, so the next charge pays.
            self.meter.headroom -= sizes.of_text(fault.message)

    def _roots(self) -> tuple[Iterable[Value], int]:
        """The innermost frame's pc is not known mid-slice, so its dead registers stay for now."""
        self.most_callers = len(self.callers)
        self.most_primitives, self.most_references = self.primitives, self.references
        frames = self.frames()
        innermost = next(frames).references
        outer = chain.from_iterable(map(_live_references, frames))
        stack = _stack_size(len(self.callers), self.primitives + self.references)
        return chain(self.globals, innermost, outer), stack


def _live_references(frame: Frame) -> Window:
    frame.clear_dead_references()
    return frame.references


def _stack_size(frames: int, registers: int) -> int:
    return _FRAME_SIZE * frames + sizes.ELEMENT * registers
