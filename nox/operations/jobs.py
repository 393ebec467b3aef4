"""Blocking calls, made on a thread that lasts only as long as the call.

The sandbox waits in short turns, so a timeout or a cancel takes effect however the call blocks. The
work is a generator, and runs only while the sandbox wants its next item, so data cannot pile up.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from typing import Any, Self

from nox.operations.budget import Budget
from nox.tasks import TURN, Signal, Task, Wait

_TIME_TO_TIDY_UP = 0.1


class Abandoned(Exception):
    """Raised in the work once nobody is waiting for it, so that it changes nothing more."""


class Job:
    def __init__(self, budget: Budget, work: Callable[[Job], Generator[Any, None, None]]) -> None:
        self._budget = budget
        self._work = work
        self._wanted = threading.Semaphore(0)
        self._ready = Signal()
        self._item: Any = None
        self._problem: BaseException | None = None
        self._is_abandoned = False
        self._interrupt: Callable[[], None] | None = None
        self._thread = threading.Thread(target=self._run, name="nox-job", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_abandoned, self._problem = True, None
        self._wanted.release()
        if self._interrupt:
            with suppress(OSError):
                self._interrupt()
        if not self._budget.shares_thread:
            self._thread.join(_TIME_TO_TIDY_UP)

    def next_item(self, check: Callable[[], None] = lambda: None) -> Task[Any]:
        """The work's next item, or None at its end. `check` may raise to stop waiting."""
        # A steady trickle of items would otherwise never leave a turn free for the clock.
        yield from self._budget.poll()
        self._ready = Signal()
        self._wanted.release()
        while not self._ready.is_set and not self._problem:
            yield Wait(self._ready, TURN)
            # An item that is ready is taken first: a finished write must not look as if it failed.
            if not self._ready.is_set:
                yield from self._budget.poll()
                check()
        if self._problem:
            raise self._problem
        item, self._item = self._item, None
        return item

    def interrupt_with(self, interrupt: Callable[[], None]) -> None:
        """For the work: how to wake it from a blocked call."""
        self._interrupt = interrupt
        self.check_wanted()

    def check_wanted(self) -> None:
        """For the work, before anything that cannot be undone."""
        if self._is_abandoned:
            raise Abandoned

    def _run(self) -> None:
        try:
            with closing(self._work(self)) as items:
                while self._wanted.acquire() and not self._is_abandoned:
                    started = time.thread_time()
                    self._item = next(items, None)
                    self._budget.clock.helper_cpu += time.thread_time() - started
                    self._ready.set()
        except BaseException as problem:
            self._problem = None if self._is_abandoned else problem
            self._ready.set()


def once(
    budget: Budget, work: Callable[[Job], Any], check: Callable[[], None] = lambda: None
) -> Task[Any]:
    """The result of one blocking call."""

    def single(job: Job) -> Generator[Any, None, None]:
        yield work(job)

    with Job(budget, single) as job:
        return (yield from job.next_item(check))
