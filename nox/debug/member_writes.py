"""Noticing writes to the members of an array or an object.

An instruction that could make one usually writes some other container, or under another key. A
guard tells that from its operands, which costs far less than an interception.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from nox.bytecode import opcodes as op
from nox.bytecode.code import Instruction
from nox.bytecode.opcodes import Operand
from nox.debug.addresses import Key, member
from nox.debug.writes import BY_HAND, UNTOLD, Spies, Write, written
from nox.library.namespaces.maps import ENTRIES
from nox.library.types import Value
from nox.library.values.numbers import int_of_key
from nox.vm.frames import Routine, Step
from nox.vm.machine import Machine

ANY: Value = object()
_KEYED = ("set", "remove", "getOrPut")  # How the methods begin that change only the key they name.
_AT_THE_END = {"push": 0, "pop": 1}  # With how far before the array's length that is.


class _Writer(NamedTuple):
    """Of an instruction."""

    kind: type | None  # Of the container, where that is known.
    holder: Operand
    key: Operand | str | None  # None if only the library knows which members it changes.
    method: str = ""  # A call of the library writes a member only if it leaves that otherwise.


class MemberSpy:
    def __init__(
        self,
        kind: type | None,
        key: Key | None,
        report: Callable[[Value, Write], None],
        holder: Value = ANY,
    ) -> None:
        """Of containers of this kind, or either, and under this key, or any.

        `report` is given the container too. `holder` may be changed between instructions.
        """
        self.holder = holder
        self._kind, self._key, self._report = kind, key, report

    def arm(self, spies: Spies) -> None:
        self._timeline = spies.timeline
        for routine, pc, instruction in spies.instructions():
            writer = _writer(instruction)
            if writer and self._could_be_by(writer):
                holder = routine.slot(writer.holder)
                key = routine.slot(writer.key) if isinstance(writer.key, Operand) else holder
                spy = partial(self._step, routine, pc, writer)
                self._timeline.traps.wrap(routine, pc, spy, (self._test(writer), holder, key))
        spies.by_hand.append(self._by_hand)

    def _could_be_by(self, writer: _Writer) -> bool:
        is_other_kind = writer.kind and self._kind and writer.kind is not self._kind
        is_other_field = isinstance(writer.key, str) and self._key not in (None, writer.key)
        return not (is_other_kind or is_other_field)

    def _test(self, writer: _Writer) -> Callable[[Value, Value], bool]:
        """Each is written out, since it may be asked at every turn of a loop."""
        key = self._key
        if key is not None and isinstance(writer.key, Operand):
            spellings = key, int_of_key(key) if isinstance(key, str) else key
            return lambda holder, under: (
                under in spellings and (holder is self.holder or self.holder is ANY)
            )
        if isinstance(key, int) and writer.method in _AT_THE_END:
            length = key + _AT_THE_END[writer.method]
            return lambda holder, _: type(holder) is list and len(holder) == length
        return lambda holder, _: holder is self.holder or self.holder is ANY

    def _step(self, routine: Routine, pc: int, writer: _Writer, plain: Step) -> Step:
        is_append = routine.code.instructions[pc][0] is op.HAPPEND

        def step(machine: Machine) -> int:
            holder = machine.window[routine.slot(writer.holder)]
            if type(holder) not in (list, dict) or not self._is_wanted(holder):
                return plain(machine)
            machine.pc = pc  # It lags within a slice, and a report asks what is in scope.
            key = writer.key if self._key is None else self._key
            key = machine.window[routine.slot(key)] if isinstance(key, Operand) else key
            key = str(key) if type(key) is int and type(holder) is dict else key
            old = UNTOLD if is_append or key is None else member(holder, key)
            following = plain(machine)
            write = written(self._timeline.after_this, pc, old, member(holder, key))
            if write.is_change or not writer.method or writer.method.startswith("set"):
                is_whole = self._key is None
                self._report(holder, write._replace(old=UNTOLD, new=UNTOLD) if is_whole else write)
            return following

        return step

    def _by_hand(self, holder: Value, before: Value) -> None:
        key = self._key
        values = (UNTOLD, holder) if key is None else (member(before, key), member(holder, key))
        write = written(self._timeline.now, BY_HAND, *values)
        if write.is_change and self._is_wanted(holder):
            self._report(holder, write)

    def _is_wanted(self, holder: Value) -> bool:
        return self.holder is holder or (self.holder is ANY and self._kind in (None, type(holder)))


def _writer(instruction: Instruction) -> _Writer | None:
    opcode = instruction[0]
    if opcode is op.SCALL and instruction[2].changes_receiver and instruction[3]:
        function, arguments = instruction[2:]
        kind = function.owner.receiver.held_as if function.owner.receiver else None
        if function.owner is ENTRIES:
            return _Writer(kind, *arguments[:2])
        is_keyed = function.name.startswith(_KEYED) and kind is not list and len(arguments) > 1
        return _Writer(kind, arguments[0], arguments[1] if is_keyed else None, function.name)
    if opcode in (op.HMOD, op.ASET, op.JSET):
        return _Writer({op.HMOD: dict, op.ASET: list}.get(opcode), *instruction[1:3])
    if opcode is op.HAPPEND:
        return _Writer(None, *instruction[3:])
    return _Writer(list, instruction[1], None, "fill") if opcode is op.AFILL else None
