"""Verified source as a Python function, and the frames of one that has left."""

import ast
from types import CodeType, TracebackType
from typing import Any

from nox.bytecode import opcodes as op
from nox.bytecode.code import FunctionCode
from nox.jit.exits import Exit, LeftFrame
from nox.jit.helpers import CALLABLE, READABLE
from nox.jit.listing import ExitPoint, Listing
from nox.jit.verifier import Rejected, verified
from nox.library.errors import Fault
from nox.vm.events import Suspend, Unexecuted
from nox.vm.frames import Routine

_OWNER = "<unit>"  # In a unit's globals, under a name that its code cannot spell.


class Unit:
    """It holds nothing of any run: that comes in the cells of its closure."""

    def __init__(self, listing: Listing, function: int, routine: Routine, given: int) -> None:
        """Raises `Rejected`."""
        self.function = function
        self.routine = routine
        self.given = given  # The credit that it must be entered with.
        self.is_loop = not given
        self.exits = listing.exits
        self.code = _inner_code(verified(listing.source, CALLABLE, READABLE))
        self.names: dict[str, Any] = {"__builtins__": {}, _OWNER: self}
        # Python makes a long f-string with a call of its own. Verified code cannot name that.
        names = (name for name in self.code.co_names if name != "join")
        try:
            self.names.update((name, _meaning(name, routine.code)) for name in names)
        except (LookupError, ValueError, AttributeError, TypeError):
            raise Rejected("a name that stands for nothing") from None
        code = routine.code
        registers = [f"p{number}" for number in range(code.primitives)]
        registers += [f"r{number}" for number in range(code.references)]
        self.slots = {name: slot for slot, name in enumerate(registers)}


def _inner_code(module: ast.Module) -> CodeType:
    """The source is never run: its inner function is only picked out."""
    try:
        code = compile(module, "<nox>", "exec")
    except SyntaxError as problem:
        raise Rejected(f"it is not Python: {problem}") from None
    for _ in ("bind", "run"):
        code = next(each for each in code.co_consts if isinstance(each, CodeType))
    return code


def _meaning(name: str, code: FunctionCode) -> object:
    if name in CALLABLE or name in READABLE:
        return CALLABLE.get(name) or READABLE[name]
    number, *path = map(int, name[1:].split("_"))
    if name[0] == "k":
        return code.constants[number]
    if name[0] == "l":
        return code.instructions[number][2].implementation
    found = {"d": code.instructions[number][1:]}[name[0]]
    for index in path:
        found = found[index]
    return found


def exit_from(problem: Exception) -> Exit:
    """Any exception is a way of leaving. Its traceback has every frame, and the line it was at."""
    places: list[tuple[Unit, ExitPoint, dict[str, Any]]] = []
    trace: TracebackType | None = problem.__traceback__
    while trace:
        if unit := trace.tb_frame.f_globals.get(_OWNER):
            places.append((unit, unit.exits[trace.tb_lineno - 1], trace.tb_frame.f_locals))
        trace = trace.tb_next
    if not places or isinstance(problem, NameError):  # No script can cause either.
        raise problem
    problem.__traceback__ = None
    frames = [_frame(*place) for place in places]
    for depth, (_, point, _) in enumerate(places[:-1]):
        # A caller has run its line up to the call, and handed over what its callee needs.
        spent = point.length + places[depth + 1][0].given
        caller = frames[depth]
        frames[depth] = caller._replace(
            pc=point.pc + point.length - 1, credit=caller.credit - spent
        )
    unit, point, _ = places[-1]
    last = unit.routine.code.instructions[point.pc + point.length - 1] if point.length else (None,)
    is_own = point.length == 1 and isinstance(problem, Fault | Unexecuted | Suspend | MemoryError)
    return Exit(frames, problem if is_own else None, last[2] if last[0] is op.CALL else None)


def _frame(unit: Unit, point: ExitPoint, values: dict[str, Any]) -> LeftFrame:
    window, slots, credit = unit.routine.blank.copy(), unit.slots, point.credit
    for name, value in values.items():
        if name in slots:
            window[slots[name]] = value
    for iterator, register, undone in point.walks:
        window[slots[register]] = values[iterator].__reduce__()[2] - undone
    if stretch := point.stretch:
        step = values.get(stretch.step) or int(stretch.step)
        turns = range(values[stretch.counter], values[stretch.end], step)
        credit += (len(turns) - stretch.begun) * stretch.cost
    return LeftFrame(unit.function, point.pc, window, credit)
