"""What has happened in a run, by instruction count, as far as it has ever gone."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum
from heapq import merge
from itertools import repeat
from operator import itemgetter
from typing import NamedTuple

from nox.debug.breakpoints import Breakpoint
from nox.debug.timeline import Timeline
from nox.syntax.diagnostics import shorten


class Happening(StrEnum):
    """The rarer first."""

    CHANGE = "change"
    REQUEST = "request"
    BREAKPOINT = "breakpoint"
    YIELD = "yield"


class Mark(NamedTuple):
    instructions: int  # Just before it happens.
    kind: Happening
    text: str


class _Track(NamedTuple):
    kind: Happening
    counts: Sequence[int]
    text_of: Callable[[int], str]
    lag: int = 0  # By which it was logged after its instruction began.

    def mark(self, index: int) -> Mark:
        return Mark(self.counts[index] - self.lag, self.kind, shorten(self.text_of(index), 200))

    def between(self, start: int, stop: int) -> range:
        return range(*(bisect_left(self.counts, each + self.lag) for each in (start, stop)))


class Marks:
    """However many there are, looking one up costs little."""

    def __init__(self, timeline: Timeline, breakpoints: Iterable[Breakpoint]) -> None:
        sandbox = timeline.sandbox
        changes = sandbox.recorder.journal.changes
        changed_at = [each["instructions"] for each in changes]
        self.length = timeline.furthest.instructions
        self._tracks = [
            _Track(Happening.CHANGE, changed_at, lambda index: changes[index]["text"]),
            _Track(
                Happening.REQUEST, sandbox.requests.counts, sandbox.requests.entries.__getitem__
            ),
            *map(_hits, breakpoints),
            _Track(Happening.YIELD, sandbox.output.counts, sandbox.output.entries.__getitem__, 1),
        ]

    def __iter__(self) -> Iterator[Mark]:
        return merge(*(map(each.mark, range(len(each.counts))) for each in self._tracks))

    def chief(self, start: int, stop: int) -> Mark | None:
        """The first of the rarest kind in a stretch."""
        stretches = ((each, each.between(start, stop)) for each in self._tracks)
        return next((track.mark(found[0]) for track, found in stretches if found), None)

    def after(self, count: int) -> Mark | None:
        places = ((each, bisect_right(each.counts, count + each.lag)) for each in self._tracks)
        return min((each.mark(at) for each, at in places if at < len(each.counts)), default=None)

    def before(self, count: int) -> Mark | None:
        places = ((each, bisect_left(each.counts, count + each.lag)) for each in self._tracks)
        return max((each.mark(at - 1) for each, at in places if at), default=None)


def _hits(breakpoint_: Breakpoint) -> _Track:
    place = f"{breakpoint_.source.name}:{breakpoint_.line}"
    if breakpoint_.terms.message:
        log = breakpoint_.log
        return _Track(Happening.BREAKPOINT, log.counts, lambda at: f"{place}, {log.entries[at]}")
    return _Track(Happening.BREAKPOINT, breakpoint_.stopped_at, lambda at: place)


class Printed(NamedTuple):
    instructions: int
    text: str
    logpoint: Breakpoint | None  # None for a yield.


def printed(timeline: Timeline, breakpoints: Iterable[Breakpoint], most: int) -> list[Printed]:
    lines: list[Printed] = []
    for each in (None, *breakpoints):
        log = each.log if each else timeline.sandbox.output
        stop = log.count_until(timeline.sandbox.instructions)
        latest = slice(max(stop - most, 0), stop)
        lines += map(Printed, log.counts[latest], log.entries[latest], repeat(each))
    return sorted(lines, key=itemgetter(0))[-most:]
