"""What an operation may spend. Each task here asks the host for more before it gives up."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from nox.engine.execution import Engine, Execution
from nox.operations.timekeeper import Timekeeper
from nox.tasks import LONGEST_WAIT, TURN, Task
from nox.vm.events import Trip

if TYPE_CHECKING:
    from nox.operations.threads import HelperThread

_Outcome = TypeVar("_Outcome")


class Budget:
    is_undecided = False  # Whether a plugin that has capabilities has yet to ask for any.

    def __init__(
        self,
        engine: Engine,
        clock: Timekeeper,
        extend: Callable[[Trip], Task[None]],
        *,
        shares_thread: bool,
    ) -> None:
        """`extend` raises `Refused` if the limit stays as it is."""
        self.engine = engine
        self.meter = engine.meter
        self.clock = clock
        self.shares_thread = shares_thread
        self.spare_thread: HelperThread | None = None  # Left by the last blocking call.
        self._extend = extend

    def close(self) -> None:
        """End the thread that was kept for another blocking call."""
        spare, self.spare_thread = self.spare_thread, None
        if spare:
            spare.end_if_idle()

    def metered(self, action: Callable[[], _Outcome]) -> Task[_Outcome]:
        """Do something that draws on the meter, again each time that the host extends a limit."""
        while True:
            try:
                return action()
            except Trip as trip:
                yield from self._extend(trip)

    def ask(self, request: Callable[..., _Outcome], *arguments: object) -> Task[_Outcome]:
        """As `metered`, for a request to the engine."""
        while True:
            try:
                return (yield from self.engine.ask(request, *arguments))
            except Trip as trip:
                yield from self._extend(trip)

    def poll(self) -> Task[None]:
        return self.metered(self.meter.poll)

    def count(self, kind: str, amount: int) -> Task[None]:
        return self.metered(partial(self.meter.count, kind, amount))

    def charge(self, size: int) -> Task[None]:
        return self.ask(Execution.charge, size)

    def make_room(self, size: int) -> Task[None]:
        return self.ask(Execution.make_room, size)

    def check_object(self, size: int) -> Task[None]:
        if size > self.meter.small_object:
            yield from self.metered(partial(self.meter.check, "max_object_size", size))
            yield from self.make_room(size)

    def check_collection(self, count: int, element_size: int) -> Task[None]:
        return self.metered(partial(self.meter.check_collection, count, element_size))

    def longest_wait(self) -> float:
        """Thousands of sandboxes may be waiting, so they wake only to look at a flag."""
        if self.clock.is_interrupted:  # The call to wake may have come during an earlier wait.
            return 0
        if self.clock.cancel is not None or not self.shares_thread:
            return TURN
        left = self.meter.limits["max_time"] - self.clock.elapsed()
        return min(max(left, 0) + 0.001, LONGEST_WAIT)
