"""Lets go of every reference that a script cannot use again, before its memory is measured.

Compiled code keeps its temporaries otherwise than the interpreter does, and this leaves the same
values in both: those of variables in scope, and those that are yet to be read.
"""

from collections.abc import Callable, Iterable

from nox.bytecode.liveness import LONGEST_ANALYSED, Liveness
from nox.bytecode.opcodes import REFERENCES, Operand
from nox.vm.frames import Frame, Routine

_FRAMES_BETWEEN_POLLS = 1024
_MOST_REGISTERS_KEPT = 256  # A function's liveness takes a bit for each, at every instruction.


def tidy(frames: Iterable[Frame], poll: Callable[[], None]) -> None:
    """Innermost first."""
    spent: dict[tuple[Routine, int, bool], list[int]] = {}
    for depth, frame in enumerate(frames):
        frame.clear_dead_references()
        place = frame.routine, frame.pc, depth > 0
        if place not in spent or depth % _FRAMES_BETWEEN_POLLS == 0:
            poll()
        if place not in spent:
            spent[place] = _spent_temporaries(*place, poll)
        for slot in spent[place]:
            frame.window[slot] = None


def _spent_temporaries(
    routine: Routine, pc: int, is_calling: bool, poll: Callable[[], None]
) -> list[int]:
    code = routine.code
    if len(code.instructions) > LONGEST_ANALYSED:
        return []
    temporaries = {Operand(REFERENCES, number) for number in range(code.map.live_references[pc])}
    temporaries -= {each.register for each in code.map.locals_at(pc)}
    if temporaries:
        liveness = routine.liveness or Liveness(code, poll)
        if routine.discard <= _MOST_REGISTERS_KEPT:
            routine.liveness = liveness
        is_live = liveness.is_live_after if is_calling else liveness.is_live_before
        result = code.instructions[pc][1] if is_calling else None
        temporaries = {each for each in temporaries if each == result or not is_live(each, pc)}
    return [routine.slot(each) for each in temporaries]
