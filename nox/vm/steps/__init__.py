"""What each opcode does.

A builder is called once for each instruction, with its `Site`, the pc that follows it, and its
operands as slots of the window. It returns the step: a closure that the interpreter calls.
"""

from _thread import RLock
from collections.abc import Callable

from nox.bytecode.opcodes import Opcode
from nox.vm.frames import Step
from nox.vm.steps.table import BUILDERS

# Beside the native loop a run takes few steps, so each of these is imported when it is needed.
FAMILIES = ("calls", "containers", "strings", "library", "jumps", "arithmetic")
_importing = RLock()


def builder_of(opcode: Opcode) -> Callable[..., Step]:
    with _importing:
        for family in FAMILIES:
            if opcode in BUILDERS:
                break
            __import__(f"{__name__}.{family}")
    return BUILDERS[opcode]
