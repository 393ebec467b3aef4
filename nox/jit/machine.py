"""A machine that runs compiled code where it can, and interprets the rest."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.jit.tier import Reached, Tier, TierAware
from nox.vm.limits import Limits
from nox.vm.machine import SLICE
from nox.vm.meter import Surroundings

if TYPE_CHECKING:
    from nox.jit.runner import Runner

_LONG_SLICE = 250_000  # A few milliseconds, of which leaving and entering are a small part.
_SHARED_SLICE = 20_000


class TieredMachine(TierAware):
    def __init__(
        self, tier: Tier, limits: Limits, surroundings: Surroundings, *, shares_thread: bool
    ) -> None:
        super().__init__(tier, limits, surroundings, shares_thread=shares_thread)
        self.slice = _SHARED_SLICE if shares_thread else _LONG_SLICE
        self._runner: Runner | None = None

    def execute(self, count: int) -> None:
        used = self.meter.used
        start = used["max_instructions"]
        self.habits = self.habits or self.tier.habits()
        self.waits = self.habits.waits if self.habits else None
        try:
            while left := int(start + count - used["max_instructions"]):
                try:
                    self.interpret(min(left, SLICE))
                    return
                except Reached as reached:
                    number = reached.number
                if self.must_wait_for(number):
                    assert self.habits is not None
                    self.habits.pass_by(number)
                    return
                spent = int(used["max_instructions"] - start)
                if not self._started_runner().enter(number, count - spent, has_run=spent > 0):
                    return
        finally:
            self.waits = None
            if self.habits is None:
                self.tier.warm(int(used["max_instructions"] - start))

    def release(self) -> None:
        if self._runner:
            self._runner.release()
        self._runner = None
        super().release()

    def _started_runner(self) -> Runner:
        if self._runner is None:
            from nox.jit.runner import Runner

            self._runner = Runner(self)
        return self._runner
