"""A runtime's workers, and the seats that bound how many are busy.

A run keeps its worker to its end, but its seat only while it has a use for it. One that has been
waiting for a person gives its seat to the next in the queue, and queues again when it goes on.
"""

import math
import os
import sys
import time
from _thread import RLock
from collections.abc import Callable

from nox.tasks import TURN, Signal, Task, Wait, finished
from nox.workers.channel import Nonsense
from nox.workers.nursery import Nursery
from nox.workers.worker import Gone, Worker

_FEWEST_SEATS = 8  # By default. More than the cores, so that a few long runs hold up no short one.
_LONGEST_START = 60.0  # Seconds.


class Seat:
    def __init__(self, on_close: Callable[[], None]) -> None:
        self.on_close = on_close
        self.needed_until = math.inf
        self.turn: Signal | None = None  # Set when it comes to the head of the queue.


class WorkerPool:
    def __init__(self, size: int | None, is_fresh: bool, required: frozenset[str]) -> None:
        """If `is_fresh`, no worker is used twice. Each must be confined by all of `required`."""
        self.is_size_chosen = size is not None  # If not, a run that sleeps or reads gives way too.
        self._size = size or max(os.cpu_count() or 1, _FEWEST_SEATS)
        self._is_fresh = is_fresh
        self._required = required
        self._begin()

    def _begin(self) -> None:
        self._process = os.getpid()
        self._lock = RLock()  # The collector may close a session on any thread, at any moment.
        self._present: set[Seat] = set()  # Seated, in the queue, or standing by.
        self._seated: set[Seat] = set()
        self._queue: dict[Seat, None] = {}
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._nursery: Nursery | None = None  # Held so that it stays warm.

    def __reduce__(self) -> tuple[object, ...]:
        """In another process, it has workers of its own."""
        return WorkerPool, (
            self._size if self.is_size_chosen else None,
            self._is_fresh,
            self._required,
        )

    def seat(self, seat: Seat, check: Callable[[], float]) -> Task[None]:
        """Wait in the queue. `check` says how long for, or raises."""
        try:
            while not self.try_seat(seat):
                is_next = next(iter(self._queue), None) is seat
                yield Wait(seat.turn, min(check(), TURN / 2 if is_next else math.inf))
        finally:
            with self._lock:
                if self._queue.pop(seat, True) is None:
                    self._call_next()

    def leave(self, seat: Seat) -> None:
        with self._lock:
            self._present.discard(seat)
            self._seated.discard(seat)
            self._call_next()

    def take(self, memory: int) -> Worker:
        """Raises `OSError`. It has yet to be greeted, if it is new."""
        with self._lock:
            while self._idle and not self._idle[-1].is_quiet():
                self._idle.pop().end()
            worker = self._idle.pop() if self._idle else Worker(memory)
            self._busy.add(worker)
            self._nursery = worker.nursery
        worker.limit_memory(memory)
        return worker

    def greet(self, worker: Worker, check: Callable[[], float]) -> Task[None]:
        """Raises `OSError` if it does not start, or is not confined as it must be."""
        deadline = time.monotonic() + _LONGEST_START

        def patience() -> Task[float]:
            if time.monotonic() > deadline:
                raise OSError(0, "it did not start")
            return finished(min(check(), _LONGEST_START))

        try:
            yield from worker.greet(patience)
        except (Gone, Nonsense):
            raise OSError(0, "it ended as it started") from None
        if missing := self._required - worker.confinement:
            raise OSError(0, f"this system cannot confine it by {min(missing)}")

    def put_back(self, worker: Worker, *, is_sound: bool, is_used: bool = True) -> None:
        with self._lock:
            is_wanted = is_sound and worker in self._busy and len(self._idle) < self._size
            self._busy.discard(worker)
            if is_wanted and not (self._is_fresh and is_used):
                self._idle.append(worker)
                return
        worker.end()

    def is_open_to(self, worker: Worker) -> bool:
        """Not if the pool has been closed since the worker was taken."""
        return worker in self._busy

    def confinement(self) -> Task[frozenset[str]]:
        """Raises `OSError` if no worker starts, or one is not confined as it must be."""
        if self._process != os.getpid():
            self._begin()
        worker, is_sound = self.take(0), False
        try:
            yield from self.greet(worker, lambda: TURN)
            is_sound = True
            return worker.confinement
        finally:
            self.put_back(worker, is_sound=is_sound, is_used=False)

    def close(self) -> None:
        with self._lock:
            idle, busy = self._idle, self._busy
            self._idle, self._busy = [], set()
            for seat in list(self._present) if self._process == os.getpid() else ():
                seat.on_close()
        while idle:
            idle.pop().end()
        while busy:
            busy.pop().kill()
        self._nursery = None

    def __del__(self, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        if not is_exiting():  # Then the nursery ends them, as its socket closes.
            self.close()

    def try_seat(self, seat: Seat) -> bool:
        """Take a seat, or take it back. If there is none, it has joined the queue."""
        if self._process != os.getpid():  # A fork must leave its parent's workers alone.
            self._begin()
        with self._lock:
            seat.needed_until = math.inf
            self._present.add(seat)
            if seat in self._seated:
                return True
            if next(iter(self._queue), seat) is seat:
                if len(self._seated) >= self._size:
                    now = time.monotonic()
                    self._seated -= {each for each in list(self._seated) if each.needed_until < now}
                if len(self._seated) < self._size:
                    self._seated.add(seat)
                    return True
            self._queue[seat], seat.turn = None, Signal()
            return False

    def _call_next(self) -> None:
        following = next(iter(self._queue), None)
        if following and following.turn:
            following.turn.set()
