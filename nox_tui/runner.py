"""Does one job at a time away from the interface's thread, in the order given."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

_Outcome = TypeVar("_Outcome")
_MOST_WAITING = 50  # A key that is held down must not go on stepping long after.


class Runner:
    def __init__(self, call_later: Callable[..., object]) -> None:
        """`call_later` hands a call, from any thread, to the interface's."""
        self._call_later = call_later
        self._waiting: deque[tuple[Callable[[], Any], Callable[[Any], None]]] = deque()
        self._thread: threading.Thread | None = None

    @property
    def is_busy(self) -> bool:
        return self._thread is not None

    def is_waiting(self, job: Callable[[], object]) -> bool:
        return any(each == job for each, _ in self._waiting)

    def submit(self, job: Callable[[], _Outcome], then: Callable[[_Outcome], None]) -> None:
        if len(self._waiting) < _MOST_WAITING:
            self._waiting.append((job, then))
        self._start_next()

    def drop_waiting(self) -> None:
        self._waiting.clear()

    def wait(self, seconds: float) -> bool:
        """Whether the job under way has ended in time."""
        if self._thread:
            self._thread.join(seconds)
        return not (self._thread and self._thread.is_alive())

    def _start_next(self) -> None:
        if self._waiting and not self._thread:
            # A daemon, since a plugin that never returns must not keep anyone from quitting.
            self._thread = threading.Thread(
                target=self._work, args=self._waiting.popleft(), daemon=True
            )
            self._thread.start()

    def _work(self, job: Callable[[], Any], then: Callable[[Any], None]) -> None:
        try:
            self._call_later(self._finish, then, job())
        except Exception as problem:
            self._call_later(_raise, problem)

    def _finish(self, then: Callable[[Any], None], outcome: object) -> None:
        self._thread = None
        then(outcome)
        self._start_next()


def _raise(problem: Exception) -> None:
    raise problem
