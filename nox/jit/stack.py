"""What compiled code is given as `stack`. Each call passes `stack[0]` on, which checks its depth.

Down to the deepest that the run has been, it is a chain of nested tuples, and costs almost nothing.
Beyond that, each link has the machine check and charge for the new depth.
"""

import sys
from types import FrameType

from nox.jit.helpers import Leave
from nox.vm.machine import Machine

_DEEPEST = 900  # Compiled frames at once.
_SPARE_FRAMES = 100  # Of Python's stack, for the library.


class Stacks:
    def __init__(self, machine: Machine, widest: int) -> None:
        """`widest` is the most registers that any function has in one bank."""
        self.machine = machine
        self.most_callers = 0  # That the code now running may bring the machine to.
        self._widest = widest
        self._python_room = _python_room()
        self._frontier = _Frontier(self, 0)
        self._to_frontier: list[object] = [self._frontier]  # By the number of calls to it.
        self._to_dead_end: list[object] = [()]

    def current(self) -> object:
        """For the machine's innermost frame."""
        machine = self.machine
        registers = machine.meter.most_registers - max(machine.primitives, machine.references)
        room = max(min(registers // self._widest, self._python_room), 0)
        unchecked = machine.most_callers - len(machine.callers)
        self.most_callers = len(machine.callers) + room
        self._frontier.callers, self._frontier.next = machine.most_callers + 1, None
        chains = self._to_frontier if unchecked < room else self._to_dead_end
        while len(chains) <= min(unchecked, room):
            chains.append((chains[-1],))
        return chains[min(unchecked, room)]


class _Frontier:
    def __init__(self, stacks: Stacks, callers: int) -> None:
        self.callers = callers  # How many the frame that is called will have.
        self.next: _Frontier | None = None
        self._stacks = stacks

    def __getitem__(self, _: int) -> object:
        if self.next is None:
            if self.callers > self._stacks.most_callers:
                raise Leave
            self._stacks.machine.grow_stack(self.callers, 0, 0)
            self.next = _Frontier(self._stacks, self.callers + 1)
        return self.next


def _python_room() -> int:
    frame: FrameType | None = sys._getframe()
    room = sys.getrecursionlimit() - _SPARE_FRAMES
    while frame:
        frame, room = frame.f_back, room - 1
    return min(room, _DEEPEST)
