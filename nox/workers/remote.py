"""An `Engine` whose execution is in a worker."""

from collections.abc import Callable, Mapping
from typing import Any, Concatenate, ParamSpec, TypeVar

from nox.engine.arguments import Arguments
from nox.engine.bundle import Bundle
from nox.engine.ending import Ending, Failure
from nox.engine.execution import Event, Execution, Options
from nox.engine.values import Copier
from nox.library.errors import Fault
from nox.library.types import JSON
from nox.operations.timekeeper import Timekeeper
from nox.syntax.source import Location
from nox.tasks import Task
from nox.vm.events import Interrupted, Trip
from nox.vm.meter import Meter
from nox.workers.channel import Nonsense
from nox.workers.conversation import Answer, Conversation, Request
from nox.workers.declarations import declared
from nox.workers.imports import Supplier
from nox.workers.lease import Lease
from nox.workers.messages import REPORTS, Load, Loading, Status
from nox.workers.pool import WorkerPool
from nox.workers.vetting import Vetting
from nox.workers.worker import Gone

_MOST_KEPT = 8  # Compiled programs, in each worker.
_QUICK_TO_COMPILE = 500  # Characters.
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
        meter = self.meter = Meter(options.limits, clock, lambda: ((), 0))
        self.location: Location | None = None
        self.has_tripped = False
        self.compiled_instructions = 0
        self._bundle, self._options = bundle, options
        self._is_session = kind is not Execution
        self._lease = Lease(pool, meter, clock, extend, shares_thread=options.shares_thread)
        self._supplier = Supplier(bundle)
        self._vetting = Vetting(meter, options, bundle.plugins)
        self._conversation = Conversation(self._lease, meter, clock, self._supplier, self._vetting)
        self._ending: Ending | None = None
        self._early: list[Event] = []  # The next event, if the worker has run on to it.
        self._may_run_on = False
        self._open_request = ""  # The one that has not been answered, if any.
        self._is_worn = False

    @property
    def is_over(self) -> bool:
        return self._ending is not None or self._lease.loss is not None

    def ending(self) -> Ending | None:
        if self._ending is None and (loss := self._lease.loss):
            # In the middle of `advance` it may have got anywhere.
            return Failure(loss, None if self._open_request == "advance" else self.location)
        return self._ending

    def load(self) -> Task[None]:
        if not self._lease.worker:
            yield from self._make([])

    def start_main(
        self, given: Mapping[str, object], room: float, *, may_run_on: bool
    ) -> Task[str | None]:
        """A short run then takes only one message each way."""
        self._may_run_on = may_run_on
        requests: list[Request] = [(Execution.start, (self.portable(given), room))]
        requests += [(Execution.advance, (self.slice,))] if may_run_on else []
        kept, *self._early = yield from self._make(requests)
        return None if kept is None else str(kept)

    def ask(
        self,
        request: Callable[Concatenate[Any, _Given], _Answer],
        *arguments: _Given.args,
        **none: _Given.kwargs,
    ) -> Task[_Answer]:
        results: list[Any] = self._early if request is Execution.advance else []
        if request is Execution.answer and self._may_run_on:  # A call takes one message less.
            requests: list[Request] = [(request, arguments), (Execution.advance, (self.slice,))]
            results = yield from self._make(requests)
            self._early = [results.pop()]
        results = results or (yield from self._make([(request, arguments)]))
        answer: _Answer = results.pop()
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
        return Arguments(copies, unusable, copier.has_huge_int)

    def stand_by(self, seconds: float) -> None:
        self._lease.stand_by(seconds)

    def close(self) -> None:
        is_sound = not (self._open_request or self._is_worn or self._is_session)
        self._lease.end(is_sound=is_sound, is_finished=self._ending is not None)

    def _make(self, requests: list[Request]) -> Task[list[Any]]:
        """The results of some requests. The first of a run has the program compiled too."""
        lease = self._lease
        if lease.loss:
            raise self._after_loss(lease.loss)
        if self._open_request:
            lease.lose_to_crash("a request that its host broke off")
        if lease.worker:
            yield from lease.resume()
            if requests[0][0].__name__ in REPORTS:
                with lease.reporting():
                    return (yield from self._exchange(requests))
            return (yield from self._exchange(requests))
        yield from lease.begin()
        load = self._load()
        first: Request = (Loading.load, (load,))
        size = len(load.entry.content) if load.entry else 0
        has_imports = size and self._bundle.is_settled and len(self._bundle.sources()) > 1
        if not (self._bundle.is_admitted and (size > _QUICK_TO_COMPILE or has_imports)):
            return (yield from self._exchange([first, *requests]))[1:]
        with lease.unclocked():  # Or a run's time would depend on which worker it got.
            yield from self._exchange([first])
        return (yield from self._exchange(requests)) if requests else []

    def _exchange(self, requests: list[Request]) -> Task[list[Any]]:
        lease = self._lease
        self._open_request = requests[-1][0].__name__
        requests[0] = self._prepared(*requests[0])
        try:
            answer = yield from self._conversation.exchange(requests)
            if requests[0][0] is Loading.load and answer.results:
                self._note_compiled()
            is_stale = self._vet(requests, answer)
        except Nonsense as nonsense:
            lease.lose_to_nonsense(nonsense)
        except Gone:
            lease.lose_to_crash()
        self._open_request = ""
        if answer.raised and is_stale:
            return answer.results + (yield from self._exchange(requests[len(answer.results) :]))
        if answer.raised:
            raise answer.raised
        return answer.results

    def _after_loss(self, loss: Fault) -> Fault:
        if not self._is_session:
            return loss
        message = f"This session has lost its worker, and so its definitions. {loss.message}"
        return Interrupted(loss.type, message, "Start another session.", loss.details)

    def _load(self) -> Load:
        bundle, options, worker = self._bundle, self._options, self._lease.worker
        assert worker is not None
        origin, is_kept = bundle.origin, bundle.serial in worker.kept
        worker.kept = [each for each in worker.kept if each != bundle.serial][1 - _MOST_KEPT :]
        return Load(
            bundle.serial,
            None if is_kept else origin.entry,
            worker.kept + [bundle.serial] * is_kept,
            origin.limits,
            "" if is_kept else declared(bundle.plugins),
            self._is_session,
            options.limits,
            options.forbidden_effects,
            options.keeps_yields,
            options.mode,
        )

    def _note_compiled(self) -> None:
        bundle, worker = self._bundle, self._lease.worker
        assert worker is not None
        if bundle.is_settled:
            worker.kept.append(bundle.serial)
        elif not self._is_session:
            bundle.settle(self._supplier.sources())
            worker.kept.insert(0, bundle.serial)  # Most are never run again, so it goes first.

    def _prepared(self, request: Callable[..., Any], arguments: tuple[Any, ...]) -> Request:
        if request.__name__ == "take":
            self._supplier.begin()
            self._lease.forgive()
            self._lease.interruption = None
        elif request is Execution.raise_fault:
            return request, (self._vetting.veiled(arguments[0]),)
        return request, arguments

    def _vet(self, requests: list[Request], answer: Answer) -> bool:
        """Whether it has tripped at a limit that the host has raised in the meantime."""
        if answer.raised:
            self._vetting.raised(answer.raised, requests[len(answer.results)][0].__name__)
        self._note_effect(*requests[-1], answer)
        texts = (len(each) for each in answer.results if type(each) is str)
        self._note_status(answer.status, self._supplier.held + sum(texts))
        last = answer.raised or answer.results[-1]
        if isinstance(last, Trip) and self.meter.limits != self._conversation.told_limits:
            if not answer.raised:
                answer.results[-1] = None
            return True
        self._vetting.outcome(last, self._open_request, has_tripped=self.has_tripped)
        return False

    def _note_effect(
        self, request: Callable[..., Any], arguments: tuple[Any, ...], answer: Answer
    ) -> None:
        """Do to the host's account what a request has done to the worker's."""
        meter, goes_on = self.meter, not answer.status.is_over
        if request.__name__ == "reset_limits":
            meter.reset(arguments[0])
            self._conversation.told_limits = meter.limits.copy()
            self.has_tripped, self._vetting.kept_output = False, 0
        elif request is Execution.count_output and not answer.raised:
            self._vetting.output(arguments[0])
        elif request in (Execution.charge, Execution.make_room) and not answer.raised:
            self._vetting.room(arguments[0])
        elif request is Execution.raise_fault and goes_on and type(arguments[0]) is Interrupted:
            raise Nonsense("a refusal to stop")
        elif request is Execution.refuse and goes_on:
            if self.has_tripped:
                raise Nonsense("a second grace")
            self.has_tripped, kind = True, arguments[0].kind
            meter.grant_grace(arguments[0])
            self._conversation.told_limits[kind] = meter.limits[kind]
            self._lease.forgive()

    def _note_status(self, status: Status, besides: int) -> None:
        if status.ending and (worker := self._lease.worker):
            # A session's input may come with it, and a run's arguments.
            self._vetting.ending(status.ending, worker.last_size - 6 * besides)
        self._ending = (status.ending or self._ending) if status.is_over else None
        if status.is_over and not self._ending:
            raise Nonsense("an end with no outcome")
        used = self.meter.used
        used["max_instructions"], used["max_depth"] = status.instructions, status.depth
        used["max_allocated"] = status.allocated
        self.compiled_instructions, self.location = status.compiled_instructions, status.location
        self._is_worn |= status.is_worn
