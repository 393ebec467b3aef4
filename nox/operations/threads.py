"""A thread for blocking calls that is kept from one to the next, since starting one is slow."""

import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue

_LONGEST_IDLE = 0.05
_TIME_TO_TIDY_UP = 0.1


class HelperThread:
    """It has one user at a time, at first its maker, and ends by itself soon after the last."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._inbox: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._inbox.put(work)
        self._taken = threading.Lock()  # By a user, or for good by its own end.
        self._taken.acquire()
        self._thread = threading.Thread(target=self._serve, name="nox-job", daemon=True)
        self._thread.start()

    def take(self, work: Callable[[], None]) -> bool:
        """Set it to work, unless it is in use or has ended."""
        if is_free := self._taken.acquire(blocking=False):
            self._inbox.put(work)
        return is_free

    def give_back(self) -> None:
        self._taken.release()

    def end(self, *, waits: bool) -> None:
        """For its user. Work that is blocked is waited for only briefly."""
        self._inbox.put(None)
        if waits and self._thread is not threading.current_thread():
            self._thread.join(_TIME_TO_TIDY_UP)

    def end_if_idle(self) -> None:
        if self._taken.acquire(blocking=False):
            self.end(waits=True)

    def _serve(self) -> None:
        while True:
            try:
                work = self._inbox.get(timeout=_LONGEST_IDLE)
            except Empty:
                if self._taken.acquire(blocking=False):
                    return
                continue
            if work is None:
                return
            work()
            del work
