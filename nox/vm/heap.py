"""Finding out how much memory a script really retains.

Measuring everything reachable is slow, so two things keep it rare. Values that die young are
noticed and refunded without measuring. And the less a measurement shows the script growing, the
later the next one comes, which lets a script pass its limit by a bounded share before it is seen.
"""

import gc
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from nox.library.types import Value
from nox.library.values import sizes

_MOST_OVERSHOOT = 0.35  # As a share of the limit.
_FIRST_OVERSHOOT = 1 / 64
_BYTES_PER_VISIT = 256  # Allocation that makes up for the time of visiting one value.
_BATCH = 8192
_LARGE_STRING = 512
_SURVIVORS_KEPT = 32
_AMPLE_ROOM = 128 << 20
_CYCLES_WORTH_COLLECTING = 16 << 20


class Heap:
    def __init__(self) -> None:
        self.retained = 0  # At the last measurement.
        self.charged = 0  # Since then, less refunds.
        self.young: list[tuple[Value, int]] | None = None  # Kept only once memory is tight.
        self.may_have_cycles: Callable[[], bool] = lambda: True
        self._visits = 0
        self._overshoot = _FIRST_OVERSHOOT
        self._uncollected = 0

    def room(self, limit: float) -> float:
        """How much more can be charged before a measurement is due."""
        spacing = min(limit * self._overshoot, self._visits * _BYTES_PER_VISIT)
        return max(limit - self.retained, spacing) - self.charged

    def relax(self, limit: float) -> None:
        """Stop watching young values, if measurements will be rare enough without that."""
        if limit - self.retained > max(self._visits * _BYTES_PER_VISIT, _AMPLE_ROOM):
            self.young = None

    def forbid_overshoot(self) -> None:
        """Once the limit has been reached, the next charge must be measured for exactly."""
        self._visits = 0

    def refund_dead(self) -> None:
        young = self.young
        survivors: list[tuple[Value, int]] = []
        while young:
            # Newest first, so that a container lets go of its contents before they are looked at.
            entry = young.pop()
            if sys.getrefcount(entry[0]) == 2:  # The entry, and the argument.
                self.charged -= entry[1]
            elif len(survivors) < _SURVIVORS_KEPT:
                survivors.append(entry)
        if young is not None:
            young += reversed(survivors)

    def measure(self, roots: Iterable[Value], fixed: int, poll: Callable[[], None]) -> None:
        self.young = []
        self.collect_cycles()
        size, self._visits = _reachable(roots, poll)
        has_grown = fixed + size - self.retained > self.charged / 2
        self._overshoot = (
            _FIRST_OVERSHOOT if has_grown else min(self._overshoot * 8, _MOST_OVERSHOOT)
        )
        self._uncollected += self.charged
        self.retained, self.charged = fixed + size, 0

    def collect_cycles(self) -> None:
        """Python schedules its collector by the number of objects, however large they are."""
        if self._uncollected + self.charged > _CYCLES_WORTH_COLLECTING and self.may_have_cycles():
            gc.collect()
            self._uncollected = -self.charged


def _reachable(roots: Iterable[Value], poll: Callable[[], None]) -> tuple[int, int]:
    """The size of all that the roots hold, and how many values were visited."""
    size = visits = 0
    # Remembering a small string would take as much memory as the string, so one that is held many
    # times is counted once in each batch that it appears in.
    seen: set[int] = set()
    pending: list[Iterator[Value]] = [iter(roots)]
    while pending:
        batch = list(islice(pending[-1], _BATCH))
        if len(batch) < _BATCH:
            pending.pop()
        if visits // _BATCH != (visits + len(batch)) // _BATCH:
            poll()
        visits += len(batch)
        arrays: list[list[Value]] = []
        objects: list[dict[str, Value]] = []
        for key, value in {id(each): each for each in batch if type(each) in _SIZED}.items():
            if type(value) is str:
                if key not in seen:
                    size += sizes.of_text(value)
                    if len(value) > _LARGE_STRING:
                        seen.add(key)
            elif key not in seen:
                seen.add(key)
                (arrays if type(value) is list else objects).append(value)
        elements: int = sum(map(len, arrays))
        entries: int = sum(map(len, objects))
        size += sizes.ARRAY * len(arrays) + sizes.ELEMENT * elements
        # An object's table does not shrink when its keys are removed.
        tables: int = sum(map(dict.__sizeof__, objects))
        size += max(sizes.OBJECT * len(objects) + sizes.ENTRY * entries, tables)
        if arrays or objects:
            pending.append(chain(*arrays, *objects, *map(dict.values, objects)))
    return size, visits


_SIZED = frozenset({str, list, dict})
