"""One run's hold on a worker: getting it, waiting for it, and ending it when it must be ended."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from nox.engine.execution import Refused
from nox.library.errors import ErrorType, Fault
from nox.operations.timekeeper import Timekeeper
from nox.tasks import LONGEST_WAIT, TURN, Task
from nox.vm.events import Interrupted, Trip, guard_fault
from nox.vm.meter import Meter
from nox.workers.messages import OUT_OF_MEMORY, RELEASE
from nox.workers.pool import Seat, WorkerPool
from nox.workers.worker import Worker

_GRACE = 0.17  # Seconds for which a worker may keep its host waiting, once it should have stopped.
_LONGEST_UNCLOCKED = 120.0  # Several times what the densest source takes to compile.
_LONGEST_REPORT = 20.0
_GROWTH_PER_BYTE, _GROWTH_BESIDES = 2.5, 160 << 20  # Of its address space, by `max_memory`.
_OR_COMPILING = "Compiling counts too. Look for a very large source, or one very long call."
_A_FAULT = "That is a fault in Nox or beneath it. No other run was affected."


class Lease:
    def __init__(
        self,
        pool: WorkerPool,
        meter: Meter,
        clock: Timekeeper,
        extend: Callable[[Trip], Task[None]],
        *,
        shares_thread: bool,
    ) -> None:
        """`extend` asks the host about a worker that is late, and raises `Refused` to end it."""
        self.worker: Worker | None = None
        self.loss: Fault | None = None  # Why it has none any longer.
        self.interruption: Fault | None = None  # What the worker should be stopping for.
        self.has_answered = False
        self._pool, self._seat = pool, Seat(lambda: clock.interrupt(_closed()))
        self._meter, self._clock, self._extend = meter, clock, extend
        self._shares_thread = shares_thread
        self._memory = 0.0  # The highest `max_memory` so far, as the script may still hold that.
        self._cpu = 0.0  # The worker's own clock, at the last look.
        self._has_waited = False
        self._unclocked_until = math.inf
        self._is_reporting = False
        self._overtime = 0.0
        self._late_wait: tuple[float, float] | None = None  # Its start and its greatest length.

    def begin(self) -> Task[None]:
        """Waiting for a seat and for a worker to start is not on the run's time."""
        self._memory = self._meter.limits["max_memory"]
        try:
            if not self._pool.try_seat(self._seat):
                with self._clock.paused():
                    yield from self._pool.seat(self._seat, self._check)
                self._clock.check_interrupted()
            worker = self.worker = self._pool.take(self._growth())
            if not worker.pid:
                with self._clock.paused():
                    yield from self._pool.greet(worker, self._check)
        except OSError as problem:
            cause = (problem.strerror or "the system refused").lower()
            message = f"A worker could not be had for this run: {cause}."
            self.lose("unavailable", Interrupted(ErrorType.ERROR, message))
        except BaseException:
            self.end(is_sound=False)
            raise
        self._cpu = _cpu_time(worker.pid, self._cpu)

    def resume(self) -> Task[None]:
        """Before each request."""
        assert self.worker is not None
        if self._seat.needed_until < math.inf and not self._pool.try_seat(self._seat):
            # A run that is to stop needs no seat for that.
            with self._clock.paused(), suppress(Interrupted):
                yield from self._pool.seat(self._seat, self._check)
        if self._meter.limits["max_memory"] > self._memory:
            self._memory = self._meter.limits["max_memory"]
            self.worker.limit_memory(self._growth())
        if sys.platform != "linux":
            self._cpu = _cpu_time(0, self._cpu)

    @contextmanager
    def unclocked(self) -> Iterator[None]:
        """For work of the worker's that is not the run's."""
        self._unclocked_until = time.monotonic() + _LONGEST_UNCLOCKED
        try:
            with self._clock.paused():
                yield
        finally:
            self.settle()
            self._unclocked_until = math.inf

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """For an account of a run, which is wanted most when that has used up its time."""
        with self.unclocked():
            self._is_reporting, self._unclocked_until = True, time.monotonic() + _LONGEST_REPORT
            try:
                yield
            finally:
                self._is_reporting = False

    def stand_by(self, seconds: float) -> None:
        self._seat.needed_until = time.monotonic() + seconds

    def forgive(self) -> None:
        """The worker has stopped as it should, or has been given more time."""
        self._overtime, self._late_wait = 0.0, None

    def settle(self) -> None:
        """After each wait: count the worker's CPU time, and how long it has been overdue."""
        self._has_waited = False
        if self.worker:
            before, self._cpu = self._cpu, _cpu_time(self.worker.pid, self._cpu)
            if self._unclocked_until == math.inf:
                self._clock.helper_cpu += self._cpu - before
        if self._late_wait:
            # A host that is itself held up must not take that for the worker's doing.
            start, longest = self._late_wait
            self._overtime += min(time.monotonic() - start, longest)
            self._late_wait = None

    def notice_interruption(self) -> Fault | None:
        """It is for the worker to stop, which can say where it stood."""
        try:
            self._clock.check_interrupted()
        except Interrupted as interruption:
            self.interruption = self.interruption or interruption
        return self.interruption

    def patience(self) -> Task[float]:
        """How long to wait for the worker next. Raises `Interrupted` once it has been ended."""
        if self._has_waited:
            self.settle()
        self._has_waited = True
        self.notice_interruption()
        left, kind, used = self._time_left()
        if time.monotonic() > self._unclocked_until:
            self.lose("late", Interrupted(ErrorType.TIMEOUT, "The script's worker did not answer."))
        if self._is_reporting:
            return TURN
        if self.interruption is None and left > 0:
            return min(left + 0.001, self._longest_wait())
        if self._overtime >= _GRACE:
            yield from self._end_or_extend(Trip(kind, used, self._meter.limits[kind]))
            return 0.0
        longest = min(TURN, _GRACE - self._overtime + 0.001)
        self._late_wait = time.monotonic(), longest
        return longest

    def lose(self, why: str, fault: Fault) -> NoReturn:
        fault.details["worker"] = why
        self.loss = fault
        self.end(is_sound=False)
        raise fault

    def lose_to_nonsense(self, what: object) -> NoReturn:
        message = f"The script's worker talked nonsense, and was ended: it sent {what}."
        self.lose("nonsense", Interrupted(ErrorType.ERROR, message, _A_FAULT))

    def _lose_to_memory(self) -> NoReturn:
        fault = Interrupted(ErrorType.MEMORY_LIMIT, "The script's worker ran out of memory.")
        if self._memory < math.inf:
            fault.suggestion = "Compiling counts too. Use a smaller script, or less data at once."
            fault.details["limit"] = "max_memory"
        self.lose("memory", fault)

    def lose_to_crash(self, how: str | None = None) -> NoReturn:
        assert self.worker is not None
        if not self._pool.is_open_to(self.worker):
            self.lose("closed", _closed())
        status = None if how else self.worker.end(wants_status=True)
        if status == OUT_OF_MEMORY:
            self._lose_to_memory()
        if status:
            how = f"signal {-status}" if status < 0 else f"exit code {status}"
        message = f"The script's worker crashed{f', with {how}' if how else ''}."
        self.lose("crashed", Interrupted(ErrorType.ERROR, message, _A_FAULT))

    def end(self, *, is_sound: bool, is_finished: bool = True) -> None:
        """A worker lets go of a finished run by itself."""
        worker, self.worker = self.worker, None
        if worker:
            is_sound = is_sound and (is_finished or worker.tell([RELEASE]))
            self._pool.put_back(worker, is_sound=is_sound)
        self._pool.leave(self._seat)

    def _end_or_extend(self, trip: Trip) -> Task[None]:
        fault = self.interruption
        if fault is None:
            try:
                yield from self._extend(trip)
                yield from self.resume()
                return self.forgive()
            except Refused as refusal:
                fault = guard_fault(refusal.trip, refusal.reason)
            except Interrupted as interruption:
                fault = interruption
        message = f"{fault.message} Its worker was late to stop, and was ended."
        advice = fault.suggestion and (fault.suggestion if self.has_answered else _OR_COMPILING)
        self.lose("late", Interrupted(fault.type, message, advice, dict(fault.details)))

    def _time_left(self) -> tuple[float, str, float]:
        limits = self._meter.limits
        kind, used = "max_time", self._clock.elapsed()
        if limits["max_cpu_time"] < math.inf:
            cpu = self._clock.cpu_elapsed()
            if limits["max_cpu_time"] - cpu < limits[kind] - used:
                kind, used = "max_cpu_time", cpu
        return limits[kind] - used, kind, used

    def _check(self) -> float:
        self._clock.check_interrupted()
        return self._longest_wait()

    def _longest_wait(self) -> float:
        clock = self._clock
        is_watchful = (
            clock.cancel is not None or clock.is_in_past or self._unclocked_until < math.inf
        )
        return TURN if is_watchful or not self._shares_thread else LONGEST_WAIT

    def _growth(self) -> int:
        growth = _GROWTH_PER_BYTE * self._memory + _GROWTH_BESIDES
        return int(growth) if growth < 2**60 else 0


def _closed() -> Interrupted:
    return Interrupted(ErrorType.CANCELLED, "The runtime was closed.", None, {"worker": "closed"})


def _cpu_time(pid: int, otherwise: float) -> float:
    """A worker's, from the kernel. Where that is not on offer, all of a wait for it counts."""
    if sys.platform != "linux":
        return time.monotonic()
    with suppress(OSError):
        return time.clock_gettime(~pid << 3 | 2)
    return otherwise
