"""One run of one program. It answers the machine's events, and is never used again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from nox.analysis.model import Function
from nox.host.arguments import bind_arguments
from nox.host.needs import TURN, AskPermission, AskResource, Emit, Postponed, Refused, Task
from nox.host.program import Compiled
from nox.host.results import Result, ScriptError, Usage, compilation_error, runtime_error
from nox.host.settings import Settings, objections
from nox.host.timekeeper import Timekeeper
from nox.host.values import Copier
from nox.library.errors import Fault
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.syntax.source import Location
from nox.vm.events import Event, Failed, Finished, NeedsHost, Paused, Trip, Yielded, guard_fault
from nox.vm.limits import LIMITS
from nox.vm.linking import Counting
from nox.vm.machine import Machine

if TYPE_CHECKING:
    from nox.host.permissions.answers import Decided
    from nox.host.permissions.gate import Gate
    from nox.host.recording.recorder import Recorder

_LONGEST_WAIT = 3600.0
_PAUSED = Paused()
_Outcome = TypeVar("_Outcome")


class Sandbox:
    def __init__(self, program: Compiled, settings: Settings) -> None:
        self.program = program
        self.settings = settings
        self.timekeeper = Timekeeper(settings.cancel, settings.seed)
        self.machine = _new_machine(program, settings, self.timekeeper)
        self.meter = self.machine.meter
        self.meter.host_keeps_output = settings.keeps_yields
        self.meter.heap.may_have_cycles = lambda: program.can_make_cycles
        self.recorder: Recorder | None = None
        self.rule_uses: dict[str, int] = {}
        self.yields: list[str] = []
        self._is_in_call = False

    def run(self, arguments: Mapping[str, object]) -> Task[Result]:
        """Run `main`."""
        return self.prepare(arguments) or (yield from self.finish())

    def call(self, function: int, arguments: dict[int, Value]) -> Task[Result]:
        """Initialise the globals, then run one function of the program."""
        self._start_clocks()
        self._queue(function, arguments)
        return self.finish()

    def prepare(self, arguments: Mapping[str, object]) -> Result | None:
        """Make ready to run `main`. Gives a result only if it cannot start."""
        code, main = self.program.code, self.program.checked.entry.main
        if errors := objections(self.program, self.settings):
            return Result(error=compilation_error(errors))
        assert main is not None
        assert code.main is not None
        self._start_clocks()
        bound = self.bind(main, arguments)
        if isinstance(bound, Result):
            return bound
        self._queue(code.main, bound)
        return None

    def bind(self, main: Function, arguments: Mapping[str, object]) -> dict[int, Value] | Result:
        """Copies of the arguments by position, or why the run cannot start with them."""
        copier = Copier(self.meter, self.meter.limits["max_memory"])
        try:
            bound = bind_arguments(main, arguments, copier)
        except Fault as fault:
            return Result(error=ScriptError(fault))
        except Trip as trip:
            return Result(error=ScriptError(guard_fault(trip, "the arguments are too large")))
        if self.recorder:
            self.recorder.note_arguments(main, bound, copier.size)
        return bound

    def _queue(self, function: int, arguments: dict[int, Value]) -> None:
        for initialiser in self.program.code.initialisers:
            self.machine.queue_call(initialiser, {})
        self.machine.queue_call(function, arguments)

    def _start_clocks(self) -> None:
        self.timekeeper.wall.set(0)
        self.timekeeper.cpu.set(0)  # This may not be the thread that made the sandbox.

    def finish(self) -> Task[Result]:
        """Run what is queued to its end, and let go of the script's memory."""
        try:
            result = self.result((yield from self.to_the_end()))
        except Postponed as postponed:
            assert self.recorder is not None
            return self.recorder.postpone(postponed.request)
        else:
            return self.recorder.conclude(result) if self.recorder else result
        finally:
            self.machine.release()

    def to_the_end(self) -> Task[Finished | Failed]:
        while True:
            event = yield from self.advance(self.machine.slice)
            if isinstance(event, Finished | Failed):
                return event
            if not isinstance(event, Yielded):
                yield None

    def advance(self, budget: int) -> Task[Event]:
        """Run one slice and answer its event, which leaves the machine waiting for nothing."""
        recorder, machine = self.recorder, self.machine
        event: Event = _PAUSED
        try:
            event = recorder.run_machine(budget) if recorder else machine.run(budget)
            match event:
                case Yielded():
                    yield from self.emit(event.text)
                case NeedsHost():
                    yield from self.call_host(event.call)
                case Trip():
                    yield from self.extend(event)
        except Refused as refusal:
            machine.refuse(refusal.trip, refusal.reason)
        except Fault as fault:
            machine.raise_fault(fault)
        return machine.outcome or event

    def emit(self, text: str) -> Task[None]:
        """Hand an output, already counted, to the host."""
        if self.recorder and not self.recorder.note_yield(text):
            return
        if self.settings.keeps_yields:
            self.yields.append(text)
        with self.timekeeper.paused():
            yield Emit(text)

    def metered(self, action: Callable[[], _Outcome]) -> Task[_Outcome]:
        """Do something that draws on the meter, again each time that the host extends a limit."""
        while True:
            try:
                return action()
            except Trip as trip:
                yield from self.extend(trip)

    def longest_wait(self) -> float:
        """Thousands of sandboxes may be waiting, so they wake only to look at a flag."""
        if self.timekeeper.cancel is not None or not self.settings.shares_thread:
            return TURN
        left = self.meter.limits["max_time"] - self.timekeeper.elapsed()
        return min(max(left, 0) + 0.001, _LONGEST_WAIT)

    @property
    def location(self) -> Location:
        return self.machine.frame.location

    @cached_property
    def gate(self) -> Gate:
        from nox.host.permissions.gate import Gate

        note = self.recorder.note_decision if self.recorder else lambda decision: None
        return Gate(self.settings.policy, self.settings.audit_log, self._ask, note, self.rule_uses)

    def call_host(self, call: HostCall) -> Task[None]:
        from nox.host.operations import perform

        answer: Value = call
        self._is_in_call = True
        try:
            while type(answer) is HostCall:
                task = self.recorder.call(answer) if self.recorder else perform(self, answer)
                answer = yield from task
            if finish := call.finish:
                self._is_in_call = False
                answer = yield from self.metered(lambda: finish(self.meter, answer))
        finally:
            self._is_in_call = False
        self.machine.answer(answer)

    def _ask(self, need: AskPermission | AskResource) -> Task[Decided]:
        from nox.host.permissions.answers import Decided, Deferred, Denied

        with self.timekeeper.paused():
            decided = Decided.of((yield need))
        self.timekeeper.check_interrupted()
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

    def extend(self, trip: Trip) -> Task[None]:
        recorder = self.recorder
        if recorder and recorder.ceilings.binds(trip.kind):
            yield from recorder.lift_ceiling(trip, is_in_call=self._is_in_call)
        elif recorder and not self._is_in_call:
            yield from recorder.extension(trip)
        else:
            self.meter.extend(trip.kind, (yield from self.new_limit(trip)))

    def new_limit(self, trip: Trip) -> Task[float]:
        """The host's answer to a trip. Raises `Refused` if that is no."""
        from nox.host.permissions.answers import Denied, Extended
        from nox.host.permissions.requests import ResourceRequest

        if self.machine.tripped:  # Grace is given once.
            raise Refused(trip, None)
        request = ResourceRequest(trip.kind, trip.used, trip.limit, location=self.location)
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

    def result(self, event: Finished | Failed) -> Result:
        used = self.meter.used
        usage = Usage(
            int(used["max_instructions"]),
            round(self.timekeeper.wall.elapsed() * 1000, 3),
            int(used["max_depth"]),
            int(used["max_host_calls"]),
            self.machine.compiled_instructions,
        )
        if isinstance(event, Failed):
            error = runtime_error(event.fault, self.machine)
            return Result(error=error, yields=self.yields, usage=usage)
        # The sandbox is finished with, so nothing else holds the value that is handed over.
        tripped: Any = event.tripped and str(event.tripped)
        return Result(
            value=event.text, data=event.value, yields=self.yields, tripped=tripped, usage=usage
        )


def _new_machine(program: Compiled, settings: Settings, clock: Timekeeper) -> Machine:
    """Only the interpreter counts statements and loop turns."""
    limits = settings.limits
    if settings.mode == "interpreted" or any(Counting.under(limits)):
        return Machine(program.code, program.routines(limits), limits, clock)
    from nox.jit.machine import TieredMachine

    tier = program.tier(settings.mode, settings.code_cache)
    return TieredMachine(tier, limits, clock, shares_thread=settings.shares_thread)
