"""How much of each limit a run is using."""

import math
from itertools import chain
from typing import NamedTuple

from nox.debug.history import WatchedSandbox
from nox.library.errors import GUARD_ERRORS
from nox.library.types import Value
from nox.library.values import sizes
from nox.vm.limits import LIMITS

_BYTES_PER_VISIT = 512  # Allocation that makes up for the time of visiting one value.
_QUICK_VISITS = 20_000  # A person will not notice a walk this long.
_BEARABLE_VISITS = 300_000


class Gauge(NamedTuple):
    name: str  # The limit's, such as "max_memory".
    used: float
    limit: float

    @property
    def share(self) -> float:
        return min(self.used / self.limit, 1.0)

    @property
    def text(self) -> str:
        unit = LIMITS[self.name].unit
        return f"{unit.show(self.used)} / {unit.show(self.limit)}"


class Gauges:
    """The meter looks at what is retained only near the limit, so these look for themselves."""

    def __init__(self, sandbox: WatchedSandbox) -> None:
        self._sandbox = sandbox
        self._held = {"max_memory": 0, "max_object_size": 0, "max_collection_size": 0}
        self._visits = 0
        self._time = 0.0  # Going back gives none of it back.
        self._allocated: int | None = None  # When they last looked.

    def read(self) -> list[Gauge]:
        machine, meter, clock = self._sandbox.machine, self._sandbox.meter, self._sandbox.clock
        used = meter.used | self._held
        used["max_time"] = max(used["max_time"], clock.elapsed(), self._time)
        used["max_depth"] = len(machine.callers) + 1
        used["max_registers"] = max(machine.primitives, machine.references)
        used["max_allocated"] = meter.allocated
        return [
            Gauge(name, used[name], limit)
            for name, limit in meter.limits.copy().items()
            if limit < math.inf and LIMITS[name].error in GUARD_ERRORS
        ]

    def forget(self) -> None:
        self._allocated = None

    def update(self) -> None:
        """Between slices. It looks only when the script has allocated enough to pay for that."""
        if self._allocated is not None:
            allocated = self._sandbox.meter.allocated - self._allocated
            if allocated > self._visits * _BYTES_PER_VISIT:
                self._measure()
        elif not self._visits:
            self._measure()

    def settle(self) -> None:
        """At a stop."""
        self._time = max(self._time, self._sandbox.clock.elapsed())
        has_grown = self._allocated not in (None, self._sandbox.meter.allocated)
        if self._visits < (_BEARABLE_VISITS if has_grown else _QUICK_VISITS):
            self._measure()
        elif self._allocated is None:
            self._allocated = 0

    def _measure(self) -> None:
        machine = self._sandbox.machine
        held = (each.live_references for each in machine.frames())
        pending: list[Value] = [*machine.globals, *chain.from_iterable(held)]
        seen: set[int] = set()
        total = largest = longest = visits = 0
        while pending:
            value = pending.pop()
            if type(value) not in (str, list, dict) or id(value) in seen:
                continue
            seen.add(id(value))
            size = sizes.shallow(value)
            total += size
            if type(value) is str:
                largest = max(largest, size - sizes.STRING)
                continue
            is_array = type(value) is list
            bare = len(value) * (sizes.BARE_ELEMENT if is_array else sizes.BARE_ENTRY)
            largest, longest = max(largest, bare), max(longest, len(value))
            visits += len(value) + 1
            pending += value if is_array else chain(value, value.values())
        self._held = {
            "max_memory": total,
            "max_object_size": largest,
            "max_collection_size": longest,
        }
        self._visits, self._allocated = visits, self._sandbox.meter.allocated
