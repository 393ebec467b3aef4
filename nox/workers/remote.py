"""An `Engine` whose execution is in a worker."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Concatenate, ParamSpec, TypeVar

from nox.analysis.loading import SourceFile, Unloadable
from nox.engine.arguments import Arguments
from nox.engine.bundle import Bundle
from nox.engine.ending import Ending, Failure
from nox.engine.execution import Execution, Options
from nox.engine.outline import Outline
from nox.engine.program import CompileError
from nox.engine.values import Copier
from nox.library.errors import Fault
from nox.library.registry import Effect
from nox.library.types import JSON
from nox.operations.timekeeper import Timekeeper
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location
from nox.tasks import Task
from nox.vm.events import Interrupted, NeedsHost, Trip, Yielded
from nox.vm.meter import Meter
from nox.workers.channel import Nonsense
from nox.workers.declarations import declared
from nox.workers.imports import Supplier
from nox.workers.lease import Lease
from nox.workers.pool import WorkerPool
from nox.workers.vetting import Vetting
from nox.workers.wire import (
    ANSWER,
    CRASHED,
    INTERRUPT,
    OUT_OF_MEMORY,
    RAISED,
    Load,
    Loading,
    Raised,
    Status,
    codec_for,
    codecs_of,
)

_MOST_KEPT = 8  # Compiled programs, in each worker.
_Given = ParamSpec("_Given")
_Answer = TypeVar("_Answer")


class RemoteEngine:
    is_isolated = True
    slice = 1 << 40  # The worker breaks off by the clock.

    def __init__(
        self,
        pool: WorkerPool,
        kind: type[Execution],
        bundle: Bundle,
        options: Options,
        clock: Timekeeper,
        extend: Callable[[Trip], Task[None]],
    ) -> None:
        # The host's own account. Changes to its limits go to the worker with the next request.
        self.meter = Meter(options.limits, clock, lambda: ((), 0))
        self.location: Location | None = None
        self.has_tripped = False
        self.compiled_instructions = 0
        self._bundle, self._options, self._clock = bundle, options, clock
        self._is_session = kind is not Execution
        self._lease = Lease(pool, self.meter, clock, extend, shares_thread=options.shares_thread)
        self._supplier = Supplier(bundle)
        self._vetting = Vetting(self.meter, options, bundle.plugins)
        self._told_limits = self.meter.limits.copy()
        self._told_interruption: Fault | None = None
        self._ending: Ending | None = None
        self._open_request = ""  # The one that has not been answered, if any.
        self._is_worn = False

    @property
    def is_over(self) -> bool:
        return self.ending() is not None

    def ending(self) -> Ending | None:
        if self._ending is None and (loss := self._lease.loss):
            # In the middle of `advance` it may have got anywhere.
            return Failure(loss, None if self._open_request == "advance" else self.location)
        return self._ending

    def load(self) -> Task[None]:
        if self._lease.worker or self._lease.loss:
            return
        worker = yield from self._lease.begin()
        bundle, origin, options = self._bundle, self._bundle.origin, self._options
        is_kept = bundle.serial in worker.kept
        others = [each for each in worker.kept if each != bundle.serial][1 - _MOST_KEPT :]
        worker.kept = others
        load = Load(
            bundle.serial,
            None if is_kept else origin.entry,
            others + [bundle.serial] * is_kept,
            origin.limits,
            "" if is_kept else declared(bundle.plugins),
            self._is_session,
            options.limits,
            options.forbidden_effects,
            options.keeps_yields,
            options.mode,
        )
        yield from self.ask(Loading.load, load)
        if bundle.is_settled:
            worker.kept = [*others, bundle.serial]
        elif not self._is_session:
            bundle.settle(self._supplier.sources())
            worker.kept = [bundle.serial, *others]  # Most are never run again, so it goes first.

    def ask(
        self,
        request: Callable[Concatenate[Any, _Given], _Answer],
        *arguments: _Given.args,
        **none: _Given.kwargs,
    ) -> Task[_Answer]:
        lease, name = self._lease, request.__name__
        if lease.loss:
            raise lease.loss
        if self._open_request:
            lease.lose_to_crash("a request that its host broke off")
        yield from lease.resume()
        self._before(name, arguments)
        given, result = codecs_of(request)
        supplier, limits_at_start = self._supplier, self.meter.limits.copy()
        self._open_request = name
        try:
            kind, plain, status = yield from self._exchange(name, given.pack(arguments, supplier))
            outcome = (codec_for(Raised) if kind == RAISED else result).unpack(plain, supplier)
            self._note(codec_for(Status).unpack(status, supplier), name, arguments, kind)
            is_stale = isinstance(outcome, Trip) and self.meter.limits != limits_at_start
            if not is_stale:
                self._vet(outcome)
        except Nonsense as nonsense:
            lease.lose_to_nonsense(nonsense)
        except ConnectionError:
            lease.lose_to_crash()
        self._open_request = ""
        if is_stale:  # The host has given it more time since it was asked.
            return (yield from self.ask(request, *arguments, **none)) if kind == RAISED else None  # type: ignore[return-value]
        if kind == RAISED:
            raise outcome
        answer: _Answer = outcome
        return answer

    def portable(self, given: Mapping[str, object]) -> Arguments:
        copier = Copier(self.meter, self.meter.limits["max_memory"])
        copies, unusable = dict.fromkeys(map(str, given)), {}
        for name, value in given.items():
            try:
                copies[str(name)] = copier.imported(value, JSON)
            except ValueError as problem:
                unusable[str(name)] = str(problem)
        if copier.size > self._vetting.largest_message:  # A long string, held many times.
            raise Trip("max_memory", copier.size, self.meter.limits["max_memory"])
        return Arguments(copies, unusable)

    def stand_by(self, seconds: float) -> None:
        self._lease.stand_by(seconds)

    def close(self) -> None:
        self._lease.end(is_sound=not (self._open_request or self._is_worn or self._is_session))

    def _exchange(self, name: str, arguments: Any) -> Task[tuple[str, Any, Any]]:
        lease, clock, limits = self._lease, self._clock, self.meter.limits
        worker = lease.worker
        assert worker is not None
        changed = {}
        if limits != self._told_limits and name != "load":
            changed = {
                kind: each for kind, each in limits.items() if each != self._told_limits[kind]
            }
            self._told_limits = limits.copy()
        clocks = [clock.elapsed(), clock.cpu_elapsed(), not clock.is_in_past]
        message = [name, arguments, changed, clocks, self.meter.claim_memory is not None]
        yield from self._listening()
        while True:
            yield from worker.send(message, lease.patience)
            reply = yield from worker.receive(self._vetting.largest_message, self._listening)
            lease.settle()
            match reply:
                case [kind, plain, status] if kind in (ANSWER, RAISED):
                    return kind, plain, status
                case [kind] if kind == OUT_OF_MEMORY:
                    lease.lose_to_memory()
                case [kind, str(how)] if kind == CRASHED:
                    lease.lose_to_crash(f"`{shorten(how, 40)}`")
            try:
                message = [ANSWER, self._serve(reply)]
            except Unloadable as refusal:
                message = [RAISED, refusal.cause, refusal.suggestion]
            self._check_held()
            yield from self._listening()

    def _listening(self) -> Task[float]:
        """As the lease's `patience`, at moments when the worker can be told to stop."""
        lease = self._lease
        seconds = yield from lease.patience()
        if lease.interruption and not self._told_interruption and lease.worker:
            self._told_interruption = lease.interruption
            lease.worker.tell(
                [INTERRUPT, codec_for(Fault).pack(lease.interruption, self._supplier)]
            )
        return seconds

    def _serve(self, question: Any) -> Any:
        is_compiling = self._open_request in ("load", "take")
        match question:
            case ["now"] if not is_compiling:
                self._vetting.effects([Effect.TIME])
                return self._clock.now()
            case ["random_seed"]:
                self._vetting.effects([Effect.RANDOM])
                return self._clock.random_seed()
            case ["claim_memory", int(amount)] if self.meter.claim_memory and 0 <= amount < 2**63:
                with suppress(Interrupted):  # The worker hears of that in the usual way.
                    self.meter.claim_memory(amount)
                return None
            case ["locate", str(importer_key), str(path)] if is_compiling:
                return self._supplier.locate(importer_key, path)
            case ["read", str(key)] if is_compiling:
                return codec_for(SourceFile).pack(self._supplier.read(key), self._supplier)
        raise Nonsense("a request that the engine never makes")

    def _before(self, name: str, arguments: tuple[Any, ...]) -> None:
        if name == "take":
            self._supplier.begin()
            self._lease.forgive()
            self._lease.interruption = self._told_interruption = None
        elif name == "raise_fault":
            self._vetting.own_fault = arguments[0]

    def _note(self, status: Status, name: str, arguments: tuple[Any, ...], kind: str) -> None:
        """Bring the host's account up to date with a request that has been answered."""
        meter, vetting = self.meter, self._vetting
        self._check_held()
        if name == "reset_limits":
            meter.reset(arguments[0])
            self._told_limits, self.has_tripped, vetting.kept_output = meter.limits.copy(), False, 0
        elif name == "count_output" and kind == ANSWER:
            vetting.output(arguments[0])
        elif name == "refuse" and not status.is_over:
            if self.has_tripped:
                raise Nonsense("a second grace")
            self.has_tripped = True
            meter.grant_grace(arguments[0])
            self._told_limits[arguments[0].kind] = meter.limits[arguments[0].kind]
            self._lease.forgive()
        if status.ending:
            vetting.ending(status.ending)
        self._ending = (status.ending or self._ending) if status.is_over else None
        if status.is_over and not self._ending:
            raise Nonsense("an end with no outcome")
        if name == "raise_fault" and isinstance(arguments[0], Interrupted) and not status.is_over:
            raise Nonsense("a refusal to stop")
        meter.used["max_instructions"], meter.used["max_depth"] = status.instructions, status.depth
        meter.used["max_allocated"] = status.allocated
        self.compiled_instructions, self.location = status.compiled_instructions, status.location
        self._is_worn |= status.is_worn

    def _vet(self, outcome: object) -> None:
        vetting = self._vetting
        match outcome:
            case Yielded():
                vetting.output(outcome.text)
            case NeedsHost():
                outcome.call = vetting.call(outcome.call)
            case Trip():
                vetting.trip(outcome, is_exact=not self.has_tripped)
            case Fault():
                vetting.fault(outcome)
            case Failure():
                vetting.ending(outcome)
            case Outline():
                vetting.outline(outcome, is_startable=self._open_request == "startable_outline")
            case CompileError():
                vetting.errors(outcome)

    def _check_held(self) -> None:
        if self._supplier.held > self._vetting.largest_message:
            raise Nonsense("more source than the run's limits allow")
