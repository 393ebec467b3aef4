"""Handing compiled frames back to the machine. Nothing here depends on how they were compiled."""

from typing import NamedTuple

from nox.vm.frames import Return, Window
from nox.vm.machine import Machine


class LeftFrame(NamedTuple):
    function: int
    pc: int  # Its call in progress, or if it is innermost, the next instruction to run.
    window: Window
    credit: int  # Instructions that it has paid for and not run.


class Exit(NamedTuple):
    frames: list[LeftFrame]  # Outermost first. The first is the one that was entered.
    cause: Exception | None = None  # What the next instruction raised, if it need not be run again.
    wanted: int | None = None  # A function that it was about to call.


def restore(machine: Machine, frames: list[LeftFrame]) -> None:
    """The machine's innermost frame is the one that was entered."""
    routine = machine.routines[frames[0].function]
    machine.window, machine.pc = frames[0].window, frames[0].pc
    for frame in frames[1:]:
        callee = machine.routines[frame.function]
        result = routine.slot(routine.code.instructions[machine.pc][1])
        machine.callers.append((Return(routine, callee, machine.pc, result), machine.window))
        machine.primitives += callee.code.primitives
        machine.references += callee.code.references
        routine, machine.window, machine.pc = callee, frame.window, frame.pc
    machine.steps = routine.steps
