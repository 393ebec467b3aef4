"""A run's clocks, randomness and cancellation: all that the machine reads from outside."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from nox.library.errors import ErrorType
from nox.vm.events import Interrupted

if TYPE_CHECKING:
    from random import Random

LOGICAL_EPOCH_MS = 946_684_800_000  # The start of the year 2000.
_FREE_REPLAY = 0.5  # Seconds, since catching up may be a little slower than the first time.


class Flag(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Past(Protocol):
    """A recording of the run, which stands in for the clock while it has readings."""

    def read_clock(self, read: Callable[[], int]) -> int: ...

    def check_replay_time(self, seconds: float) -> None: ...


class Stopwatch:
    """It can be stopped for several reasons at once, and runs when none is left."""

    def __init__(self, read: Callable[[], float]) -> None:
        self._read = read
        self._origin = read()
        self._stops = 0
        self._frozen = 0.0

    def elapsed(self) -> float:
        return self._frozen if self._stops else self._read() - self._origin

    def set(self, seconds: float) -> None:
        self._origin, self._frozen = self._read() - seconds, seconds

    def stop(self) -> None:
        self._frozen = self.elapsed()
        self._stops += 1

    def start(self) -> None:
        self._stops -= 1
        if not self._stops:
            self.set(self._frozen)


class Timekeeper:
    """With a seed, `now` and `random` depend on nothing but how often they have been called."""

    def __init__(self, cancel: Flag | None = None, seed: int | None = None) -> None:
        self.cancel = cancel
        self.seed = seed
        self.wall = Stopwatch(time.monotonic)
        self.cpu = Stopwatch(time.thread_time)
        self.helper_cpu = 0.0  # Spent for this run on other threads.
        self.logical_ms = LOGICAL_EPOCH_MS
        self.journal: Past | None = None
        # Given the real clock, and asked in its place.
        self.read_real: Callable[[Callable[[], int]], int] = lambda read: read()
        self.is_in_past = False  # Time was counted when this part of the run first happened.
        self.counts_replay = False  # A resuming host's time limits bound the past as well.
        # As text, because an int seed would lose its sign.
        self.entropy = None if seed is None else str(seed)
        self.generator: Random | None = None
        self.wake: Callable[[], object] | None = None  # Breaks into a driver's long wait.
        self._interruption: Interrupted | None = None

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Time spent in here, by the host, is not the script's."""
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def running(self) -> Iterator[None]:
        """For a clock that otherwise stands still."""
        self.start()
        try:
            yield
        finally:
            self.stop()

    def stop(self) -> None:
        self.wall.stop()
        self.cpu.stop()

    def start(self) -> None:
        self.wall.start()
        self.cpu.start()

    def restart(self, seconds: float) -> None:
        """This may not be the thread that made it."""
        self.wall.set(seconds)
        self.cpu.set(0)

    def reset(self) -> None:
        self.restart(0)
        self.helper_cpu, self._interruption = 0.0, None

    def elapsed(self) -> float:
        return self._counted(self.wall.elapsed())

    def cpu_elapsed(self) -> float:
        return self._counted(self.cpu.elapsed() + self.helper_cpu)

    def _counted(self, seconds: float) -> float:
        if not self.is_in_past:
            return seconds
        return max(seconds - _FREE_REPLAY, 0.0) if self.counts_replay else 0.0

    def interrupt(self, reason: Interrupted) -> None:
        """End the run, from any thread."""
        self._interruption = reason
        if wake := self.wake:
            wake()

    @property
    def is_interrupted(self) -> bool:
        return self._interruption is not None

    def check_interrupted(self) -> None:
        if self._interruption:
            raise self._interruption
        if self.cancel is not None and self.cancel.is_set():
            raise Interrupted(ErrorType.CANCELLED, "The run was cancelled.")
        if self.is_in_past and self.journal:
            self.journal.check_replay_time(self.wall.elapsed())

    def now(self) -> int:
        return self.journal.read_clock(self._now) if self.journal else self._now()

    def _now(self) -> int:
        if self.seed is None:
            return self.read_real(lambda: time.time_ns() // 1_000_000)
        self.logical_ms += 1
        return self.logical_ms - 1

    def advance(self, milliseconds: int) -> None:
        """Move the logical clock past a sleep."""
        self.logical_ms += milliseconds

    def random_seed(self) -> str:
        """Python promises the same sequence for it, so a recording need keep nothing more."""
        self.entropy = self.entropy or os.urandom(16).hex()
        return self.entropy

    def random(self) -> float:
        if self.generator is None:
            from random import Random

            self.generator = Random(self.random_seed())
        return self.generator.random()
