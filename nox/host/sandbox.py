"""One run of one program: joins an engine to the gate, the operations and the recorder.

It answers the engine's events in the same way whether that is in this process or in a worker.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Self

from nox.engine.bundle import Bundle
from nox.engine.ending import Ending, Failure
from nox.engine.execution import (
    TIME_FOR_HOST_CODE,
    TIME_TO_WAIT,
    Engine,
    Event,
    Execution,
    Refused,
    is_quick_to_link,
)
from nox.engine.program import CompileError
from nox.host.needs import AskPermission, AskResource, Emit, Postponed
from nox.host.results import Result, Usage, not_started, result_of
from nox.host.settings import Settings
from nox.library.errors import ErrorType, Fault, let_go
from nox.library.registry import PARALLEL, HostCall
from nox.library.types import Value
from nox.operations.budget import Budget
from nox.operations.timekeeper import Timekeeper
from nox.tasks import Task
from nox.vm.events import Interrupted, NeedsHost, Trip, Yielded
from nox.vm.limits import LIMITS

if TYPE_CHECKING:
    from nox.permissions.answers import Decided
    from nox.permissions.gate import Gate
    from nox.recording.matching import Matcher
    from nox.recording.recorder import Recorder

_QUICK_TO_COMPILE = 2_000  # Characters, which take a few milliseconds.


def is_quick_to_open(bundle: Bundle, settings: Settings) -> bool:
    """Whether an event loop may be kept waiting while a sandbox is made for it."""
    if settings.workers:
        return True
    if bundle.compiled:
        return is_quick_to_link(bundle.compiled, settings)
    return not bundle.is_settled and len(bundle.origin.entry.content) < _QUICK_TO_COMPILE


class Sandbox:
    def __init__(
        self, bundle: Bundle, settings: Settings, kind: type[Execution] = Execution
    ) -> None:
        """Raises `CompileError`, unless that is left to a worker and so to `load`."""
        self.bundle = bundle
        self.settings = settings
        self.clock = Timekeeper(settings.cancel, settings.seed)
        self.engine: Engine
        if settings.workers:
            from nox.workers.remote import RemoteEngine

            self.engine = RemoteEngine(
                settings.workers, kind, bundle, settings, self.clock, self._extend_late
            )
        else:
            self.engine = kind(bundle, settings, self.clock)
        self.meter = self.engine.meter
        self.budget = Budget(
            self.engine, self.clock, self.extend, shares_thread=settings.shares_thread
        )
        self.recorder: Recorder | None = None
        self._matcher: Matcher | None = None
        self.yields: list[str] = []
        self._rule_uses: dict[str, int] = {}  # How often each allow rule has been used.
        self._load_time = 0.0
        self._is_in_call = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.close()
        self.budget.close()

    def record(self, *, is_wanted: bool = True) -> Recorder:
        """Before the start. One that is not wanted is kept only in case of a `Deferred`."""
        from nox.recording.recorder import Recorder

        self.recorder = Recorder(
            self.budget, self.bundle, self.settings.limits, self._rule_uses, is_wanted=is_wanted
        )
        return self.recorder

    def answer_from(self, matcher: Matcher) -> None:
        """Before the start. It stands in for the world, behind the recorder if there is one."""
        self._matcher = matcher
        matcher.attach(self.budget, self.emit, self._note_decision)

    def load(self) -> Task[None]:
        """Have a worker compile it, on the run's time. Raises `CompileError` or `Interrupted`."""
        self.clock.restart(self._load_time)
        yield from self.engine.load()
        self._load_time = self.clock.wall.elapsed()

    def run(self, arguments: Mapping[str, object]) -> Task[Result]:
        """Run `main`."""
        return (yield from self.prepare(arguments, may_run_on=True)) or (yield from self.finish())

    def call(self, function: int) -> Task[Result]:
        """Initialise the globals, then run one function of the program."""
        try:
            yield from self.engine.ask(Execution.start_function, function)
        except (CompileError, Fault) as problem:
            return not_started(problem)
        return (yield from self.finish())

    def prepare(
        self, arguments: Mapping[str, object], *, may_run_on: bool = False
    ) -> Task[Result | None]:
        """Make ready to run `main`. Gives a result only if it cannot start."""
        recorder = self.recorder
        self.clock.restart(self._load_time)
        room = recorder.journal.room() if recorder else 0
        may_run_on &= not (recorder and recorder.sees_every_slice)
        try:
            kept = yield from self.engine.start_main(arguments, room, may_run_on=may_run_on)
        except (CompileError, Fault, Trip) as problem:
            if recorder:
                recorder.note_misfit(problem)
            lost = self.engine.ending()
            return self.result(lost) if lost else not_started(problem)
        if recorder:
            recorder.note_arguments(kept)
        return None

    def finish(self) -> Task[Result]:
        """Run what has been started to its end."""
        try:
            while not self.engine.is_over:
                event = yield from self.advance(self.engine.slice)
                if not (self.engine.is_over or isinstance(event, Yielded)):
                    yield None
        except Postponed as postponed:
            return (yield from self._postpone(postponed))
        return self.conclude()

    def conclude(self) -> Result:
        """Raises `RecordingError` if a replayed run has not ended as it first did."""
        ending = self.engine.ending()
        assert ending is not None
        result = self.result(ending)
        result.recording = self.recorder.conclude(ending) if self.recorder else None
        return result

    def result(self, ending: Ending) -> Result:
        used = self.meter.used
        usage = Usage(
            int(used["max_instructions"]),
            round(self.clock.wall.elapsed() * 1000, 3),
            int(used["max_depth"]),
            int(used["max_host_calls"]),
            self.engine.compiled_instructions,
        )
        return result_of(ending, self.yields, usage)

    def advance(self, budget: int) -> Task[Event]:
        """Run one slice and answer its event, which leaves the engine waiting for nothing."""
        recorder, engine = self.recorder, self.engine
        event: Event = None
        with suppress(Interrupted):  # Only a worker that is lost cannot be told, and that ends it.
            try:
                event = yield from (
                    recorder.advance(budget) if recorder else engine.ask(Execution.advance, budget)
                )
                match event:
                    case Yielded():
                        yield from self.emit(event.text)
                    case NeedsHost():
                        yield from self.call_host(event.call)
                    case Trip():
                        yield from self.extend(event)
            except Refused as refusal:
                let_go(refusal)
                yield from engine.ask(Execution.refuse, refusal.trip, refusal.reason)
            except Fault as fault:
                let_go(fault)
                yield from engine.ask(Execution.raise_fault, fault)
        return None if engine.is_over else event

    def emit(self, text: str) -> Task[None]:
        """Hand an output, already counted, to the host."""
        if self.recorder and not self.recorder.note_yield(text):
            return
        if self.settings.keeps_yields:
            self.yields.append(text)
        self.engine.stand_by(TIME_FOR_HOST_CODE)
        with self.clock.paused():
            yield Emit(text)

    def call_host(self, call: HostCall) -> Task[None]:
        if call.operation == PARALLEL:
            return (yield from self._call_in_parallel(call))
        answer: Value = call
        self._is_in_call = True
        try:
            while type(answer) is HostCall:
                if self.recorder:
                    answer = yield from self.recorder.call(answer, self._perform, self.emit)
                else:
                    answer = yield from self._perform(answer)
        finally:
            self._is_in_call = False
        yield from self.budget.ask(Execution.answer, answer)

    def extend(self, trip: Trip) -> Task[None]:
        """Raise a limit that has tripped, or raise `Refused`."""
        recorder = self.recorder
        if recorder and recorder.ceilings.binds(trip.kind):
            yield from recorder.lift_ceiling(trip, self._new_limit, is_in_call=self._is_in_call)
        elif recorder and not self._is_in_call:
            yield from recorder.extend(trip, self._new_limit)
        else:
            self.meter.extend(trip.kind, (yield from self._new_limit(trip)))

    @cached_property
    def _gate(self) -> Gate:
        from nox.permissions.gate import Gate

        return Gate(
            self.settings.policy,
            self.settings.audit_log,
            lambda request: self._ask(AskPermission(request)),
            self._note_decision,
            self._rule_uses,
            lambda: self.engine.location,
            {rule for each in self.bundle.plugins for rule in getattr(each, "protections", ())},
        )

    def _note_decision(self, decision: dict[str, object]) -> None:
        if self.recorder:
            self.recorder.note_decision(decision)

    def _call_in_parallel(self, call: HostCall) -> Task[None]:
        from nox.host.parallel import Parallel

        parallel = Parallel(call, self.budget, self._perform)
        self._is_in_call = True
        try:
            yield from parallel.make_calls(self.recorder, self.emit)
        finally:
            self._is_in_call = False
        yield from parallel.deliver()

    def _perform(self, call: HostCall, share: Budget | None = None) -> Task[Value]:
        """A call that overlaps with others has a `share` of the budget."""
        budget = share or self.budget
        if self._matcher:
            return self._matcher.answer(call, budget, self._carry_out)
        return self._carry_out(call, budget)

    def _carry_out(self, call: HostCall, budget: Budget) -> Task[Value]:
        if call.plugin is None:
            from nox.operations.dispatch import perform

            if (workers := self.settings.workers) and not workers.is_size_chosen:
                self.engine.stand_by(TIME_TO_WAIT)
            return perform(self._gate, budget, call)
        from nox.plugins.calling import call_plugin

        self.engine.stand_by(TIME_FOR_HOST_CODE)
        return call_plugin(self._gate, budget, self.emit, call)

    def _postpone(self, postponed: Postponed) -> Task[Result]:
        assert self.recorder is not None
        request = postponed.request
        subject = getattr(request, "kind", None) or getattr(request, "capability", "")
        standing = Failure(
            Fault(ErrorType.DEFERRED, f"The run is waiting for a decision on {subject}.")
        )
        with suppress(Interrupted):
            standing = yield from self.engine.ask(Execution.standing, standing.fault)
        result = self.result(standing)
        result.request, result.recording = request, self.recorder.defer(standing.fault, subject)
        return result

    def _extend_late(self, trip: Trip) -> Task[None]:
        """A worker that is late is in the middle of a step, as a run is during a call."""
        was_in_call, self._is_in_call = self._is_in_call, True
        try:
            yield from self.extend(trip)
        finally:
            self._is_in_call = was_in_call

    def _ask(self, need: AskPermission | AskResource) -> Task[Decided]:
        from nox.permissions.answers import Decided, Deferred, Denied

        self.engine.stand_by(TIME_TO_WAIT)
        with self.clock.paused():
            decided = Decided.of((yield need))
        self.clock.check_interrupted()
        if not isinstance(decided.answer, Deferred):
            return decided
        if self._is_in_call and isinstance(need, AskResource):
            obstacle = "a call to the outside is under way"
        elif not self.recorder:
            obstacle = "it is not being recorded"
        elif self.recorder.journal.is_lost:
            obstacle = "it has read more than its recording may hold"
        else:
            raise Postponed(need.request)
        return Decided(Denied(f"the run cannot be deferred, because {obstacle}"), decided.by)

    def _new_limit(self, trip: Trip) -> Task[float]:
        """The host's answer to a trip. Raises `Refused` if that is no."""
        from nox.permissions.answers import Denied, Extended
        from nox.permissions.requests import ResourceRequest

        if self.engine.has_tripped:  # Grace is given once.
            raise Refused(trip, None)
        request = ResourceRequest(trip.kind, trip.used, trip.limit, location=self.engine.location)
        decided = yield from self._ask(AskResource(request))
        answer, new_limit = decided.answer, 0.0
        reason = str(answer.reason) if isinstance(answer, Denied) else None
        if isinstance(answer, Extended):
            try:
                new_limit = LIMITS[trip.kind].unit.parse(answer.new_limit)
            except ValueError as problem:
                reason = f"the new limit {problem}"
        is_extended = new_limit > trip.limit
        log = self.settings.audit_log
        if log and not log.extension(request, new_limit if is_extended else None, decided.by):
            raise Refused(trip, "the audit log cannot be written")
        if not is_extended:
            raise Refused(trip, reason)
        return new_limit
