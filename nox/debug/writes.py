"""Noticing writes, by intercepting only the instructions that could make them.

A write belongs to the moment just after it. Each is reported with what it replaced, which is
`MISSING` if there was nothing.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from nox.bytecode import opcodes as op
from nox.bytecode.code import Instruction
from nox.bytecode.generator import INITIALISER_NAME
from nox.bytecode.opcodes import Kind
from nox.debug.addresses import MISSING, Global, Local
from nox.debug.checkpoints import Moment
from nox.debug.timeline import Timeline
from nox.engine.containers import CONTAINERS, is_same
from nox.engine.evaluation import Executed
from nox.library.types import Value
from nox.vm.events import Break, Suspend
from nox.vm.frames import NOT_GIVEN, Routine, Step
from nox.vm.machine import Machine
from nox.vm.steps.strings import LONG

# In place of a value that is not kept. A container would go on changing, and holding a long string
# would keep `+=` from growing it in place, and so change what a run costs.
UNTOLD: Value = object()
BY_CALL, BY_HAND = -1, -2  # In place of a pc: a parameter's arrival, and a change in the debugger.

_RESULTS = (Kind.OUT, Kind.OUT_IF_ANY, Kind.OUT_PRIMITIVE, Kind.OUT_REFERENCE)


class Write(NamedTuple):
    moment: Moment
    pc: int  # Of the instruction, in the innermost frame, or one of the two above.
    old: Value
    new: Value
    is_change: bool = True
    is_declaration: bool = False

    @property
    def has_statement(self) -> bool:
        return self.pc >= 0


def written(moment: Moment, pc: int, old: Value, new: Value) -> Write:
    is_change = not is_same(old, new)
    if type(new) in CONTAINERS or (type(new) is str and len(new) > LONG):
        new = UNTOLD
    return Write(moment, pc, MISSING if old is NOT_GIVEN else old, new, is_change)


OfVariable: TypeAlias = Callable[[Write], None]


class Spies:
    """They last until the traps are disarmed."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._traps = timeline.traps
        self._awaited: list[Callable[[], None]] = []  # Writes that wait for the host's answer.
        self._is_halting = False
        self._looks: list[Callable[[], None]] = []
        self.by_hand: list[Callable[[Value, Value], None]] = []  # Given a container, and as it was.
        self._traps.after_slice.append(self._after_slice)
        self._traps.after_change.append(self._after_change)

    def look(self) -> None:
        """Where the run has stopped, and so has not come to the instruction that would notice."""
        for each in self._looks:
            each()

    def halt(self) -> None:
        """While a write is being reported: end the slice at its moment."""
        self._is_halting = True
        self.timeline.machine.meter.end_slice()

    def on_variable(self, variable: Global | Local, report: OfVariable) -> None:
        if isinstance(variable, Global):
            self._on_global(variable.number, report)
        else:
            self._on_assignments(variable, report)
            self._on_declaration(variable, report)

    def instructions(self) -> Iterator[tuple[Routine, int, Instruction]]:
        for routine in self.timeline.machine.routines:
            for pc, instruction in enumerate(routine.code.instructions):
                yield routine, pc, instruction

    def _on_global(self, number: int, report: OfVariable) -> None:
        timeline = self.timeline

        def spy(pc: int, is_append: bool, is_first: bool) -> Callable[[Step], Step]:
            def around(plain: Step) -> Step:
                def step(machine: Machine) -> int:
                    old = UNTOLD if is_append else machine.globals[number]
                    following = plain(machine)
                    write = written(timeline.after_this, pc, old, machine.globals[number])
                    report(write._replace(old=MISSING) if is_first else write)
                    return following

                return step

            return around

        for routine, pc, (opcode, *operands) in self.instructions():
            if (opcode is op.GSTORE and operands[0] == number) or (
                opcode is op.GAPPEND and operands[2] == number
            ):
                in_lambda = any(pc in each for each in routine.code.map.lambdas)
                is_first = routine.code.name == INITIALISER_NAME and not in_lambda
                self._traps.wrap(routine, pc, spy(pc, opcode is op.GAPPEND, is_first))
        self._on_slot_by_hand(lambda: timeline.machine.globals, number, report)

    def _on_assignments(self, local: Local, report: OfVariable) -> None:
        timeline, routine, slot = self.timeline, local.routine, local.slot

        def note(pc: int, old: Value, moment: Moment) -> None:
            report(written(moment, pc, old, timeline.machine.window[slot]))

        def spy(pc: int, is_append: bool) -> Callable[[Step], Step]:
            def around(plain: Step) -> Step:
                def step(machine: Machine) -> int:
                    if len(machine.callers) != local.callers:
                        return plain(machine)
                    old = UNTOLD if is_append else machine.window[slot]
                    try:
                        following = plain(machine)
                    except Suspend:
                        self._awaited.append(lambda: answered(pc, old))
                        raise
                    note(pc, old, timeline.after_this)
                    return following

                return step

            return around

        def answered(pc: int, old: Value) -> None:
            machine = timeline.machine
            if machine.pc == pc + 1 and len(machine.callers) == local.callers:
                note(pc, old, timeline.now)

        def on_return(plain: Step) -> Step:
            def step(machine: Machine) -> int:
                if len(machine.callers) != local.callers + 1:
                    return plain(machine)
                back, window = machine.callers[-1]
                if back.caller is not routine or back.pc not in calls:
                    return plain(machine)
                old = window[slot]
                following = plain(machine)
                note(back.pc, old, timeline.after_this)
                return following

            return step

        calls: dict[int, int] = {}
        for pc in local.name.live:
            opcode, *operands = routine.code.instructions[pc]
            if not (
                operands and opcode.kinds[0] in _RESULTS and operands[0] == local.name.register
            ):
                continue
            if opcode is op.CALL:
                calls[pc] = operands[1]
            else:
                self._traps.wrap(routine, pc, spy(pc, opcode is op.SAPPEND))
        for callee in (timeline.machine.routines[number] for number in set(calls.values())):
            for pc, instruction in enumerate(callee.code.instructions):
                if instruction[0] is op.RET:
                    self._traps.wrap(callee, pc, on_return)

        def window() -> Value:
            frame = local.frame(timeline.machine)
            return frame and frame.pc in local.name.live and frame.window

        self._on_slot_by_hand(window, slot, report)

    def _on_declaration(self, local: Local, report: OfVariable) -> None:
        """Whatever gives a variable its first value, its scope is entered just after that."""
        timeline, start = self.timeline, local.name.live.start
        source = start - 1 if start else BY_CALL

        def arrive(moment: Moment) -> None:
            machine = timeline.machine
            if (
                len(machine.callers) == local.callers
                and machine.window[local.slot] is not NOT_GIVEN
            ):
                write = written(moment, source, MISSING, machine.window[local.slot])
                report(write._replace(is_declaration=True))

        def around(plain: Step) -> Step:
            def step(machine: Machine) -> int:
                arrive(timeline.now_in_slice)
                if self._is_halting:
                    raise Break
                return plain(machine)

            return step

        def look() -> None:
            frame = timeline.machine.frame
            if (
                frame.routine is local.routine
                and frame.pc == start
                and not timeline.machine.outcome
            ):
                arrive(timeline.now)

        self._traps.wrap(local.routine, start, around)
        self._looks.append(look)

    def _on_slot_by_hand(self, values: Callable[[], Value], slot: int, report: OfVariable) -> None:
        def by_hand(changed: Value, before: Value) -> None:
            if changed is values() and not is_same(changed[slot], before[slot]):
                report(written(self.timeline.now, BY_HAND, before[slot], changed[slot]))

        self.by_hand.append(by_hand)

    def _after_slice(self) -> None:
        while self._awaited:
            self._awaited.pop()()

    def _after_change(self, executed: Executed) -> None:
        for each in self.by_hand:
            for changed, before in executed.changed:
                each(changed, before)
