"""Turns each instruction into a closure that carries it out."""

from typing import Any

from nox.bytecode.code import ProgramCode
from nox.bytecode.opcodes import Kind, Operand
from nox.vm.events import Trip
from nox.vm.frames import Routine, Site, Step
from nox.vm.machine import Machine
from nox.vm.steps import BUILDERS


def link(program: ProgramCode, *, counts_statements: bool, counts_turns: bool) -> list[Routine]:
    """Statements and loop turns are counted only on request, since most runs set no such limit."""
    routines = [Routine(code) for code in program.functions]
    for routine in routines:
        code, steps = routine.code, routine.steps
        for pc, (opcode, *operands) in enumerate(code.instructions):
            pairs = zip(opcode.kinds, operands, strict=True)
            resolved = [_resolved(routine, kind, operand) for kind, operand in pairs]
            steps.append(BUILDERS[opcode](Site(routine, pc, routines), pc + 1, *resolved))
        for pc, count in code.map.statements.items() if counts_statements else ():
            steps[pc] = _counted(steps[pc], "max_statements", count)
        for pc in code.map.loop_turns if counts_turns else ():
            steps[pc] = _counted(steps[pc], "max_loop_iterations", 1)
    return routines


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
        except Trip:
            machine.meter.used[kind] -= amount  # The instruction will be run again.
            raise

    return step
