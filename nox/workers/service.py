"""A worker's whole life: it answers one request after another, until its socket closes."""

import os
import sys
import time
from contextlib import suppress
from typing import Any, NoReturn

from nox.engine.bundle import Bundle, Origin
from nox.engine.execution import Event, Execution, Options
from nox.engine.program import CompileError
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.syntax.tokens import INT_MAX
from nox.vm.events import Failed, NeedsHost, Trip
from nox.workers.declarations import redeclared
from nox.workers.line import Host, Line
from nox.workers.messages import (
    ANSWER,
    CRASHED,
    INTERRUPT,
    OUT_OF_MEMORY,
    RELEASE,
    Load,
    Raised,
    Status,
)
from nox.workers.wire import Parcel, codec_for, codecs_of

if sys.platform != "win32":
    import resource

_REPORT_EVERY = 0.05  # Seconds, so that the host knows how far a run got if it has to end it.
_MOST_GROWTH = 64 << 20


def serve(socket: Any, confinement: list[str]) -> NoReturn:
    line = Line(socket)
    try:
        line.send([os.getpid(), confinement])
        _Service(line).serve()
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    except BaseException as problem:
        with suppress(BaseException):
            line.send([CRASHED, type(problem).__name__])
    os._exit(1)


class _Service:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._host = Host(line)
        self._kept: dict[int, Bundle] = {}
        self._execution: Execution | None = None
        self._told_outcome: object = None
        self._size_at_birth = _peak_size()

    def serve(self) -> None:
        while True:
            self._take(*self._line.receive())

    def load(self, load: Load) -> None:
        self._kept = {serial: self._kept[serial] for serial in load.kept}
        kind = Execution
        if load.is_session:
            from nox.engine.session.workbench import Workbench

            kind, self._host.sends_text = Workbench, True
        if load.entry:
            origin = Origin(load.entry, self._host, load.compile_limits)
            self._kept[load.serial] = Bundle(origin, redeclared(load.plugins, self._host.tools))
        options = Options(load.limits, load.forbidden_effects, load.keeps_yields, load.mode)
        self._execution = kind(self._kept[load.serial], options, self._host)

    def advance(self, budget: int) -> Event:
        """Many slices at a time, since nothing else here is waiting for a turn."""
        execution = self._execution
        assert execution is not None
        used, until = execution.meter.used, time.monotonic() + _REPORT_EVERY
        end = used["max_instructions"] + budget
        while True:
            event = execution.advance(min(execution.slice, int(end - used["max_instructions"])))
            if event or execution.is_over or used["max_instructions"] >= end:
                break
            if time.monotonic() > until:
                return None
        outcome = execution.machine.outcome
        if isinstance(outcome, Failed) and _is_pythons(outcome.fault):
            raise MemoryError
        if isinstance(event, NeedsHost) and event.call.operation == "regex.search":
            # The host will only ask for it to be done here, so the texts need not travel.
            return NeedsHost(HostCall(event.call.operation, (*event.call.arguments[:2], "", "")))
        return event

    def _take(self, message: list[Any], set_aside: list[str]) -> None:
        if message[0] == RELEASE:
            self._release()
        elif message[0] == INTERRUPT:
            self._host.interrupt(message[1])
        else:
            self._answer(set_aside, *message[1:])

    def _answer(
        self,
        set_aside: list[str],
        requests: list[Any],
        limits: dict[str, float],
        clocks: list[Any],
        claims_memory: bool,
        interruption: Any,
    ) -> None:
        if requests[0][0] == "load":
            self._host, self._execution, self._told_outcome = Host(self._line), None, None
        host, results, raised = self._host, [], None
        if requests[0][0] == "take":
            host.begin()
        if interruption:
            host.interrupt(interruption)
        host.set_clocks(*clocks)
        given, answers = Parcel(host.refer, set_aside), Parcel(host.refer)
        try:
            self._follow(limits, claims_memory)
            for name, plain in requests:
                owner = self if name in ("load", "advance") else self._execution
                method = getattr(type(owner), name)
                arguments, result = codecs_of(method)
                results.append(result.pack(method(owner, *arguments.unpack(plain, given)), answers))
                if name == "load":
                    self._follow(limits, claims_memory)
        except (Trip, Fault, CompileError) as problem:
            raised = codec_for(Raised).pack(problem, answers)
        status = codec_for(Status).pack(self._status(), answers)
        self._line.send([ANSWER, results, raised, status], answers.set_aside)
        if self._told_outcome and not host.sends_text:
            self._release()

    def _follow(self, limits: dict[str, float], claims_memory: bool) -> None:
        if self._execution:
            meter = self._execution.meter
            meter.claim_memory = self._host.claim_memory if claims_memory else None
            for kind, limit in limits.items():
                meter.extend(kind, limit)

    def _status(self) -> Status:
        execution, is_worn = self._execution, _peak_size() - self._size_at_birth > _MOST_GROWTH
        if execution is None:
            return Status(0, 0, 0, 0, None, False, None, is_worn)
        used, outcome = execution.meter.used, execution.machine.outcome
        is_news, self._told_outcome = outcome is not self._told_outcome, outcome
        return Status(
            min(int(used["max_instructions"]), INT_MAX),
            execution.compiled_instructions,
            int(used["max_depth"]),
            execution.meter.allocated,
            None if outcome else execution.location,
            execution.is_over,
            execution.ending() if is_news else None,
            is_worn,
        )

    def _release(self) -> None:
        """The script's memory goes at once. The execution stays, for its profile."""
        self._told_outcome = None
        if self._execution:
            self._execution.close()


def _is_pythons(fault: Fault) -> bool:
    """Whether it stands for a `MemoryError`, and not for a guard."""
    return fault.type is ErrorType.MEMORY_LIMIT and not fault.details


def _peak_size() -> int:
    if sys.platform == "win32":
        return 0
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
