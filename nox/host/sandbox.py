"""One run of one program. It answers the machine's events, and is never used again."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from nox.analysis import problems
from nox.host.arguments import BadArgument, bind_arguments
from nox.host.needs import AskResource, Emit, Need, Task
from nox.host.program import Compiled
from nox.host.results import Result, ScriptError, Usage, compilation_error, runtime_error
from nox.host.timekeeper import Flag, Timekeeper
from nox.library.errors import Fault
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.records import record
from nox.syntax.diagnostics import Diagnostic, Reporter
from nox.syntax.source import Location, Span
from nox.vm.events import Failed, Finished, NeedsHost, Trip, Yielded
from nox.vm.limits import LIMITS, Limits
from nox.vm.machine import Machine

if TYPE_CHECKING:
    from nox.host.permissions.audit import AuditLog
    from nox.host.permissions.gate import Gate
    from nox.host.permissions.policy import Policy

MODES = ("interpreted", "auto")  # `auto` leaves the choice to Nox, which has only the interpreter.
_SLICE = 5_000  # Instructions between looks at the clock: about a millisecond.
_Outcome = TypeVar("_Outcome")


@record
class Settings:
    limits: Limits
    policy: Policy | None = None
    audit_log: AuditLog | None = None
    forbidden_effects: frozenset[str] = frozenset()
    seed: int | None = None
    cancel: Flag | None = None
    keeps_yields: bool = True


class _Refused(Exception):
    """A guard tripped during a host call, and the host would not extend it."""

    def __init__(self, trip: Trip, reason: str | None) -> None:
        self.trip = trip
        self.reason = reason


def objections(program: Compiled, settings: Settings) -> list[Diagnostic]:
    """The errors that keep a well-formed program from starting."""
    entry = program.checked.entry
    if entry.main is None:
        reporter = Reporter(entry.file.source)
        reporter.report(problems.NO_MAIN, Span(0, 0))
        return reporter.errors
    return forbidden_uses(program, settings.forbidden_effects)


def forbidden_uses(program: Compiled, forbidden: frozenset[str]) -> list[Diagnostic]:
    reporters = {each.file.source: Reporter(each.file.source) for each in program.checked.modules}
    for use in program.uses if forbidden else ():
        for effect in sorted(forbidden & use.function.effects)[:1]:
            reporters[use.location.source].report(
                problems.FORBIDDEN_EFFECT,
                use.location.span,
                name=use.function.full_name,
                effect=effect,
            )
    return [error for reporter in reporters.values() for error in reporter.errors]


class Sandbox:
    def __init__(self, program: Compiled, settings: Settings) -> None:
        self.settings = settings
        routines = program.routines(settings.limits)
        self.timekeeper = Timekeeper(settings.cancel, settings.seed)
        self.machine = Machine(program.code, routines, settings.limits, self.timekeeper)
        self.meter = self.machine.meter
        self.meter.host_keeps_output = settings.keeps_yields
        self._program = program
        self._yields: list[str] = []

    def run(self, arguments: Mapping[str, object]) -> Task[Result]:
        code, main = self._program.code, self._program.checked.entry.main
        if errors := objections(self._program, self.settings):
            return Result(error=compilation_error(errors))
        assert main is not None
        assert code.main is not None
        try:
            with self.timekeeper.paused():
                bound = bind_arguments(main, arguments)
        except BadArgument as fault:
            return Result(error=ScriptError(fault))
        return (yield from self.call(code.main, bound))

    def call(self, function: int, arguments: dict[int, Value]) -> Task[Result]:
        """Initialise the globals, then run one function of the program."""
        for initialiser in self._program.code.initialisers:
            self.machine.queue_call(initialiser, {})
        self.machine.queue_call(function, arguments)
        try:
            return self._result((yield from self._to_the_end()))
        finally:
            self.machine.release()

    def _to_the_end(self) -> Task[Finished | Failed]:
        while True:
            event = self.machine.run(_SLICE)
            try:
                match event:
                    case Yielded():
                        if self.settings.keeps_yields:
                            self._yields.append(event.text)
                        yield from self.consult(Emit(event.text))
                    case NeedsHost():
                        yield from self._call_host(event.call)
                    case Trip():
                        yield from self._extend(event)
                    case Finished() | Failed():
                        return event
                    case _:
                        yield None
            except _Refused as refusal:
                self.machine.refuse(refusal.trip, refusal.reason)
            except Fault as fault:
                self.machine.raise_fault(fault)

    def consult(self, need: Need) -> Task[Any]:
        """Hand over to the host, with the clock stopped."""
        with self.timekeeper.paused():
            answer = yield need
        self.meter.check_cancelled()
        return answer

    def metered(self, action: Callable[[], _Outcome]) -> Task[_Outcome]:
        """Do something that draws on the meter, again each time that the host extends a limit."""
        while True:
            try:
                return action()
            except Trip as trip:
                yield from self._extend(trip)

    @property
    def location(self) -> Location:
        return self.machine.frame.location

    @cached_property
    def gate(self) -> Gate:
        from nox.host.permissions.gate import Gate

        return Gate(self.settings.policy, self.settings.audit_log, self.consult)

    def _call_host(self, call: HostCall) -> Task[None]:
        from nox.host.operations import perform

        answer = yield from perform(self, call)
        if finish := call.finish:
            answer = yield from self.metered(lambda: finish(self.meter, answer))
        self.machine.answer(answer)

    def _extend(self, trip: Trip) -> Task[None]:
        from nox.host.permissions.answers import Decided, Denied, Extended
        from nox.host.permissions.requests import ResourceRequest

        if self.machine.tripped:  # Grace is given once.
            raise _Refused(trip, None)
        request = ResourceRequest(trip.kind, trip.used, trip.limit, location=self.location)
        decided = Decided.of((yield from self.consult(AskResource(request))))
        answer, new_limit = decided.answer, 0.0
        reason = answer.reason if isinstance(answer, Denied) else None
        if isinstance(answer, Extended):
            try:
                new_limit = LIMITS[trip.kind].unit.parse(answer.new_limit)
            except ValueError as problem:
                reason = f"the new limit {problem}"
        is_extended = new_limit > trip.limit
        log = self.settings.audit_log
        if log and not log.extension(request, new_limit if is_extended else None, decided.by):
            raise _Refused(trip, "the audit log cannot be written")
        if not is_extended:
            raise _Refused(trip, reason)
        self.meter.extend(trip.kind, new_limit)

    def _result(self, event: Finished | Failed) -> Result:
        used = self.meter.used
        usage = Usage(
            int(used["max_instructions"]),
            round(self.timekeeper.elapsed() * 1000, 3),
            int(used["max_depth"]),
            int(used["max_host_calls"]),
        )
        if isinstance(event, Failed):
            error = runtime_error(event.fault, self.machine)
            return Result(error=error, yields=self._yields, usage=usage)
        # The sandbox is finished with, so nothing else holds the value that is handed over.
        tripped = event.tripped and str(event.tripped)
        return Result(
            value=event.text, data=event.value, yields=self._yields, tripped=tripped, usage=usage
        )
