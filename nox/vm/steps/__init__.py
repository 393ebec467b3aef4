"""What each opcode does.

A builder is called once for each instruction, with its `Site`, the pc that follows it, and its
operands as slots of the window. It returns the step: a closure that the interpreter calls.
"""

from nox.vm.steps import arithmetic, calls, containers, jumps, library, strings
from nox.vm.steps.table import BUILDERS

__all__ = ["BUILDERS", "arithmetic", "calls", "containers", "jumps", "library", "strings"]
