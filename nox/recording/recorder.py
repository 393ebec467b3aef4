"""Stands between a sandbox and the world: answers from the journal while it has any, and else adds
the world's answers to it."""

import math
from collections.abc import Callable

from nox.engine.bundle import Bundle
from nox.engine.ending import Ending, Failure
from nox.engine.execution import Event, Execution, Refused
from nox.engine.program import CompileError
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.operations.budget import Budget
from nox.recording import calls
from nox.recording.calls import SEARCH, TIME_LIMITS
from nox.recording.ceilings import Ceilings
from nox.recording.journal import (
    ENDS_HERE,
    Entry,
    Journal,
    RecordingError,
    digest,
    diverged,
    failed_change,
)
from nox.recording.stored import RecordedRun, Recording, new_recording
from nox.tasks import Task
from nox.vm.events import Interrupted, Trip, guard_fault
from nox.vm.limits import LIMITS, Limits

_Ask = Callable[[Trip], Task[float]]  # The host's new limit. It raises `Refused` if there is none.

_SLOWEST_REPLAY = 20  # Times the recorded run, on top of its time limit.


class Recorder:
    def __init__(
        self,
        budget: Budget,
        bundle: Bundle,
        limits: Limits,
        rule_uses: dict[str, int],
        *,
        is_wanted: bool,
    ) -> None:
        """A recording kept only in case of a `Deferred` gets less room than one that is wanted."""
        meter, share = budget.meter, 1 if is_wanted else 1 / 4
        self.journal = Journal(lambda: meter.limits["max_memory"] * share)
        self.ceilings = Ceilings(meter, Limits())
        self.call_entry: Entry | None = None  # Of the host call that is being made.
        self.repeats_yields = False
        self._budget, self._engine, self._clock = budget, budget.engine, budget.clock
        self._bundle = bundle
        self._first_limits = limits
        self._rule_uses = rule_uses
        self._is_wanted = is_wanted
        self._is_cut_off = False  # By a ceiling, before it had caught up with its recording.
        self._arguments = "{}"
        self._loaded: RecordedRun | None = None
        self._present: Entry = {}  # The clocks, while the run is in its past.
        self._ending: Entry | None = None
        self._answered: Entry | None = None  # A call whose answer the script has yet to receive.
        self._clock.journal = self.journal

    def resume(self, run: RecordedRun, chosen: Limits) -> None:
        """Start at the beginning of a recorded run, under the limits that this host has chosen."""
        self._load(run)
        self._first_limits, self.ceilings = run.limits, Ceilings(self._budget.meter, chosen)
        self._clock.counts_replay = bool(self.ceilings)
        for kind in LIMITS:
            is_off = kind in TIME_LIMITS or not getattr(run.limits, kind)  # Time is, until later.
            self.ceilings.follow(kind, math.inf if is_off else getattr(run.limits, kind))

    def replay(self, run: RecordedRun) -> None:
        """As `resume`, but the run says all that it said, and never goes beyond its recording."""
        self._load(run)
        self.repeats_yields = self.journal.is_sealed = True
        self.journal.is_cut_short = run.recording.is_deferred

    def _load(self, run: RecordedRun) -> None:
        document, journal = run.recording.to_json(), self.journal
        for name in ("calls", "clock", "extensions", "stops", "yields", "digest"):
            setattr(journal, name, document[name])
        journal.changes = document.get("changes", [])
        self._loaded, self._ending, self._present = run, document["ending"], document["clocks"]
        self._arguments = document["arguments"]
        journal.is_sealed = self._ending is not None
        made = calls.single_calls(journal.calls)
        journal.size = sum(len(each.get("text") or each.get("json", "")) for each in made)
        most = self._present["limits"]["max_time"] or math.inf
        journal.replay_seconds = most + _SLOWEST_REPLAY * self._present["elapsed"]
        self._rule_uses.update(document["rule_uses"])
        self._clock.entropy, self._clock.is_in_past = document["entropy"], True

    @property
    def sees_every_slice(self) -> bool:
        """Whether it must, to note where the run is stopped or to stop it there again."""
        return self._is_wanted or self._loaded is not None

    def go_to_past(self) -> None:
        if not self._clock.is_in_past:
            self._present = self._clocks()
            self._clock.is_in_past = True

    def return_to_present(self) -> None:
        """Have the clocks go on from where they stood."""
        clock, present = self._clock, self._present
        if not clock.is_in_past or self.journal.is_sealed:
            return
        self.journal.require_all_read()
        clock.is_in_past, clock.helper_cpu, clock.logical_ms = False, 0, present["logical_ms"]
        clock.wall.set(present["elapsed"])
        clock.cpu.set(present["cpu"])
        for kind, limit in present["limits"].items():
            self.ceilings.follow(kind, limit or math.inf)

    def advance(self, budget: int) -> Task[Event]:
        engine, stop = self._engine, self.journal.coming_stop
        self._answered = None
        if engine.is_over:
            return None
        if self.journal.changes:
            budget = yield from self._make_changes(budget)
        if stop:
            budget = min(budget, stop["instructions"] - self._instructions)
            if budget <= 0:
                if stop.get("error", {}).get("type") == ErrorType.DEFERRED:
                    return self._catch_up()
                self.journal.cursor.stops += 1
                if "guard" in stop:
                    raise calls.recorded_refusal(stop["guard"], self.ceilings)
                raise calls.recorded_fault(stop["error"])
        try:
            return (yield from engine.ask(Execution.advance, budget))
        finally:
            self._note_interruption(engine.ending())

    def call(
        self,
        call: HostCall,
        perform: Callable[[HostCall], Task[Value]],
        emit: Callable[[str], Task[None]],
    ) -> Task[Value]:
        journal, asked = self.journal, calls.described(call)
        entries, cursor = journal.calls, journal.cursor.calls
        coming = [entry["operation"] for entry in entries[cursor : cursor + 1]]
        if call.operation == SEARCH and self._clock.is_in_past and coming != [SEARCH]:
            # An earlier Nox made some searches at once that are now handed over.
            return (yield from perform(call))
        if entry := journal.next_call(asked):
            answer = yield from calls.replayed(call, entry, self._budget, self.ceilings, emit)
        else:
            self.return_to_present()
            self.call_entry = asked
            try:
                answer = yield from calls.recorded(
                    perform(call), asked, journal, self._budget, self.ceilings
                )
            finally:
                self.call_entry = None
        self._answered = entries[-1] if entries else None
        return answer

    def lift_ceiling(self, trip: Trip, ask: _Ask, *, is_in_call: bool) -> Task[None]:
        """The recorded run did not trip here, so only a refusal is kept, as with time."""
        try:
            self.ceilings.lift(trip.kind, (yield from ask(trip)))
        except Refused as refusal:
            if self._clock.is_in_past:
                self._is_cut_off = True  # A handler would take it off its recorded path.
                raise guard_fault(trip, refusal.reason, Interrupted) from None
            if not is_in_call:
                self._add_stop(guard=calls.guard_entry(refusal))
            raise

    def extend(self, trip: Trip, ask: _Ask) -> Task[None]:
        """Time runs out at no set place, so only where that ended the run is kept."""
        is_of_time = trip.kind in TIME_LIMITS
        if not is_of_time and (answer := self.journal.next_extension(trip.kind)):
            if answer["new_limit"] is None:
                raise Refused(trip, answer["reason"])
            self.ceilings.follow(trip.kind, int(answer["new_limit"]))
            return
        self.return_to_present()
        try:
            new_limit = yield from ask(trip)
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
        self._budget.meter.extend(trip.kind, new_limit)

    def note_misfit(self, problem: CompileError | Fault | Trip) -> None:
        """The run cannot start. If the recording is at fault, that is a `RecordingError`."""
        if self._loaded:
            self._loaded.blame(problem)

    def note_arguments(self, text: str | None) -> None:
        """None stands for more than the journal has room for."""
        if self._loaded:
            return
        if text is None:
            self.journal.could_keep(math.inf)
        self._arguments = text or "{}"

    def note_yield(self, text: str) -> bool:
        """Whether the host is to be given it."""
        if self.call_entry is not None:
            self.call_entry.setdefault("yields", []).append(text)
        return self.journal.note_yield(text) or self.repeats_yields

    def note_decision(self, decision: Entry) -> None:
        if self.call_entry is not None:
            self.call_entry.setdefault("decisions", []).append(decision)

    def conclude(self, ending: Ending) -> Recording | None:
        """Raises `RecordingError` if a replayed run has not ended as it first did."""
        if self._is_cut_off:
            return None
        if self._answered:
            self._note_interruption(ending)
        if isinstance(ending, Failure):
            fault = ending.fault
            summary: Entry = {"error": str(fault.type), "result": None}
            how = f"with {fault.type}: {fault.message.rstrip('.')}"
            is_from_outside = fault.type is ErrorType.CANCELLED or "worker" in fault.details
        else:
            summary = {
                "error": None,
                "result": None if ending.text is None else digest(ending.text),
            }
            how, is_from_outside = "otherwise", False
        if self._clock.is_in_past and not is_from_outside:
            if summary != self._ending:
                raise diverged(f"it ends {how}")
            self.journal.require_all_read()
        return self._recording(summary) if self._is_wanted and not self.journal.is_lost else None

    def _make_changes(self, budget: int) -> Task[int]:
        """Those that are due. Gives a budget that does not run past the next."""
        journal, engine = self.journal, self._engine
        while change := journal.take_change(self._instructions, engine.has_tripped):
            facts = change["frame"], change["text"], change["now"]
            if problem := (yield from engine.ask(Execution.change, *facts)):
                raise failed_change(change, problem)
        if change := journal.coming_change:
            return min(budget, max(int(change["instructions"]) - self._instructions, 1))
        return budget

    def _note_interruption(self, ending: Ending | None) -> None:
        if isinstance(ending, Failure) and isinstance(ending.fault, Interrupted):
            self._add_stop(error=calls.fault_entry(ending.fault))

    @property
    def _instructions(self) -> int:
        return int(self._budget.meter.used["max_instructions"])

    def _add_stop(self, **cause: Entry) -> None:
        if self._clock.is_in_past:
            return
        if self._answered:  # No instruction count lies between a call and its result.
            calls.replace_answer(self._answered, cause)
        else:
            self.journal.add_stop({"instructions": self._instructions, **cause})
        self._answered = None

    def _clocks(self) -> Entry:
        clock, limits = self._clock, self.ceilings.recorded()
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

    def defer(self, fault: Fault, subject: str) -> Recording:
        """Time runs out at no set place, so the place is kept, for asking there again."""
        if subject in TIME_LIMITS and not self._clock.is_in_past:
            stop = {"instructions": self._instructions, "error": calls.fault_entry(fault)}
            self.journal.add_stop(stop)
        return self._recording(None)

    def _catch_up(self) -> Event:
        """With the place where the run was deferred for want of time."""
        if self.journal.is_sealed:
            raise RecordingError(ENDS_HERE)
        del self.journal.stops[self.journal.cursor.stops]
        self.return_to_present()
        return None

    def _recording(self, ending: Entry | None) -> Recording:
        """Of a run that has ended so, or with None of one that is deferred."""
        journal = self.journal
        added: dict[str, object] = {"changes": journal.changes} if journal.changes else {}
        if any(plugin._is_tools for plugin in self._bundle.plugins):
            from nox.recording.tools import signatures_used

            added |= {"tools": used} if (used := signatures_used(self._bundle, journal)) else {}
        return new_recording(
            sources=self._bundle.sources(),
            plugins=[plugin.name for plugin in self._bundle.plugins if not plugin._is_tools],
            arguments=self._arguments,
            limits={name: getattr(self._first_limits, name) for name in LIMITS},
            seed=self._clock.seed,
            entropy=self._clock.entropy,
            calls=journal.calls,
            clock=journal.clock,
            extensions=journal.extensions,
            stops=journal.stops,
            yields=journal.yields,
            digest=journal.digest,
            rule_uses=self._rule_uses,
            clocks=self._clocks(),
            ending=ending,
            **added,
        )
