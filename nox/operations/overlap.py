"""Several calls to the outside as one task, which turns to another whenever one has to wait.

Only waiting overlaps. All else that a call does, such as asking for permission, is done on the
run's own thread while the others stand still, so nothing that they share needs a lock.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from nox.engine.values import checked_size
from nox.library.types import Value
from nox.operations.budget import Budget
from nox.records import record
from nox.tasks import Signal, Start, Task, Wait

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop

_Outcome = TypeVar("_Outcome")
_LEAST_GROWTH = 1 << 16  # Bytes.


@record
class Part:
    """How far one call of a `mapParallel` has got."""

    position: int
    asked: dict[str, Any]  # As a recording has it.
    outcome: Value = None  # Its answer, a `Fault`, or the `HostCall` of a hop yet to be made.
    memory: int = 0  # To be charged when the script is given its answer.


class Holdings:
    """Memory that the host holds for the script, where no measuring of the script can find it."""

    def __init__(self, budget: Budget) -> None:
        self.size = 0
        self._budget = budget
        self._checked = 0

    def check(self) -> Task[None]:
        """Only after some growth, since each look may measure all of the script's memory."""
        if self.size > self._checked + max(_LEAST_GROWTH, self._checked // 16):
            yield from self._budget.make_room(self.size)
            self._checked = self.size


class Share(Budget):
    """What one of the calls may spend: the run's budget, but its memory is added to theirs."""

    def __init__(self, whole: Budget, holdings: Holdings) -> None:
        super().__init__(whole.engine, whole.clock, whole._extend, shares_thread=True)
        self.is_asking = False  # A worker can be asked only one thing at a time.
        self.charged = 0
        self._holdings = holdings
        self._sent = self._growing = 0

    def ask(self, request: Callable[..., _Outcome], *arguments: object) -> Task[_Outcome]:
        return self._alone(super().ask(request, *arguments))

    def hold_arguments(self, arguments: tuple[Value, ...]) -> Task[None]:
        self._sent = yield from self.metered(lambda: checked_size(self.meter, list(arguments)))
        yield from self._hold(self._sent)

    def make_room(self, size: int) -> Task[None]:
        growth, self._growing = size - self._growing, size
        return self._hold(growth)

    def charge(self, size: int) -> Task[None]:
        growth, self._growing = size - self._growing, 0
        self.charged += size
        return self._hold(growth)

    def settle(self, kept: int) -> None:
        """The call has ended, and this much is left of it."""
        self._holdings.size += kept - self.charged - self._sent - self._growing

    def _hold(self, growth: int) -> Task[None]:
        self._holdings.size += growth
        return self._alone(self._holdings.check())

    def _alone(self, task: Task[_Outcome]) -> Task[_Outcome]:
        self.is_asking = True
        try:
            return (yield from task)
        finally:
            self.is_asking = False


class Overlap:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._waiting: dict[Share, tuple[Task[None], Signal | None, float]] = {}
        self._news = Signal()
        self._is_closed = False
        self._loop: AbstractEventLoop | None = None
        self._end_loop: Callable[[], object] | None = None

    def __len__(self) -> int:
        """How many calls are under way."""
        return len(self._waiting)

    def __contains__(self, share: Share) -> bool:
        return share in self._waiting

    def run(self, share: Share, task: Task[None]) -> Task[None]:
        """Until the task ends, or waits."""
        answer: Any = None
        self._waiting[share] = task, None, 0.0
        while True:
            try:
                need = task.send(answer)
            except StopIteration:
                del self._waiting[share]
                return
            if isinstance(need, Wait) and not share.is_asking:
                self._waiting[share] = task, need.signal, time.monotonic() + need.seconds
                if need.signal:
                    need.signal.listen(self._wake)
                return
            answer = (yield from self._start(need)) if isinstance(need, Start) else (yield need)

    def wait(self) -> Task[None]:
        """Until some calls can go on, and have them do so."""
        self._news = Signal()  # Before looking, so that nothing that happens meanwhile is missed.
        if due := self._due():
            yield None
        else:
            soonest = min(until for _, _, until in self._waiting.values()) - time.monotonic()
            yield Wait(self._news, min(max(soonest, 0), self._budget.longest_wait()))
            due = self._due()
        for share in due:
            yield from self.run(share, self._waiting[share][0])
        if not due:
            yield from self._budget.poll()

    def close(self) -> None:
        """Break off the calls that are still under way."""
        self._is_closed = True
        for task, _, _ in self._waiting.values():
            task.close()
        if self._end_loop:
            self._end_loop()

    def _wake(self) -> None:
        self._news.set()

    def _due(self) -> list[Share]:
        now = time.monotonic()
        return [
            share
            for share, (_, signal, until) in self._waiting.items()
            if until <= now or (signal and signal.is_set)
        ]

    def _start(self, need: Start) -> Task[Callable[[], object]]:
        """All coroutines run on one loop, as async code that shares a lock or a client expects."""
        import asyncio

        is_open = Signal()

        async def stay_open() -> None:
            self._loop = asyncio.get_running_loop()
            is_open.set()
            await self._loop.create_future()

        async def begin() -> None:
            if not self._is_closed:  # A loop on another thread may come to it late.
                await need.begin()

        if self._end_loop is None:
            self._end_loop = yield Start(stay_open)
        while self._loop is None:
            yield Wait(is_open, self._budget.longest_wait())
        return asyncio.run_coroutine_threadsafe(begin(), self._loop).cancel
