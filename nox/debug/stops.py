"""Why a command has ended."""

from enum import StrEnum
from typing import NamedTuple

from nox.debug.addresses import MISSING
from nox.debug.breakpoints import Breakpoint
from nox.debug.inspection import StackFrame, preview, statement_at
from nox.debug.watchpoints import Watchpoint
from nox.debug.writes import BY_CALL, BY_HAND, UNTOLD, Write
from nox.engine.containers import CONTAINERS
from nox.host.results import Result
from nox.vm.frames import Frame

_SHOWN = 40  # Characters of a value in a message.


class Reason(StrEnum):
    ENTRY = "entry"  # The start of the run.
    STEP = "step"
    BREAKPOINT = "breakpoint"
    WATCHPOINT = "watchpoint"
    ORIGIN = "origin"  # Where a value was set.
    PAUSE = "pause"
    ERROR = "error"  # Nothing caught it. The frames are as they were, unless it never started.
    FINISHED = "finished"
    STUCK = "stuck"  # It can go no further that way.


class Stop(NamedTuple):
    reason: Reason
    message: str = ""  # What was written, why it is stuck, or why a condition failed.
    result: Result | None = None  # After an error, or when finished.
    breakpoint: Breakpoint | None = None
    watchpoint: Watchpoint | None = None
    write: Write | None = None  # The run stands just after it, and is shown at its statement.


def told(name: str, write: Write) -> str:
    """What happened at a write."""
    where = {BY_HAND: "here in the debugger", BY_CALL: "by the call"}.get(write.pc, "here")
    if write.new is MISSING and write.old is MISSING:
        return f"`{name}` has never been set. Its container was made {where}."
    if write.new is MISSING:
        return f"`{name}` was removed {where}."
    verb = "changed" if write.old is UNTOLD else "set"
    if write.new is UNTOLD:
        return f"`{name}` was {verb} {where}."
    new = preview(write.new, _SHOWN)
    if write.old is UNTOLD or write.old is MISSING or type(write.old) in CONTAINERS:
        return f"`{name}` was {verb} {where}, to {new}."
    return f"`{name}` was set {where}: {preview(write.old, _SHOWN)} → {new}."


def scope_of(write: Write, frame: Frame) -> Frame:
    """The statement may be its block's last, and its variables are still there to be seen."""
    is_own = write.has_statement and not write.is_declaration
    return Frame(frame.routine, frame.window, write.pc) if is_own else frame


def at_write(frame: Frame, callers: int, write: Write) -> StackFrame:
    shown = statement_at(frame.routine.code, write.pc) if write.has_statement else None
    return StackFrame(scope_of(write, frame), callers, is_between_instructions=True, shown=shown)
