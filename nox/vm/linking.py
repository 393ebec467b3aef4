"""Turns each instruction into a closure that carries it out."""

from typing import Any, NamedTuple

from nox.bytecode.code import ProgramCode
from nox.bytecode.opcodes import Kind, Operand
from nox.vm.events import Unexecuted
from nox.vm.frames import Routine, Site, Step
from nox.vm.limits import Limits
from nox.vm.machine import Machine
from nox.vm.steps import BUILDERS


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
    code, steps = routine.code, routine.steps
    for pc, (opcode, *operands) in enumerate(code.instructions):
        pairs = zip(opcode.kinds, operands, strict=True)
        resolved = [_resolved(routine, kind, operand) for kind, operand in pairs]
        steps.append(BUILDERS[opcode](Site(routine, pc, routines), pc + 1, *resolved))
    for pc, count in code.map.statements.items() if counting.statements else ():
        steps[pc] = _counted(steps[pc], "max_statements", count)
    for loop in code.map.loops if counting.turns else ():
        steps[loop.turn] = _counted(steps[loop.turn], "max_loop_iterations", 1)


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
