"""What a debugger can tell of its run where that stands. Nothing here moves it or changes it."""

from itertools import islice

from nox.analysis.completion import Completions
from nox.bytecode.code import FunctionCode
from nox.debug import expressions, saved
from nox.debug.addresses import MISSING
from nox.debug.breakpoints import Breakpoints
from nox.debug.gauges import Gauge
from nox.debug.history import Decision
from nox.debug.inspection import Item, StackFrame
from nox.debug.marks import Marks, Printed, printed
from nox.debug.origins import Trail
from nox.debug.stops import at_write
from nox.debug.timeline import Timeline
from nox.debug.watchpoints import Watchpoint
from nox.debug.writes import Write
from nox.host.results import Result
from nox.syntax.source import Source


class Standing:
    breakpoints: Breakpoints
    _timeline: Timeline
    _write: Write | None  # The one that the run is shown at.
    _trail: Trail | None  # The search that has led to that.

    @property
    def refusal(self) -> Result | None:
        """Why the run cannot start, if so."""
        return self._timeline.refusal

    @property
    def why_not_wait(self) -> str:
        """While a question is open: why `Deferred` would only have it asked again, if so."""
        return self._timeline.sandbox.why_not_wait

    @property
    def instructions(self) -> int:
        return self._timeline.sandbox.instructions

    @property
    def is_in_past(self) -> bool:
        return self._timeline.now < self._timeline.furthest

    @property
    def is_changed(self) -> bool:
        """Whether a value has been set by hand on the way here."""
        return self._timeline.sandbox.recorder.journal.cursor.changes > 0

    @property
    def followed(self) -> str | None:
        """The name of the value whose origin the run has just gone to."""
        return self._trail.name if self._trail else None

    @property
    def depth(self) -> int:
        """How many frames there are."""
        return 0 if self._timeline.refusal else len(self._timeline.machine.callers) + 1

    def stack(self, start: int = 0, count: int = 200) -> list[StackFrame]:
        """Innermost first."""
        machine, depth = self._timeline.machine, self.depth
        frames = islice(machine.frames() if depth else (), start, start + count)
        return [
            at_write(frame, depth - 1, self._write)
            if self._write and not level
            else StackFrame(
                frame, depth - 1 - level, is_between_instructions=not (level or machine.outcome)
            )
            for level, frame in enumerate(frames, start)
        ]

    def globals(self, source: Source) -> list[Item]:
        return expressions.globals_of(self._timeline, source)

    def evaluate(self, text: str, frame: StackFrame) -> Item:
        """It changes nothing, and has its own budget. Raises `EvaluationError`."""
        found = expressions.value_in(self._timeline, text, frame.frame)
        return expressions.as_item(self._timeline, text, frame, *found)

    def complete(self, text: str, offset: int, code: FunctionCode, pc: int) -> Completions:
        return expressions.completions(self._timeline, text, offset, code, pc)

    def watchpoint_on(self, item: Item) -> Watchpoint:
        """For `watchpoints.add`. Raises `EvaluationError`."""
        return Watchpoint.on(self._timeline, item)

    def watchpoint_from(self, kept: saved.Saved) -> Watchpoint | None:
        return saved.restore_watchpoint(self._timeline, kept)

    def refreshed(self, item: Item) -> Item:
        """As it is now, after a change or a `catch_up`."""
        value = item.address.read(self._timeline.machine) if item.address else item.value
        return item._replace(value=None if value is MISSING else value)

    def gauges(self) -> list[Gauge]:
        return self._timeline.gauges.read()

    def output(self) -> list[str]:
        """The yields up to where the run stands."""
        return self._timeline.sandbox.output.until(self.instructions)

    def printed(self, most: int) -> list[Printed]:
        """The latest yields and lines of logpoints, up to where the run stands."""
        return printed(self._timeline, self.breakpoints, most)

    def decisions(self) -> list[Decision]:
        return self._timeline.sandbox.decisions.until(self.instructions)

    def marks(self) -> Marks:
        return Marks(self._timeline, self.breakpoints)
