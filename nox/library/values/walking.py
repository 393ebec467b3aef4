"""Shared by everything that walks a value: its pace, its depth, and parts seen before."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.types import Value

DEEPEST_VALUE = 500
STEP_WORK = 64  # One turn of a Python loop, in the unit of `Context.spend`.
BATCH = 4096  # Turns that may be reported at once.

_MOST_REMEMBERED = 50_000
_Item = TypeVar("_Item")


def paced(context: Context, items: Iterable[_Item], count: int) -> Iterator[_Item]:
    """Iterate over about `count` items, reporting the work as it goes."""
    if count <= BATCH:
        context.spend(STEP_WORK * (count + 1))
        return iter(items)
    return chain.from_iterable(_stretches(context, iter(items)))


def _stretches(context: Context, remaining: Iterator[_Item]) -> Iterator[Iterable[_Item]]:
    """Nothing is read ahead, since a walk may have 500 of these under way."""
    for first in remaining:
        context.spend(STEP_WORK * BATCH)
        yield (first,)
        yield islice(remaining, BATCH - 1)


def batches(context: Context, items: Iterable[_Item]) -> Iterator[list[_Item]]:
    remaining = iter(items)
    while batch := list(islice(remaining, BATCH)):
        context.spend(STEP_WORK * len(batch))
        yield batch


def are_all(values: list[Value], kind: type) -> bool:
    """For few enough to need no pacing."""
    for each in values:  # noqa: SIM110  A generator would take three times as long.
        if type(each) is not kind:
            return False
    return True


def too_deep(action: str) -> Fault:
    return Fault(
        ErrorType.TYPE,
        f"A value that contains itself or is nested over {DEEPEST_VALUE} deep cannot be {action}.",
        "Walk the value with a loop instead.",
    )


class Trail:
    """Remembers where a walk has been, so that a part held many times is walked once."""

    def __init__(self, action: str) -> None:
        self._action = action
        self._depths: dict[Hashable, int] = {}

    def enter(self, part: Hashable, depth: int) -> bool:
        """Whether `part` needs walking. A cycle comes back ever deeper, until it is refused."""
        if depth > DEEPEST_VALUE:
            raise too_deep(self._action)
        if self._depths.get(part, 0) >= depth:
            return False
        if len(self._depths) >= _MOST_REMEMBERED:
            self._depths.clear()
        self._depths[part] = depth
        return True
