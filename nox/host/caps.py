"""A runtime's caps on how many sandboxes it has, and on the memory that they hold together."""

import threading
from functools import partial

from nox.host.results import Result, ScriptError
from nox.host.sandbox import Sandbox
from nox.library.errors import ErrorType, Fault
from nox.tasks import Task
from nox.vm.events import Interrupted
from nox.vm.units import SIZE


class Caps:
    def __init__(self, most_sandboxes: int, most_memory: int) -> None:
        """0 sets no cap."""
        self._most_sandboxes = most_sandboxes
        self._most_memory = most_memory
        self._lock = threading.Lock()
        self._seated = 0
        self._claims: dict[Sandbox, int] = {}
        self._claimed = 0

    def __reduce__(self) -> tuple[object, ...]:
        """In another process, the same caps hold for that process's sandboxes."""
        return Caps, (self._most_sandboxes, self._most_memory)

    def seat(self, sandbox: Sandbox, task: Task[Result]) -> Task[Result]:
        """Run a sandbox's task under the caps. With no seat free it fails at once."""
        with self._lock:
            is_full = 0 < self._most_sandboxes <= self._seated
            self._seated += not is_full
        if is_full:
            message = f"The host already has {self._most_sandboxes} sandboxes, its most."
            fault = Fault(ErrorType.QUOTA_EXCEEDED, message, "Try again later.")
            fault.details["limit"] = "max_sandboxes"
            return Result(error=ScriptError(fault))
        if self._most_memory:
            sandbox.meter.claim_memory = partial(self._claim, sandbox)
        try:
            return (yield from task)
        finally:
            sandbox.meter.claim_memory = None
            with self._lock:
                self._seated -= 1
                self._claimed -= self._claims.pop(sandbox, 0)

    def _claim(self, sandbox: Sandbox, amount: int) -> None:
        sandbox.clock.check_interrupted()
        with self._lock:
            self._claimed += amount - self._claims.get(sandbox, 0)
            self._claims[sandbox] = amount
            while self._claimed > self._most_memory:
                largest = max(self._claims, key=self._claims.__getitem__)
                self._claimed -= self._claims.pop(largest)
                largest.clock.interrupt(self._eviction())
        sandbox.clock.check_interrupted()

    def _eviction(self) -> Interrupted:
        total = SIZE.show(self._most_memory)
        message = f"The host's sandboxes hold more than {total} together, and this is the largest."
        return Interrupted(ErrorType.MEMORY_LIMIT, message, None, {"limit": "max_total_memory"})
