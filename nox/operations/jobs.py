"""Blocking calls, made on another thread.

The sandbox waits in short turns, so a timeout or a cancel takes effect however the call blocks. The
work is a generator, and runs only while the sandbox wants its next item, so data cannot pile up.
Each item costs two changes of thread, so work that knows which is its last returns that one.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from queue import SimpleQueue
from typing import Any, Self

from nox.operations.budget import Budget
from nox.operations.threads import HelperThread
from nox.tasks import TURN, Signal, Task, Wait


class Abandoned(Exception):
    """Raised in the work once nobody is waiting for it, so that it changes nothing more."""


class Job:
    def __init__(self, budget: Budget, work: Callable[[Job], Generator[Any, None, Any]]) -> None:
        self._budget = budget
        self._work = work
        self._wanted: SimpleQueue[bool] = SimpleQueue()
        self._ready = Signal()
        self._item: Any = None
        self._problem: BaseException | None = None
        self._is_abandoned = False
        self._has_ended = False
        self._interrupt: Callable[[], None] | None = None
        self._thread: HelperThread | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_abandoned, self._problem = True, None
        self._wanted.put(False)
        if self._interrupt:
            with suppress(OSError):
                self._interrupt()
        budget, thread = self._budget, self._thread
        if thread and self._has_ended and not budget.shares_thread:
            budget.close()
            thread.give_back()
            budget.spare_thread = thread
        elif thread:
            thread.end(waits=not budget.shares_thread)

    def next_item(self, check: Callable[[], None] = lambda: None) -> Task[Any]:
        """The work's next item, or None at its end. `check` may raise to stop waiting."""
        # A steady trickle of items would otherwise never leave a turn free for the clock.
        yield from self._budget.poll()
        if self._has_ended:
            return None
        self._ready = Signal()
        self._wanted.put(True)
        self._thread = self._thread or self._started()
        while not self._ready.is_set:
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

    def _started(self) -> HelperThread:
        spare, self._budget.spare_thread = self._budget.spare_thread, None
        return spare if spare and spare.take(self._run) else HelperThread(self._run)

    def _run(self) -> None:
        try:
            with closing(self._work(self)) as items:
                while self._wanted.get() and not self._is_abandoned:
                    started = time.thread_time()
                    try:
                        self._item = next(items)
                    finally:
                        self._budget.clock.helper_cpu += time.thread_time() - started
                    self._ready.set()
        except StopIteration as end:
            self._item = end.value
        except BaseException as problem:
            self._problem = None if self._is_abandoned else problem
        self._has_ended = True
        self._ready.set()


def once(
    budget: Budget, work: Callable[[Job], Any], check: Callable[[], None] = lambda: None
) -> Task[Any]:
    """The result of one blocking call."""

    def single(job: Job) -> Generator[Any, None, Any]:
        yield from ()
        return work(job)

    with Job(budget, single) as job:
        return (yield from job.next_item(check))
