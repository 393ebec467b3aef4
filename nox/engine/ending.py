"""How a run ended, with nothing left in it of the machine."""

from itertools import islice
from typing import Any, NamedTuple

from nox.library.errors import ErrorType, Fault
from nox.records import record
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location
from nox.vm.events import Finished
from nox.vm.machine import Machine

LONGEST_MESSAGE = 10_000  # A thrown message must not be a way around `max_output`.
_FRAMES_AT_EACH_END = 1_000
MOST_FRAMES = 2 * _FRAMES_AT_EACH_END


class StackEntry(NamedTuple):
    function: str
    file: str
    line: int


@record
class Success:
    text: str | None
    value: Any
    tripped: ErrorType | None


@record
class Failure:
    fault: Fault
    location: Location | None = None
    stack: tuple[StackEntry, ...] = ()  # Innermost first.
    facts: dict[str, Any] | None = None  # Of where the machine stood, for the error's details.


Ending = Success | Failure


def ending_of(machine: Machine) -> Ending | None:
    outcome = machine.outcome
    if isinstance(outcome, Finished):
        return Success(outcome.text, outcome.value, outcome.tripped)
    return failure_of(outcome.fault, machine) if outcome else None


def failure_of(fault: Fault, machine: Machine) -> Failure:
    frame = machine.frame
    location = frame.location
    omitted = max(len(machine.callers) + 1 - MOST_FRAMES, 0)
    frames = machine.frames()
    kept = [*islice(frames, _FRAMES_AT_EACH_END), *islice(frames, omitted, None)]
    stack = (
        StackEntry(shorten(each.routine.code.name), each.location.file, each.location.line)
        for each in kept
    )
    facts = {
        "instructionsExecuted": machine.meter.used["max_instructions"],
        "lastPC": frame.pc,
        "lastOpcode": frame.routine.code.instructions[frame.pc][0].name,
        "file": location.file,
        "approximateLine": location.line,
    }
    if omitted:
        facts["omittedFrames"] = omitted
    fault.message = shorten(fault.message, LONGEST_MESSAGE)
    return Failure(fault, location, tuple(stack), facts)
