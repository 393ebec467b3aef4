"""A run's clocks, randomness and cancellation: all that the machine reads from outside."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

LOGICAL_EPOCH_MS = 946_684_800_000  # The start of the year 2000.


class Flag(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Timekeeper:
    """With a seed, `now` and `random` depend on nothing but how often they have been called."""

    def __init__(self, cancel: Flag | None = None, seed: int | None = None) -> None:
        self.helper_cpu = 0.0  # Spent for this run on other threads.
        self._cancel = cancel
        self._seed = seed
        self._logical_ms = LOGICAL_EPOCH_MS
        self._next_random: Callable[[], float] | None = None
        self._started = time.monotonic()
        self._cpu_started = time.thread_time()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Time spent in here, by the host, is not the script's."""
        wall, cpu = time.monotonic(), time.thread_time()
        try:
            yield
        finally:
            self._started += time.monotonic() - wall
            self._cpu_started += time.thread_time() - cpu

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def cpu_elapsed(self) -> float:
        return time.thread_time() - self._cpu_started + self.helper_cpu

    def is_cancelled(self) -> bool:
        return self._cancel is not None and self._cancel.is_set()

    def now(self) -> int:
        if self._seed is None:
            return time.time_ns() // 1_000_000
        self._logical_ms += 1
        return self._logical_ms - 1

    def advance(self, milliseconds: int) -> None:
        """Move the logical clock past a sleep."""
        self._logical_ms += milliseconds

    def random(self) -> float:
        if self._next_random is None:
            from random import Random

            # As text, because an int seed would lose its sign.
            self._next_random = Random(None if self._seed is None else str(self._seed)).random
        return self._next_random()
