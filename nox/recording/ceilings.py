"""The limits that a resuming host has set. No limit or extension in a recording goes above them,
since anyone who could edit it could have put it there."""

import math

from nox.vm.limits import Limits
from nox.vm.meter import Meter


class Ceilings:
    def __init__(self, meter: Meter, chosen: Limits) -> None:
        self._meter = meter
        self._caps: dict[str, float] = {kind: cap for kind, cap in vars(chosen).items() if cap}
        self._held_down: dict[str, float] = {}  # The recorded limits that are above their caps.

    def __bool__(self) -> bool:
        return bool(self._caps)

    def binds(self, kind: str) -> bool:
        """Whether the meter's limit is the host's, and so trips where the recorded run did not."""
        return kind in self._held_down

    def capped(self, kind: str, limit: float) -> float:
        return min(limit, self._caps.get(kind, math.inf))

    def recorded(self) -> dict[str, float]:
        """The limits as they would stand with no ceilings."""
        return self._meter.limits | self._held_down

    def follow(self, kind: str, limit: float) -> None:
        """Take a limit from the recording, as far as the host allows."""
        self._held_down.pop(kind, None)
        if self.capped(kind, limit) < limit:
            self._held_down[kind] = limit
        self._meter.extend(kind, self.capped(kind, limit))

    def lift(self, kind: str, cap: float) -> None:
        self._caps[kind] = cap
        self.follow(kind, self._held_down[kind])


def lowered(recorded: Limits, chosen: Limits) -> Limits:
    """What a resumed run starts with."""
    caps = ((kind, cap) for kind, cap in vars(chosen).items() if cap)
    lower = {kind: min(getattr(recorded, kind) or cap, cap) for kind, cap in caps}
    return recorded | Limits(**lower)
