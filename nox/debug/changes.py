"""Statements typed at a stop. One that changes a value starts a new future, and is journalled."""

from typing import NamedTuple

from nox.debug.expressions import as_item, time_of_day
from nox.debug.inspection import Item, StackFrame
from nox.debug.timeline import Timeline
from nox.engine.evaluation import EvaluationError, repeat_change
from nox.vm.frames import Frame


class Outcome(NamedTuple):
    item: Item  # The value of the final expression, which is void if there is none.
    yields: list[str]
    is_change: bool


def execute(timeline: Timeline, text: str, level: int, shown: StackFrame) -> Outcome:
    """Raises `EvaluationError`, having changed nothing."""
    machine, now = timeline.machine, time_of_day()
    frame = next(each for at, each in enumerate(machine.frames()) if at == level)
    # At a write, variables are shown that the run has just left behind. They can only be read.
    seen = Frame(frame.routine, frame.window, shown.pc)
    executed = timeline.evaluator.execute(text, seen, machine, now)
    if executed.changed:
        executed.undo()
        if machine.outcome:
            raise EvaluationError("The run has ended, so nothing can be changed. Step back first.")
        executed = repeat_change(timeline.evaluator, machine, level, text, now)  # As a replay will.
        place = f"{shown.location.file}:{shown.location.line}"
        timeline.branch({"frame": level, "text": text, "now": now, "place": place})
        return Outcome(Item(text, executed.type, executed.value), executed.yields, True)
    here = StackFrame(seen, shown.callers, is_between_instructions=False)
    return Outcome(
        as_item(timeline, text, here, executed.type, executed.value), executed.yields, False
    )
