"""Stands between a sandbox and the world: answers from the journal while it has any, and else adds
the world's answers to it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from nox.analysis.model import Function
from nox.host.json_text import as_json_text
from nox.host.needs import Refused, Task
from nox.host.recording import calls
from nox.host.recording.calls import TIME_LIMITS
from nox.host.recording.ceilings import Ceilings
from nox.host.recording.journal import Entry, Journal, digest, diverged
from nox.host.recording.stored import Recording, new_recording
from nox.host.results import Result
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.vm.events import Event, Failed, Interrupted, Trip, guard_fault
from nox.vm.limits import LIMITS, Limits

if TYPE_CHECKING:
    from nox.host.permissions.requests import PermissionRequest, ResourceRequest
    from nox.host.sandbox import Sandbox

_SLOWEST_REPLAY = 20  # Times the recorded run, on top of its time limit.


class Recorder:
    def __init__(self, sandbox: Sandbox, *, is_wanted: bool = True) -> None:
        """A recording kept only in case of a `Deferred` gets less room than one that is wanted."""
        meter, share = sandbox.meter, 1 if is_wanted else 1 / 4
        self.journal = Journal(lambda: meter.limits["max_memory"] * share)
        self.call_entry: Entry | None = None  # Of the host call that is being made.
        self.repeats_yields = False
        self.ceilings = Ceilings(meter, Limits())
        self._first_limits = sandbox.settings.limits
        self._is_cut_off = False  # By a ceiling, before it had caught up with its recording.
        self._sandbox = sandbox
        self._is_wanted = is_wanted
        self._arguments = "{}"
        self._present: Entry = {}  # The clocks, while the run is in its past.
        self._ending: Entry | None = None
        self._answered: Entry | None = None  # A call whose answer the script has yet to receive.
        sandbox.recorder = self
        sandbox.timekeeper.journal = self.journal

    def load(self, recording: Recording) -> None:
        """Put a sandbox that has not started at the beginning of a recorded run."""
        document, sandbox, journal = recording.to_json(), self._sandbox, self.journal
        for name in ("calls", "clock", "extensions", "stops", "yields", "digest"):
            setattr(journal, name, document[name])
        self._ending, self._present = document["ending"], document["clocks"]
        journal.is_sealed = self._ending is not None
        journal.size = sum(len(each.get("text") or each.get("json", "")) for each in journal.calls)
        most = self._present["limits"]["max_time"] or math.inf
        journal.replay_seconds = most + _SLOWEST_REPLAY * self._present["elapsed"]
        sandbox.rule_uses.update(document["rule_uses"])
        sandbox.timekeeper.entropy = document["entropy"]
        sandbox.timekeeper.is_in_past = True

    def resume(self, recording: Recording, recorded: Limits, chosen: Limits) -> None:
        """As `load`, under the limits that the resuming host has chosen."""
        self.load(recording)
        self._first_limits, self.ceilings = recorded, Ceilings(self._sandbox.meter, chosen)
        self._sandbox.timekeeper.counts_replay = bool(self.ceilings)
        for kind in LIMITS:
            is_off = kind in TIME_LIMITS or not getattr(recorded, kind)  # Time is off until later.
            self.ceilings.follow(kind, math.inf if is_off else getattr(recorded, kind))

    def replay(self, recording: Recording) -> None:
        """As `load`, but the run says all that it said, and never goes beyond its recording."""
        self.load(recording)
        self.repeats_yields = self.journal.is_sealed = True
        self.journal.is_cut_short = recording.is_deferred

    def go_to_past(self) -> None:
        if not self._sandbox.timekeeper.is_in_past:
            self._present = self._clocks()
            self._sandbox.timekeeper.is_in_past = True

    def return_to_present(self) -> None:
        """Have the clocks go on from where they stood."""
        clock, present = self._sandbox.timekeeper, self._present
        if not clock.is_in_past or self.journal.is_sealed:
            return
        self.journal.require_all_read()
        clock.is_in_past, clock.helper_cpu, clock.logical_ms = False, 0, present["logical_ms"]
        clock.wall.set(present["elapsed"])
        clock.cpu.set(present["cpu"])
        for kind, limit in present["limits"].items():
            self.ceilings.follow(kind, limit or math.inf)

    def run_machine(self, budget: int) -> Event:
        machine, stop = self._sandbox.machine, self.journal.coming_stop
        self._answered = None
        if stop and not machine.outcome:
            budget = min(budget, stop["instructions"] - self._instructions)
            if budget <= 0:
                self.journal.cursor.stops += 1
                if "guard" in stop:
                    raise calls.recorded_refusal(stop["guard"], self.ceilings)
                raise calls.recorded_fault(stop["error"])
        was_over, event = machine.outcome, machine.run(budget)
        if isinstance(event, Failed) and isinstance(event.fault, Interrupted) and not was_over:
            self._add_stop(error=calls.fault_entry(event.fault))
        return event

    def call(self, call: HostCall) -> Task[Value]:
        recorded = self.journal.calls
        answer = yield from calls.journaled(self._sandbox, self, call)
        self._answered = recorded[-1] if recorded else None
        return answer

    def lift_ceiling(self, trip: Trip, *, is_in_call: bool) -> Task[None]:
        """The recorded run did not trip here, so only a refusal is kept, as with time."""
        try:
            self.ceilings.lift(trip.kind, (yield from self._sandbox.new_limit(trip)))
        except Refused as refusal:
            if self._sandbox.timekeeper.is_in_past:
                self._is_cut_off = True  # A handler would take it off its recorded path.
                raise guard_fault(trip, refusal.reason, Interrupted) from None
            if not is_in_call:
                self._add_stop(guard=calls.guard_entry(refusal))
            raise

    def extension(self, trip: Trip) -> Task[None]:
        """Time runs out at no set place, so only where that ended the run is kept."""
        is_of_time = trip.kind in TIME_LIMITS
        if not is_of_time and (answer := self.journal.next_extension(trip.kind)):
            if answer["new_limit"] is None:
                raise Refused(trip, answer["reason"])
            self.ceilings.follow(trip.kind, int(answer["new_limit"]))
            return
        self.return_to_present()
        try:
            new_limit = yield from self._sandbox.new_limit(trip)
        except Interrupted as fault:
            self._add_stop(error=calls.fault_entry(fault))
            raise
        except Refused as refusal:
            if is_of_time:
                self._add_stop(guard=calls.guard_entry(refusal))
            else:
                self.journal.add_extension(trip.kind, {"new_limit": None, "reason": refusal.reason})
            raise
        if not is_of_time:
            self.journal.add_extension(trip.kind, {"new_limit": new_limit, "reason": None})
        self._sandbox.meter.extend(trip.kind, new_limit)

    def note_arguments(self, main: Function, bound: dict[int, Value], size: int) -> None:
        named = {main.parameters[position].name: value for position, value in bound.items()}
        if named and self.journal.could_keep(size):
            self._arguments = as_json_text(named)

    def note_yield(self, text: str) -> bool:
        """Whether the host is to be given it."""
        if self.call_entry is not None:
            self.call_entry.setdefault("yields", []).append(text)
        return self.journal.note_yield(text) or self.repeats_yields

    def note_decision(self, decision: Entry) -> None:
        if self.call_entry is not None:
            self.call_entry.setdefault("decisions", []).append(decision)

    def postpone(self, request: PermissionRequest | ResourceRequest) -> Result:
        subject = getattr(request, "kind", None) or getattr(request, "capability", "")
        fault = Fault(ErrorType.DEFERRED, f"The run is waiting for a decision on {subject}.")
        result = self._sandbox.result(Failed(fault))
        result.request, result.recording = request, self._recording(None)
        return result

    def conclude(self, result: Result) -> Result:
        """Raises `RecordingError` if a replayed run has not ended as it first did."""
        if self._is_cut_off:
            return result
        error, outcome = result.error, self._sandbox.machine.outcome
        if (
            self._answered
            and isinstance(outcome, Failed)
            and isinstance(outcome.fault, Interrupted)
        ):
            self._add_stop(error=calls.fault_entry(outcome.fault))
        ending = {
            "error": error and error.type,
            "result": None if result.value is None else digest(result.value),
        }
        if self._sandbox.timekeeper.is_in_past and not (error and error.is_cancelled):
            if ending != self._ending:
                how = f"with {error.type}: {error.message.rstrip('.')}" if error else "otherwise"
                raise diverged(f"it ends {how}")
            self.journal.require_all_read()
        if self._is_wanted and not self.journal.is_lost:
            result.recording = self._recording(ending)
        return result

    @property
    def _instructions(self) -> int:
        return int(self._sandbox.meter.used["max_instructions"])

    def _add_stop(self, **cause: Entry) -> None:
        if self._sandbox.timekeeper.is_in_past:
            return
        if self._answered:  # No instruction count lies between a call and its result.
            calls.replace_answer(self._answered, cause)
        else:
            self.journal.add_stop({"instructions": self._instructions, **cause})
        self._answered = None

    def _clocks(self) -> Entry:
        clock, limits = self._sandbox.timekeeper, self.ceilings.recorded()
        if clock.is_in_past:
            return self._present
        return {
            "elapsed": clock.elapsed(),
            "cpu": clock.cpu_elapsed(),
            "logical_ms": clock.logical_ms,
            "limits": {
                kind: 0 if math.isinf(limits[kind]) else limits[kind] for kind in TIME_LIMITS
            },
        }

    def _recording(self, ending: Entry | None) -> Recording:
        sandbox, journal = self._sandbox, self.journal
        return new_recording(
            sources=sandbox.program.sources(),
            plugins=[plugin.name for plugin in sandbox.program.plugins],
            arguments=self._arguments,
            limits={name: getattr(self._first_limits, name) for name in LIMITS},
            seed=sandbox.timekeeper.seed,
            entropy=sandbox.timekeeper.entropy,
            calls=journal.calls,
            clock=journal.clock,
            extensions=journal.extensions,
            stops=journal.stops,
            yields=journal.yields,
            digest=journal.digest,
            rule_uses=sandbox.rule_uses,
            clocks=self._clocks(),
            ending=ending,
        )
