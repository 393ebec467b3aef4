"""Functions made ready to run, and the frames that run them.

A frame's window is one list: its primitive registers, its reference registers, a slot for results
that nobody wants, and its direct constants. An operand is then just an index, wherever it lives.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeAlias

from nox.bytecode.code import FunctionCode, Handler, LocalName
from nox.bytecode.opcodes import DIRECT_CONSTANTS, PRIMITIVES, REFERENCES, Operand
from nox.library.errors import GUARD_ERRORS, ErrorType
from nox.library.types import Value
from nox.library.values import sizes
from nox.records import record
from nox.syntax.source import Location

if TYPE_CHECKING:
    from nox.bytecode.liveness import Liveness

Window: TypeAlias = list[Value]
Step: TypeAlias = Callable[[Any], int]  # Runs one instruction on a machine, and gives the next pc.
Guard: TypeAlias = tuple[Callable[[Value, Value], bool], int, int]  # A test of two slots' values.

FRAME_SIZE = 400  # With its direct constants, but not its registers.
SMALL_WINDOW = 64  # Registers. Each level of the stack is charged once, as if it had this many.
LEVEL_SIZE = FRAME_SIZE + sizes.ELEMENT * SMALL_WINDOW
NOT_GIVEN: Value = object()  # In the register of a parameter that is to take its default.


def gatherer(slots: tuple[int, ...]) -> Callable[[Window], Sequence[Value]]:
    """With one index an itemgetter gives no sequence, but with a slice it does."""
    only = slice(slots[0], slots[0] + 1) if slots else slice(0)
    return itemgetter(*slots) if len(slots) > 1 else itemgetter(only)


class Routine:
    """A function's steps. They hold no state of any run, so every run shares them."""

    def __init__(self, code: FunctionCode) -> None:
        self.code = code
        self.steps: list[Step] = []
        self.callees: list[Routine] = []  # By number.
        self.counted: Collection[int] = ()  # Those whose steps count statements or turns.
        self.decoded: object = None  # This and the next are the native loop's.
        self.operations: list[object] = [None] * len(code.instructions)
        self.guards: dict[int, Guard | None] = {}
        self.displaced: dict[int, Step] = {}  # By `intercept`.
        self.liveness: Liveness | None = None  # Worked out if memory is ever measured.
        self._handlers: dict[ErrorType, tuple[list[int], list[Handler | None]]] = {}
        self.discard = code.primitives + code.references
        self.blank: Window = [0] * code.primitives + [None] * (code.references + 1)
        self.blank += code.constants[:DIRECT_CONSTANTS]
        for parameter in code.parameters[code.required :]:
            self.blank[self.slot(parameter)] = NOT_GIVEN

    def intercept(self, pc: int, step: Step, only_if: Guard | None = None) -> None:
        """Run another step in an instruction's place. It may look at the whole machine.

        Whenever `only_if` fails the step must do just what the instruction does, and may be spared.
        """
        self.guards[pc] = only_if
        self.displaced.setdefault(pc, self.steps[pc])
        self.steps[pc], self.operations[pc] = step, None

    def restore(self, pc: int) -> None:
        """Undo every `intercept` of an instruction."""
        del self.guards[pc]
        self.steps[pc], self.operations[pc] = self.displaced.pop(pc), None

    def handler_at(self, pc: int, error: ErrorType) -> Handler | None:
        """Looked up in a table, so that a function of many `try`s cannot make errors slow."""
        if not self.code.handlers:
            return None
        if error not in self._handlers:
            caught_by = (error,) if error in GUARD_ERRORS else (error, ErrorType.ERROR)
            outermost_first = reversed(self.code.handlers)
            firsts = {each.covered: each for each in outermost_first if each.error in caught_by}
            self._handlers[error] = _stretches(firsts.values())
        starts, handlers = self._handlers[error]
        return handlers[bisect_right(starts, pc) - 1]

    def slot(self, operand: Operand | None) -> int:
        if operand is None:
            return self.discard
        if operand.bank == PRIMITIVES:
            return operand.number
        return operand.number + (
            self.code.primitives if operand.bank == REFERENCES else self.discard + 1
        )


def _stretches(handlers: Iterable[Handler]) -> tuple[list[int], list[Handler | None]]:
    """Each instruction at which the innermost of these changes, and the one from there on."""
    innermost: dict[int, Handler | None] = {0: None}
    enclosing: list[Handler] = []

    def close_until(pc: float) -> None:
        while enclosing and enclosing[-1].covered.stop <= pc:
            stop = enclosing.pop().covered.stop
            innermost[stop] = enclosing[-1] if enclosing else None

    for handler in sorted(handlers, key=lambda each: (each.covered.start, -each.covered.stop)):
        close_until(handler.covered.start)
        enclosing.append(handler)
        innermost[handler.covered.start] = handler
    close_until(math.inf)
    return list(innermost), list(innermost.values())


@record
class Site:
    """Where an instruction stands."""

    routine: Routine
    pc: int
    routines: list[Routine]


@record
class Return:
    """How to go on after a call. Each call instruction has one."""

    caller: Routine
    callee: Routine
    pc: int
    result: int  # The slot that receives it.


@record
class Frame:
    """A view of one call in progress."""

    routine: Routine
    window: Window
    pc: int

    @property
    def location(self) -> Location:
        return self.routine.code.map.location(self.pc)

    @property
    def primitives(self) -> Window:
        return self.window[: self.routine.code.primitives]

    @property
    def references(self) -> Window:
        return self.window[self.routine.code.primitives : self.routine.discard]

    @property
    def live_references(self) -> Window:
        return self.references[: self.routine.code.map.live_references[self.pc]]

    def variables(self) -> list[tuple[LocalName, Value]]:
        """The variables in scope and their values, outermost first."""
        live = self.routine.code.map.locals_at(self.pc)
        pairs = [(each, self.window[self.routine.slot(each.register)]) for each in live]
        return [(name, value) for name, value in pairs if value is not NOT_GIVEN]

    def clear_dead_references(self) -> None:
        """Let go of what is out of scope.

        No instruction is spent on this when a scope ends; it is done when memory matters.
        """
        code = self.routine.code
        start, stop = code.primitives + code.map.live_references[self.pc], self.routine.discard + 1
        self.window[start:stop] = [None] * (stop - start)
