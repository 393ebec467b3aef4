"""What a run has said and been told, each with the instruction count at which it happened."""

from __future__ import annotations

from bisect import bisect_right
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from nox.engine.bundle import Bundle
from nox.engine.execution import Execution, Refused
from nox.engine.program import Compiled
from nox.host.needs import AskPermission, AskResource, Postponed
from nox.host.sandbox import Sandbox
from nox.host.settings import Settings
from nox.library.registry import PARALLEL, HostCall
from nox.permissions.answers import Decided, Deferred
from nox.recording.calls import SEARCH
from nox.recording.journal import Entry, RecordingError
from nox.recording.recorder import Recorder
from nox.syntax.source import Location
from nox.tasks import Task
from nox.vm.limits import LIMITS

if TYPE_CHECKING:
    from nox.vm.events import Trip

_Entry = TypeVar("_Entry")


class Decision(NamedTuple):
    """The answer to a permission request or to a tripped guard."""

    subject: str  # A capability, or the name of a limit.
    resource: str  # What was asked for, or what the limit was raised to or stayed at.
    is_allowed: bool
    reason: str  # Why it was refused, or else who allowed it. It may be empty.
    location: Location


class Log(Generic[_Entry]):
    def __init__(self) -> None:
        self.entries: list[_Entry] = []
        self.counts: list[int] = []

    def add(self, count: int, entry: _Entry) -> None:
        self.entries.append(entry)
        self.counts.append(count)

    def until(self, count: int) -> list[_Entry]:
        return self.entries[: self.count_until(count)]

    def count_until(self, count: int) -> int:
        return bisect_right(self.counts, count)

    def keep(self, number: int) -> None:
        del self.entries[number:], self.counts[number:]


class WatchedSandbox(Sandbox):
    """Logs each thing the first time that it happens, and tells the host nothing twice."""

    engine: Execution
    recorder: Recorder

    def __init__(self, program: Compiled, settings: Settings) -> None:
        super().__init__(Bundle.of(program), settings)
        self.machine = self.engine.machine
        self.output: Log[str] = Log()
        self.decisions: Log[Decision] = Log()
        self.call_began = 0  # The instruction count before the latest host call.
        self.is_call_open = False  # Whether that call was left with no outcome.
        self.requests: Log[str] = Log()  # Each call to the outside.
        self.why_not_wait = ""  # Why the latest question could not be put off.
        self.raised: dict[str, float] = {}  # The highest that each extended limit has been.
        self._calls_logged = 0
        self._trips_logged: set[tuple[str, float]] = set()
        self.record().repeats_yields = True

    @property
    def instructions(self) -> int:
        return int(self.meter.used["max_instructions"])

    @property
    def location(self) -> Location:
        return self.machine.frame.location

    def emit(self, text: str) -> Task[None]:
        if self.recorder.journal.cursor.yields < len(self.output.entries):
            self.recorder.note_yield(text)
            return
        self.output.add(self.instructions, text)
        yield from super().emit(text)

    def call_host(self, call: HostCall) -> Task[None]:
        location, journal = self.location, self.recorder.journal
        self.call_began = self.instructions - 1
        try:
            yield from super().call_host(call)
        except (Postponed, RecordingError):
            self.is_call_open = True
            raise
        finally:
            for entry in journal.calls[self._calls_logged : journal.cursor.calls]:
                if entry["operation"] != SEARCH:
                    self.requests.add(self.call_began, _request_text(entry))
                for each in entry.get("decisions", ()):
                    is_allowed, reason = not each["refusal"], each["refusal"] or each["by"]
                    self._log(each["capability"], each["resource"], is_allowed, reason, location)
            self._calls_logged = max(self._calls_logged, journal.cursor.calls)

    def forget_future(self) -> None:
        cursor, now = self.recorder.journal.cursor, self.instructions
        self.output.keep(cursor.yields)
        self.decisions.keep(self.decisions.count_until(now))
        self.requests.keep(self.requests.count_until(now - 1))
        self._calls_logged = cursor.calls
        limits = self.meter.limits
        self._trips_logged = {each for each in self._trips_logged if each[1] < limits[each[0]]}

    def extend(self, trip: Trip) -> Task[None]:
        try:
            yield from super().extend(trip)
        except Refused as refusal:
            self._log_trip(trip, refusal.reason or "")
            raise
        self._log_trip(trip, "")
        self.raised[trip.kind] = max(self.raised.get(trip.kind, 0), self.meter.limits[trip.kind])

    def _ask(self, need: AskPermission | AskResource) -> Task[Decided]:
        """Putting a question off must not deny it, so one that cannot wait is asked again."""
        self.why_not_wait = self._obstacle_to_waiting(need)
        while self.why_not_wait:
            with self.clock.paused():
                decided = Decided.of((yield need))
            self.clock.check_interrupted()
            if not isinstance(decided.answer, Deferred):
                return decided
        return (yield from super()._ask(need))

    def _obstacle_to_waiting(self, need: AskPermission | AskResource) -> str:
        """A call that waits is made again from its start, so it must have done nothing yet."""
        so_far = self.recorder.call_entry or {}
        is_one_call = so_far.get("operation") != PARALLEL  # Or else those made so far are kept.
        has_begun = is_one_call and ("decisions" in so_far or "yields" in so_far)
        if self._is_in_call and (has_begun or isinstance(need, AskResource)):
            return "a call to the outside is under way"
        return "the run's past was not kept" if self.recorder.journal.is_lost else ""

    def _log_trip(self, trip: Trip, reason: str) -> None:
        if (trip.kind, trip.limit) not in self._trips_logged:
            self._trips_logged.add((trip.kind, trip.limit))
            limit = self.meter.limits[trip.kind]
            shown = LIMITS[trip.kind].unit.show(limit)
            self._log(trip.kind, shown, limit > trip.limit, reason, self.location)

    def _log(
        self, subject: str, resource: str, is_allowed: bool, reason: str, location: Location
    ) -> None:
        self.decisions.add(
            self.instructions, Decision(subject, resource, is_allowed, reason, location)
        )


def _request_text(entry: Entry) -> str:
    decisions = entry.get("decisions")
    if not decisions:
        return str(entry["operation"])
    others = len(entry.get("parts", ())) - 1
    more = f", and {others} more" * (others > 0)
    return f"{decisions[0]['capability']} {decisions[0]['resource']}{more}"
