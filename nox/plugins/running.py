"""Where a plugin function runs: on the caller's thread, on one of its own, or as a coroutine.

Wherever that is, what it asks of its context is done as a task of the sandbox.
"""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any

from nox.library.errors import Fault, let_go
from nox.operations.budget import Budget
from nox.plugins.context import Services
from nox.tasks import Halt, Nest, Signal, Start, Task, Wait

_Invoke = Callable[[Callable[[Task[Any]], Any]], Any]
_ENDINGS = (Fault, Halt)
_NEST = Nest()


class Raised:
    """In place of a result."""

    def __init__(self, problem: BaseException) -> None:
        let_go(problem)
        self.problem = problem


class RunEnded(BaseException):
    """Unwinds a plugin function. `except Exception` does not swallow it."""


def inline(services: Services, invoke: _Invoke) -> Task[object]:
    run_now = yield _NEST
    endings: list[BaseException] = []
    is_over = False
    # An async `on_yield` cannot be awaited from inside a plain function.
    held = services.held_output = [] if services.budget.shares_thread else None

    def perform(task: Task[Any]) -> Any:
        if not endings and not is_over:
            try:
                return run_now(task)
            except _ENDINGS as ending:
                endings.append(ending)
        raise RunEnded

    try:
        outcome = invoke(perform)
    except (Exception, RunEnded, SystemExit) as problem:
        outcome = Raised(problem)
    is_over = True
    for text in held or ():
        yield from services.hand_over(text)
    if endings:
        raise endings[0]
    return outcome


def elsewhere(budget: Budget, invoke: _Invoke, *, is_async: bool) -> Task[object]:
    errand = _Errand(budget, invoke)
    cancel = None
    try:
        if is_async:
            cancel = yield Start(errand.run_as_coroutine)
        else:
            threading.Thread(target=errand.run_on_thread, name="nox-plugin", daemon=True).start()
        return (yield from errand.serve())
    finally:
        errand.abandon()
        if cancel:
            cancel()


class _Errand:
    def __init__(self, budget: Budget, invoke: _Invoke) -> None:
        self._budget = budget
        self._invoke = invoke
        self._signal = Signal()
        self._posted: deque[tuple[Task[Any], Future[Any]]] = deque()
        self._outcomes: list[object] = []
        self._is_abandoned = False

    def serve(self) -> Task[object]:
        while True:
            self._signal = Signal()  # Before looking, so that nothing posted meanwhile is missed.
            while self._posted:
                task, reply = self._posted[0]
                try:
                    _settle(reply.set_result, (yield from task))
                except _ENDINGS:
                    raise
                except Exception as problem:
                    _settle(reply.set_exception, problem)
                self._posted.popleft()
            if self._outcomes:
                return self._outcomes[0]
            yield Wait(self._signal, self._budget.longest_wait())
            if not self._outcomes:
                yield from self._budget.poll()

    def abandon(self) -> None:
        self._is_abandoned = True
        for _, reply in self._posted.copy():
            _settle(reply.set_exception, RunEnded())

    def run_on_thread(self) -> None:
        try:
            outcome = self._invoke(lambda task: self._post(task).result())
        except BaseException as problem:
            outcome = Raised(problem)
        self._budget.clock.helper_cpu += time.thread_time()
        self._finish(outcome)

    async def run_as_coroutine(self) -> None:
        import asyncio

        def perform(task: Task[Any]) -> Awaitable[Any]:
            return asyncio.wrap_future(self._post(task))

        try:
            self._finish(await self._invoke(perform))
        except BaseException as problem:
            self._finish(Raised(problem))

    def _post(self, task: Task[Any]) -> Future[Any]:
        reply: Future[Any] = Future()
        self._posted.append((task, reply))
        self._signal.set()
        if self._is_abandoned:
            _settle(reply.set_exception, RunEnded())
        return reply

    def _finish(self, outcome: object) -> None:
        self._outcomes.append(outcome)
        self._signal.set()


def _settle(set_outcome: Callable[[Any], None], outcome: object) -> None:
    with suppress(InvalidStateError):  # Whoever was waiting for it has been cancelled.
        set_outcome(outcome)
