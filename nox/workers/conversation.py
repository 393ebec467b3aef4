"""Requests to a worker and its answers, with whatever it asks or must be told in between."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from nox.analysis.loading import SourceFile, Unloadable
from nox.engine.execution import TIME_FOR_HOST_CODE
from nox.library.errors import Fault
from nox.library.registry import Effect
from nox.operations.timekeeper import Timekeeper
from nox.syntax.diagnostics import shorten
from nox.tasks import Task
from nox.vm.events import Interrupted
from nox.vm.meter import Meter
from nox.workers.channel import Nonsense
from nox.workers.imports import Supplier
from nox.workers.lease import Lease
from nox.workers.messages import (
    ANSWER,
    CRASHED,
    INTERRUPT,
    QUESTION,
    REPORTS,
    REQUESTS,
    Questions,
    Raised,
    Status,
)
from nox.workers.vetting import Vetting
from nox.workers.wire import Parcel, codec_for, codecs_of

Request = tuple[Callable[..., Any], tuple[Any, ...]]  # A method, and its arguments.

_QUESTIONS = {name: each for name, each in vars(Questions).items() if not name.startswith("_")}


class Answer(NamedTuple):
    results: list[Any]  # Of the requests before the one that raised, if any did.
    raised: Exception | None
    status: Status


class Conversation:
    def __init__(
        self, lease: Lease, meter: Meter, clock: Timekeeper, supplier: Supplier, vetting: Vetting
    ) -> None:
        self.told_limits = meter.limits.copy()  # As the worker has them.
        self._lease, self._meter, self._clock = lease, meter, clock
        self._supplier, self._vetting = supplier, vetting
        self._is_compiling = False

    def exchange(self, requests: Sequence[Request]) -> Task[Answer]:
        """Raises `Nonsense`, `Gone`, or the `Interrupted` of a worker that is lost."""
        lease, parcel = self._lease, Parcel(self._supplier.refer)
        worker = lease.worker
        assert worker is not None
        self._is_compiling = requests[0][0].__name__ in ("load", "take")
        packed = [
            [method.__name__, codecs_of(method)[0].pack(arguments, parcel)]
            for method, arguments in requests
        ]
        message = [REQUESTS, packed, *self._news(parcel)]
        while True:
            yield from worker.send(message, parcel.set_aside, lease.patience)
            reply, set_aside = yield from worker.receive(
                self._vetting.largest_message, self._listening
            )
            parcel = Parcel(self._supplier.refer)
            parcel.arrive(set_aside, may_be_long=packed[0][0] in REPORTS)
            lease.settle()
            lease.has_answered = True
            match reply:
                case [kind, list(results), raised, status] if kind == ANSWER:
                    return self._unpacked(requests, results, raised, status, parcel)
                case [kind, str(name), arguments] if kind == QUESTION and name in _QUESTIONS:
                    arguments = codecs_of(_QUESTIONS[name])[0].unpack(arguments, parcel)
                    message = self._serve(name, arguments, parcel := Parcel(parcel.refer))
                    yield from self._listening()
                case [kind, str(how)] if kind == CRASHED:
                    lease.lose_to_crash(f"`{shorten(how, 40)}`")
                case _:
                    raise Nonsense("a message of no known kind")

    def now(self) -> int:
        self._vetting.effects([Effect.TIME])
        return self._clock.now()

    def random_seed(self) -> str:
        self._vetting.effects([Effect.RANDOM])
        return self._clock.random_seed()

    def claim_memory(self, amount: int) -> None:
        if not self._meter.claim_memory or amount < 0:
            raise Nonsense("a claim to memory that nobody shares")
        with suppress(Interrupted):  # The worker hears of that in the usual way.
            self._meter.claim_memory(amount)

    def locate(self, importer_key: str, path: str) -> str:
        self._require_compiling()
        return self._supplier.locate(importer_key, path)

    def read(self, key: str) -> SourceFile:
        self._require_compiling()
        self._lease.stand_by(TIME_FOR_HOST_CODE)
        return self._supplier.read(key)

    def tools(self, namespace: str, kind: str, name: str) -> str:
        from nox.workers.tools import answer

        return answer(self._vetting.plugins, namespace, kind, name)

    def _news(self, parcel: Parcel) -> list[Any]:
        clock, limits, told = self._clock, self._meter.limits, self.told_limits
        changed = {}
        if limits != told:
            changed = {kind: limit for kind, limit in limits.items() if limit != told[kind]}
            self.told_limits = limits.copy()
        interruption = self._vetting.interruption = self._lease.notice_interruption()
        return [
            changed,
            [clock.elapsed(), clock.cpu_elapsed(), not clock.is_in_past],
            self._meter.claim_memory is not None,
            interruption and codec_for(Fault).pack(interruption, parcel),
        ]

    def _listening(self) -> Task[float]:
        """As the lease's `patience`, at moments when the worker can be told to stop."""
        lease = self._lease
        seconds = yield from lease.patience()
        if lease.interruption and lease.worker and not self._vetting.interruption:
            self._vetting.interruption, parcel = lease.interruption, Parcel(self._supplier.refer)
            lease.worker.tell([INTERRUPT, codec_for(Fault).pack(lease.interruption, parcel)])
        return seconds

    def _unpacked(
        self,
        requests: Sequence[Request],
        results: list[Any],
        raised: Any,
        status: Any,
        parcel: Parcel,
    ) -> Answer:
        if len(results) > len(requests) or (len(results) < len(requests)) == (raised is None):
            raise Nonsense("answers to requests that were not made")
        answer = Answer(
            [
                codecs_of(method)[1].unpack(plain, parcel)
                for (method, _), plain in zip(requests, results, strict=False)
            ],
            None if raised is None else codec_for(Raised).unpack(raised, parcel),
            codec_for(Status).unpack(status, parcel),
        )
        self._check_held()
        return answer

    def _serve(self, name: str, arguments: Sequence[Any], parcel: Parcel) -> list[Any]:
        result = codecs_of(_QUESTIONS[name])[1]
        self._check_held()
        try:
            return [ANSWER, result.pack(getattr(self, name)(*arguments), parcel), None]
        except Unloadable as refusal:
            return [ANSWER, None, codec_for(Raised).pack(refusal, parcel)]

    def _require_compiling(self) -> None:
        if not self._is_compiling:
            raise Nonsense("an import by a script that is running")

    def _check_held(self) -> None:
        if self._supplier.held > self._vetting.largest_message:
            raise Nonsense("more source than the run's limits allow")
