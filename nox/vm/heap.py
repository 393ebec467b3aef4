"""Finding out how much memory a script really retains.

Measuring everything reachable is slow, so two things keep it rare. Values that die young are
noticed and refunded without measuring. And the less a measurement shows the script growing, the
later the next one comes, which lets a script pass its limit by a bounded share before it is seen.
"""

import gc
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from sys import getrefcount

from nox.library.types import Value
from nox.library.values.numbers import WideInt
from nox.library.values.sizes import ARRAY, ELEMENT, ENTRY, OBJECT, STRING, of_text
from nox.vm.native import built

_MOST_OVERSHOOT = 0.35  # As a share of the limit.
_FIRST_OVERSHOOT = 1 / 64
_BYTES_PER_VISIT = 256  # Allocation that makes up for the time of visiting one value.
_BATCH = 8192
_LARGE_STRING = 512
_SURVIVORS_KEPT = 32
_LEVELS_REFUNDED = 16  # What lies deeper in a dead value waits for the next measurement.
_AMPLE_ROOM = 128 << 20
_CYCLES_WORTH_COLLECTING = 16 << 20


class Heap:
    def __init__(self) -> None:
        self.retained = 0  # At the last measurement.
        self.charged = 0  # Since then, less refunds.
        # Kept only once memory is tight: each value and then its charge, negated if that was for
        # all that the value holds.
        self.young: list[Value] | None = None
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
        if self.young:
            refund = built.refund if built else _refund
            self.charged -= refund(self.young, _SURVIVORS_KEPT, _LEVELS_REFUNDED)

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


def _refund(young: list[Value], most_survivors: int, levels: int) -> int:
    """What the dead were charged. It leaves only the newest survivors."""
    survivors: list[Value] = []
    refunded = 0
    while young:
        # Newest first, so that a container lets go of its contents before they are looked at.
        size, value = young.pop(), young.pop()
        if getrefcount(value) != 2:  # The variable, and the argument.
            if len(survivors) < 2 * most_survivors:
                survivors += size, value
        elif size >= 0:
            refunded += size
        else:
            freed = _size_dying_with(value, levels)
            refunded += freed if freed < -size else -size
    young += reversed(survivors)
    return refunded


def _size_dying_with(dead: Value, levels: int) -> int:
    """Counted afresh, because parts may have been taken out of it, or be shared."""
    if type(dead) is list:
        freed = ARRAY + ELEMENT * len(dead)
    elif type(dead) is dict:
        freed = OBJECT + ENTRY * len(dead)
        dead = chain(dead, dead.values())
    else:
        return 0
    for part in dead:
        if getrefcount(part) == 3:  # The container, the variable and the argument.
            if type(part) is str:
                freed += STRING + len(part)
            elif levels and type(part) in (list, dict):
                freed += _size_dying_with(part, levels - 1)
    return freed


def _reachable(roots: Iterable[Value], poll: Callable[[], None]) -> tuple[int, int]:
    """The size of all that the roots hold, and how many values were visited."""
    size = visits = 0
    seen: set[int] = set()
    pending: list[Iterator[Value]] = [iter(roots)]
    while pending:
        batch = list(islice(pending[-1], _BATCH))
        if len(batch) < _BATCH:
            pending.pop()
        if visits // _BATCH != (visits + len(batch)) // _BATCH:
            poll()
        visits += len(batch)
        own, arrays, objects = (built.sort_out if built else _sort_out)(batch, seen, _LARGE_STRING)
        size += own
        if arrays:
            size += ARRAY * len(arrays) + ELEMENT * sum(map(len, arrays))
            pending.append(chain.from_iterable(arrays))
        if objects:
            estimate = OBJECT * len(objects) + ENTRY * sum(map(len, objects))
            # An object's table does not shrink when its keys are removed.
            size += max(estimate, sum(map(dict.__sizeof__, objects)))
            pending.append(chain.from_iterable(chain(objects, map(dict.values, objects))))
    return size, visits


def _sort_out(batch: list[Value], seen: set[int], large: int) -> tuple[int, Value, Value]:
    """Of what has not been seen: the size of the strings and numbers, the arrays, the objects."""
    kinds = set(map(type, batch))
    size = _size_of_texts(_distinct(batch, str, kinds), seen, large) if str in kinds else 0
    wide, arrays, objects = (
        _unseen(_distinct(batch, kind, kinds), seen) if kind in kinds else []
        for kind in (WideInt, list, dict)
    )
    return size + sum(map(int.__sizeof__, wide)), arrays, objects


def _distinct(batch: list[Value], kind: type, kinds: set[type]) -> dict[int, Value]:
    chosen = batch if len(kinds) == 1 else [each for each in batch if type(each) is kind]
    return dict(zip(map(id, chosen), chosen, strict=True))


def _unseen(values: dict[int, Value], seen: set[int]) -> list[Value]:
    if not seen.isdisjoint(values):
        values = {key: value for key, value in values.items() if key not in seen}
    seen.update(values)
    return list(values.values())


def _size_of_texts(texts: dict[int, str], seen: set[int], large: int) -> int:
    # Remembering a small string would take as much memory as the string, so one that is held many
    # times is counted once in each batch that it appears in.
    counted = list(texts.values())
    if max(map(len, counted)) > large:
        larger = {key: text for key, text in texts.items() if len(text) > large}
        counted = [text for text in counted if len(text) <= large] + _unseen(larger, seen)
    if all(map(str.isascii, counted)):
        return STRING * len(counted) + sum(map(len, counted))
    return sum(map(of_text, counted))
