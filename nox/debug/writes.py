"""Noticing writes, by intercepting only the instructions that could make them.

A write belongs to the moment just after it. Each is reported with what it replaced, which is
`MISSING` if there was nothing.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from nox.bytecode import opcodes as op
from nox.bytecode.code import Instruction
from nox.bytecode.opcodes import CONSTANTS, Kind, Operand
from nox.debug.addresses import MISSING, Global, Key, Local, member
from nox.debug.checkpoints import Moment
from nox.debug.timeline import Timeline
from nox.engine.containers import CONTAINERS, is_same
from nox.engine.evaluation import Executed
from nox.library.namespaces.maps import ENTRIES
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
OfMember: TypeAlias = Callable[[Value, Write], None]  # It is given the holder too.


class Spies:
    """They last until the traps are disarmed."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._traps = timeline.traps
        self._awaited: list[Callable[[], None]] = []  # Writes that wait for the host's answer.
        self._is_halting = False
        self._looks: list[Callable[[], None]] = []
        self._by_hand: list[Callable[[Value, Value], None]] = []
        self._traps.after_slice.append(self._after_slice)
        self._traps.after_change.append(self._after_change)

    def look(self) -> None:
        """Where the run has stopped, and so has not come to the instruction that would notice."""
        for each in self._looks:
            each()

    def halt(self) -> None:
        """While a write is being reported: end the slice at its moment."""
        self._is_halting = True
        self._timeline.machine.meter.end_slice()

    def on_variable(self, variable: Global | Local, report: OfVariable) -> None:
        if isinstance(variable, Global):
            self._on_global(variable.number, report)
        else:
            self._on_assignments(variable, report)
            self._on_declaration(variable, report)

    def on_members(
        self,
        kind: type | None,
        key: Key | None,
        wanted: Callable[[], Value] | None,
        report: OfMember,
    ) -> None:
        """Of containers of this kind, or either; under this key, or any; of this one, or all."""
        for routine, pc, instruction in self._instructions():
            holder, named = _written_member(instruction, kind)
            if holder is None:
                continue
            if isinstance(named, Operand) and named.bank == CONSTANTS:
                named = routine.code.constants[named.number]
            if named is None:
                spy = self._library_spy(pc, routine.slot(holder), key, wanted, report)
            elif key is None or isinstance(named, Operand) or str(named) == str(key):
                spy = self._member_spy(routine, pc, holder, named, key, wanted, report)
            else:
                continue
            self._traps.wrap(routine, pc, spy)

        def by_hand(holder: Value, before: Value) -> None:
            values = (UNTOLD, holder) if key is None else (member(before, key), member(holder, key))
            write = written(self._timeline.now, BY_HAND, *values)
            if write.is_change and (wanted is None or wanted() is holder):
                report(holder, write)

        self._by_hand.append(by_hand)

    def _instructions(self) -> Iterator[tuple[Routine, int, Instruction]]:
        for routine in self._timeline.machine.routines:
            for pc, instruction in enumerate(routine.code.instructions):
                yield routine, pc, instruction

    def _on_global(self, number: int, report: OfVariable) -> None:
        timeline = self._timeline

        def spy(pc: int, is_append: bool) -> Callable[[Step], Step]:
            def around(plain: Step) -> Step:
                def step(machine: Machine) -> int:
                    old = UNTOLD if is_append else machine.globals[number]
                    following = plain(machine)
                    report(written(timeline.after_this, pc, old, machine.globals[number]))
                    return following

                return step

            return around

        for routine, pc, (opcode, *operands) in self._instructions():
            if (opcode is op.GSTORE and operands[0] == number) or (
                opcode is op.GAPPEND and operands[2] == number
            ):
                self._traps.wrap(routine, pc, spy(pc, opcode is op.GAPPEND))
        self._on_slot_by_hand(lambda: timeline.machine.globals, number, report)

    def _on_assignments(self, local: Local, report: OfVariable) -> None:
        timeline, routine, slot = self._timeline, local.routine, local.slot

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
        timeline, start = self._timeline, local.name.live.start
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
                report(written(self._timeline.now, BY_HAND, before[slot], changed[slot]))

        self._by_hand.append(by_hand)

    def _member_spy(
        self,
        routine: Routine,
        pc: int,
        holder_at: Operand,
        named: Operand | Key,
        key: Key | None,
        wanted: Callable[[], Value] | None,
        report: OfMember,
    ) -> Callable[[Step], Step]:
        timeline, holder_slot = self._timeline, routine.slot(holder_at)
        key_slot = routine.slot(named) if isinstance(named, Operand) else None
        is_append = routine.code.instructions[pc][0] is op.HAPPEND

        def around(plain: Step) -> Step:
            def step(machine: Machine) -> int:
                window = machine.window
                holder = window[holder_slot]
                if wanted is not None and wanted() is not holder:
                    return plain(machine)
                under: Value = named if key_slot is None else window[key_slot]
                if type(under) is int and type(holder) is dict:
                    under = str(under)
                if under != key and key is not None:
                    return plain(machine)
                old = UNTOLD if is_append else member(holder, under)
                following = plain(machine)
                write = written(timeline.after_this, pc, old, holder[under])
                report(holder, write._replace(old=UNTOLD, new=UNTOLD) if key is None else write)
                return following

            return step

        return around

    def _library_spy(
        self,
        pc: int,
        holder_slot: int,
        key: Key | None,
        wanted: Callable[[], Value] | None,
        report: OfMember,
    ) -> Callable[[Step], Step]:
        """Such a call writes a member if it leaves that otherwise than it was."""
        timeline = self._timeline

        def around(plain: Step) -> Step:
            def step(machine: Machine) -> int:
                holder = machine.window[holder_slot]
                if type(holder) not in (list, dict) or (wanted and wanted() is not holder):
                    return plain(machine)
                old, size = UNTOLD if key is None else member(holder, key), len(holder)
                following = plain(machine)
                write = written(timeline.after_this, pc, old, member(holder, key))
                if key is None and (type(holder) is list or len(holder) != size):
                    report(holder, write._replace(new=UNTOLD))
                elif key is not None and write.is_change:
                    report(holder, write)
                return following

            return step

        return around

    def _after_slice(self) -> None:
        while self._awaited:
            self._awaited.pop()()

    def _after_change(self, executed: Executed) -> None:
        for each in self._by_hand:
            for changed, before in executed.changed:
                each(changed, before)


def _written_member(
    instruction: Instruction, kind: type | None
) -> tuple[Operand | None, Operand | Key | None]:
    """The holder, if it may be of this kind, and the key, unless only the library knows that."""
    opcode = instruction[0]
    if opcode is op.SCALL and instruction[2].changes_receiver and instruction[3]:
        function, arguments = instruction[2:]
        held_as = function.owner.receiver.held_as if function.owner.receiver else None
        holder, key = arguments[0], arguments[1] if function.owner is ENTRIES else None
    elif opcode in (op.HMOD, op.ASET, op.JSET):
        held_as, holder, key = {op.HMOD: dict, op.ASET: list}.get(opcode), *instruction[1:3]
    elif opcode is op.HAPPEND:
        held_as, holder, key = None, *instruction[3:]
    elif opcode is op.AFILL:
        held_as, holder, key = list, instruction[1], None
    else:
        return None, None
    return (holder, key) if None in (kind, held_as) or kind is held_as else (None, None)
