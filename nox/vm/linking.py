"""Turns each instruction into a closure that carries it out.

That is done when it is first run, under the clock, so that a long program starts at once.
"""

from collections import Counter
from itertools import repeat
from types import MethodType
from typing import Any, NamedTuple

from nox.bytecode.code import ProgramCode
from nox.bytecode.opcodes import Kind, Operand
from nox.vm.events import Unexecuted
from nox.vm.frames import Routine, Site, Step
from nox.vm.limits import Limits
from nox.vm.machine import Machine

_LINKING_WORK = 512


class Counting(NamedTuple):
    """Statements and loop turns are counted only on request, since most runs set no such limit."""

    statements: bool = False
    turns: bool = False

    @staticmethod
    def under(limits: Limits) -> "Counting":
        return Counting(bool(limits.max_statements), bool(limits.max_loop_iterations))


def link(program: ProgramCode, counting: Counting) -> list[Routine]:
    routines = [Routine(code) for code in program.functions]
    for routine in routines:
        link_routine(routine, routines, counting)
    return routines


def link_routine(routine: Routine, routines: list[Routine], counting: Counting) -> None:
    """Fill in the steps of one function, whose callees are among `routines`."""
    from nox.vm.steps import builder_of

    code, steps = routine.code, routine.steps
    turns = Counter(loop.turn for loop in code.map.loops) if counting.turns else None
    routine.callees = routines
    if any(counting):
        routine.counted = {*(turns or ()), *(code.map.statements if counting.statements else ())}
    wrapped: dict[int, Step] = {}  # A trap or a tally holds these, so they cannot be replaced.

    def linked(pc: int) -> Step:
        opcode, *operands = code.instructions[pc]
        pairs = zip(opcode.kinds, operands, strict=True)
        resolved = [_resolved(routine, kind, operand) for kind, operand in pairs]
        step = builder_of(opcode)(Site(routine, pc, routines), pc + 1, *resolved)
        if counting.statements and pc in code.map.statements:
            step = _counted(step, "max_statements", code.map.statements[pc])
        for _ in range(turns[pc] if turns else 0):
            step = _counted(step, "max_loop_iterations", 1)
        return step

    def link_and_run(pc: int, machine: Machine) -> int:
        if (step := wrapped.get(pc)) is None:
            machine.meter.spend(_LINKING_WORK)
            step = linked(pc)
            if type(steps[pc]) is MethodType:
                steps[pc] = step
            else:
                wrapped[pc] = step
        return step(machine)

    # A bound method is the smallest thing that can carry the pc.
    steps += map(MethodType, repeat(link_and_run), range(len(code.instructions)))


def _resolved(routine: Routine, kind: Kind, operand: Any) -> Any:
    if kind is Kind.CONSTANT:
        return routine.code.constants[operand.number]
    if kind is Kind.VALUES:
        return tuple(map(routine.slot, operand))
    return routine.slot(operand) if operand is None or type(operand) is Operand else operand


def _counted(inner: Step, kind: str, amount: int) -> Step:
    def step(machine: Machine) -> int:
        machine.meter.count(kind, amount)
        try:
            return inner(machine)
        except Unexecuted:
            machine.meter.used[kind] -= amount  # The instruction will be run again.
            raise

    return step
