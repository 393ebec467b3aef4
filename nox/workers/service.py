"""A worker's whole life: it answers one request after another, until its socket closes.

A request is `[name, arguments, changed limits, clocks, claims memory]`, and its answer is
`[ANSWER or RAISED, value, status]`. In between the worker may ask `[name, *arguments]` of the host.
"""

import os
import select
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn

from nox.analysis.loading import SourceFile, Unloadable
from nox.engine.bundle import Bundle, Origin
from nox.engine.execution import Event, Execution, Options
from nox.engine.program import CompileError
from nox.library.errors import ErrorType, Fault
from nox.library.registry import HostCall
from nox.syntax.source import Source
from nox.vm.events import Failed, NeedsHost, Trip
from nox.workers import channel
from nox.workers.declarations import redeclared
from nox.workers.wire import (
    ANSWER,
    CRASHED,
    INTERRUPT,
    OUT_OF_MEMORY,
    RAISED,
    RELEASE,
    Load,
    Raised,
    Status,
    codec_for,
    codecs_of,
)

if TYPE_CHECKING:
    from random import Random

_REPORT_EVERY = 0.05  # Seconds, so that the host knows how far a run got if it has to end it.
_LISTEN_EVERY = 0.005
_MOST_GROWTH = 64 << 20
_LARGEST_READ = 1 << 16


def serve(socket: Any, confinement: list[str]) -> NoReturn:
    line = _Line(socket)
    try:
        line.send([os.getpid(), confinement])
        service = _Service(line)
        while True:
            service.answer(line.receive())
    except (EOFError, OSError):
        pass
    except BaseException as problem:
        problem.__traceback__ = service = None
        with suppress(BaseException):
            is_memory = isinstance(problem, MemoryError)
            line.send([OUT_OF_MEMORY] if is_memory else [CRASHED, type(problem).__name__])
    os._exit(1)


class _Line:
    def __init__(self, socket: Any) -> None:
        self._socket = socket
        self._unread = bytearray()

    def send(self, message: list[Any]) -> None:
        for piece in channel.encode(message):
            self._socket.sendall(piece)

    def receive(self) -> Any:
        unread = self._unread
        while len(unread) < (size := channel.frame_size(unread)):
            if not (data := self._socket.recv(_LARGEST_READ)):
                raise EOFError
            unread += data
        self._unread = unread[size:]
        del unread[size:]
        return channel.decode(unread)

    def has_message(self) -> bool:
        return bool(self._unread or select.select([self._socket], [], [], 0)[0])


class _Host:
    """The run's surroundings, its loader and its sources, as seen from in here."""

    def __init__(self, line: _Line) -> None:
        self.interruption: Fault | None = None
        self.sends_text = False  # A session's inputs are sources that the host has not supplied.
        self.numbers: dict[Source, int] = {}
        self._line = line
        self._generator: Random | None = None
        self._next_look = 0.0
        self.set_clocks(0, 0, is_running=False)

    def set_clocks(self, elapsed: float, cpu: float, is_running: bool) -> None:
        self._rate = float(is_running)
        self._wall_origin = elapsed - self._rate * time.monotonic()
        self._cpu_origin = cpu - self._rate * time.process_time()

    def elapsed(self) -> float:
        return self._wall_origin + self._rate * time.monotonic()

    def cpu_elapsed(self) -> float:
        return self._cpu_origin + self._rate * time.process_time()

    def check_interrupted(self) -> None:
        if (now := time.monotonic()) > self._next_look:
            self._next_look = now + _LISTEN_EVERY
            if self._line.has_message():
                self.hear(self._line.receive())
        if self.interruption:
            raise self.interruption

    def hear(self, message: Any) -> bool:
        """Whether it was an interruption, which may come at any moment."""
        if message[0] == INTERRUPT:
            self.interruption = codec_for(Fault).unpack(message[1], self)
        return bool(message[0] == INTERRUPT)

    def now(self) -> int:
        return int(self._ask("now"))

    def random(self) -> float:
        if self._generator is None:
            from random import Random

            self._generator = Random(self._ask("random_seed"))
        return self._generator.random()

    def claim_memory(self, amount: int) -> None:
        self._ask("claim_memory", amount)
        self.check_interrupted()

    def locate(self, importer_key: str, path: str) -> str:
        return str(self._ask("locate", importer_key, path))

    def read(self, key: str, most_bytes: int | None) -> SourceFile:
        file: SourceFile = codec_for(SourceFile).unpack(self._ask("read", key), self)
        return file

    def reference(self, source: Source) -> Any:
        if source in self.numbers:
            return self.numbers[source]
        self.numbers[source] = len(self.numbers)
        return [source.name, source.text if self.sends_text else len(source.text)]

    def _ask(self, *question: object) -> Any:
        self._line.send(list(question))
        while self.hear(reply := self._line.receive()):
            pass
        if reply[0] == RAISED:
            raise Unloadable(*reply[1:])
        return reply[1]


class _Service:
    def __init__(self, line: _Line) -> None:
        self._line = line
        self._host = _Host(line)
        self._kept: dict[int, Bundle] = {}
        self._execution: Execution | None = None
        self._told_outcome: object = None
        self._size_at_birth = _peak_size()

    def answer(self, message: list[Any]) -> None:
        if message[0] == RELEASE:
            self._release()
        elif not self._host.hear(message):
            self._line.send([*self._outcome(*message), self._status()])

    def _outcome(
        self, name: str, plain: Any, limits: dict[str, float], clocks: list[Any], claims: bool
    ) -> tuple[str, Any]:
        host, execution = self._host, self._execution
        host.set_clocks(*clocks)
        if execution:
            execution.meter.claim_memory = host.claim_memory if claims else None
            for kind, limit in limits.items():
                execution.meter.extend(kind, limit)
        if name == "take":
            host.interruption, host.numbers = None, {}
        owner = self if name in ("load", "advance") else execution
        method = getattr(type(owner), name)
        arguments, result = codecs_of(method)
        try:
            return ANSWER, result.pack(method(owner, *arguments.unpack(plain, host)), host)
        except (Trip, Fault, CompileError) as problem:
            return RAISED, codec_for(Raised).pack(problem, host)

    def load(self, load: Load) -> None:
        self._kept = {serial: self._kept[serial] for serial in load.kept if serial in self._kept}
        kind = Execution
        if load.is_session:
            from nox.engine.session.workbench import Workbench

            kind, self._host.sends_text = Workbench, True
        if load.entry:
            origin = Origin(load.entry, self._host, load.compile_limits)
            self._kept[load.serial] = Bundle(origin, redeclared(load.plugins))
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

    def _status(self) -> Any:
        execution, is_worn = self._execution, _peak_size() - self._size_at_birth > _MOST_GROWTH
        status = Status(0, 0, 0, 0, None, False, None, is_worn)
        if execution:
            used, outcome = execution.meter.used, execution.machine.outcome
            status = Status(
                int(used["max_instructions"]),
                execution.compiled_instructions,
                int(used["max_depth"]),
                execution.meter.allocated,
                None if outcome else execution.location,
                execution.is_over,
                None if outcome is self._told_outcome else execution.ending(),
                is_worn,
            )
            self._told_outcome = outcome
        return codec_for(Status).pack(status, self._host)

    def _release(self) -> None:
        if self._execution:
            self._execution.close()
        self._host, self._execution, self._told_outcome = _Host(self._line), None, None


def _is_pythons(fault: Fault) -> bool:
    """Whether it stands for a `MemoryError`, and not for a guard."""
    return fault.type is ErrorType.MEMORY_LIMIT and not fault.details


def _peak_size() -> int:
    try:
        from resource import RUSAGE_SELF, getrusage
    except ImportError:
        return 0
    return getrusage(RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
