"""Copies of a run's state: many near where it stands, and fewer further away."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from nox.debug.history import WatchedSandbox
from nox.vm.machine import SLICE
from nox.vm.snapshots import Snapshot

_MOST = 48
_MOST_BYTES = 256 << 20
_BYTES_PER_ELEMENT = 8
_ELEMENTS_PER_INSTRUCTION = 2  # Spacing by this keeps copying to well under the time of running.


class Moment(NamedTuple):
    """A place in a run. Later moments compare greater."""

    instructions: int
    upsets: int = 0  # Entering a guard's handler, and ending, need not take an instruction.


class Checkpoint:
    def __init__(self, moment: Moment, sandbox: WatchedSandbox, allocated_before: int) -> None:
        generator = sandbox.clock.generator
        self.moment = moment
        self.allocated = sandbox.meter.allocated
        self._snapshot = Snapshot(sandbox.machine)
        self._cursor = sandbox.recorder.journal.cursor.copy()
        self._randomness = generator and generator.getstate()
        cost = self._snapshot.cost
        self.next_due = moment.instructions + max(SLICE, cost // _ELEMENTS_PER_INSTRUCTION)
        # Strings are not copied, but those made since the last checkpoint may live on in this one.
        kept_alive = min(self.allocated - allocated_before, sandbox.meter.limits["max_memory"])
        self.size = cost * _BYTES_PER_ELEMENT + max(kept_alive, 0)

    def restore(self, sandbox: WatchedSandbox) -> None:
        self._snapshot.restore()
        sandbox.recorder.journal.cursor = self._cursor.copy()
        sandbox.clock.generator = None
        if self._randomness:
            sandbox.clock.generator = Random()
            sandbox.clock.generator.setstate(self._randomness)


class Checkpoints:
    def __init__(self, start: Moment, sandbox: WatchedSandbox) -> None:
        self._sandbox = sandbox
        self._kept = [Checkpoint(start, sandbox, 0)]
        self._moments = [start]

    def at_or_before(self, moment: Moment) -> Checkpoint:
        return self._kept[max(bisect_right(self._moments, moment) - 1, 0)]

    def before(self, moment: Moment) -> Checkpoint | None:
        position = bisect_left(self._moments, moment)
        return self._kept[position - 1] if position else None

    def stretches_back(self, end: Moment, growth: int = 1) -> Iterator[tuple[Checkpoint, Moment]]:
        """All that leads up to a moment, latest first. Each spans `growth` times as many."""
        count = 1
        while position := bisect_left(self._moments, end):
            start = self._kept[max(position - count, 0)]
            yield start, end
            end, count = start.moment, count * growth

    def start_anew(self, now: Moment) -> None:
        """The run has been changed here."""
        position = bisect_left(self._moments, now)
        allocated = self._kept[position - 1].allocated if position else 0
        self._kept[position:] = [Checkpoint(now, self._sandbox, allocated)]
        self._moments[position:] = [now]

    def add(self, now: Moment, *, only_if_due: bool) -> None:
        position = bisect_right(self._moments, now)
        latest = self._kept[position - 1]
        if now == latest.moment or (only_if_due and now.instructions < latest.next_due):
            return
        self._kept.insert(position, Checkpoint(now, self._sandbox, latest.allocated))
        self._moments.insert(position, now)
        while len(self._kept) > 2 and (
            len(self._kept) > _MOST or sum(each.size for each in self._kept) > _MOST_BYTES
        ):
            position = self._least_missed(now.instructions)
            del self._kept[position], self._moments[position]

    def _least_missed(self, now: int) -> int:
        """The one that leaves the smallest gap for its distance. The first and last both stay."""
        counts = [moment.instructions for moment in self._moments]
        return min(
            range(1, len(counts) - 1),
            key=lambda at: (counts[at + 1] - counts[at - 1]) / (abs(counts[at] - now) + 1),
        )
