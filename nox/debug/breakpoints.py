"""Lines to stop at, or to print at."""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from nox.debug.checkpoints import Moment
from nox.debug.expressions import value_in
from nox.debug.history import Log
from nox.debug.inspection import preview
from nox.debug.logpoints import Piece, hit_test, pieces_of
from nox.debug.timeline import Timeline
from nox.debug.traps import Place
from nox.engine.evaluation import EvaluationError
from nox.library.types import BOOLEAN, with_article
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Source
from nox.vm.frames import Frame

MOST_LOGGED = 100_000  # Lines, for each logpoint.
_LONGEST_LOGGED = 1_000  # Characters, for each expression.


class Terms(NamedTuple):
    """As they were written. A hit is an arrival at which the condition holds."""

    condition: str | None = None
    hits: str | None = None  # Which of them count, such as `>= 5`.
    message: str | None = None  # To print, in place of stopping.


class Breakpoint:
    def __init__(self, source: Source, line: int, terms: Terms, places: list[Place]) -> None:
        self.source = source
        self.line = line
        self.terms = terms
        self.places = tuple(places)
        self.hit_at = array("q")  # Instruction counts, in order.
        self.stopped_at = array("q") if terms.hits else self.hit_at  # Those hits that count.
        self.log: Log[str] = Log()
        self.is_caught_up = False  # Whether its hits from before it was set have been looked for.
        self._since = 0  # The count before which it looks for no more hits.
        self.counts = hit_test(terms.hits) if terms.hits else lambda number: True
        self._pieces = list(pieces_of(terms.message or ""))

    @property
    def needs_past(self) -> bool:
        """Whether what it does depends on its earlier hits."""
        return bool(self.terms.hits or self.terms.message)

    @property
    def expressions(self) -> list[str]:
        return [piece.text for piece in self._pieces if piece.is_expression]

    def arrive(self, timeline: Timeline, frame: Frame, now: Moment) -> bool:
        """Whether to stop. A moment may be come to any number of times, and is one hit.

        Raises `EvaluationError` if the condition fails.
        """
        hits, count, condition = self.hit_at, now.instructions, self.terms.condition
        position = bisect_left(hits, count)
        is_new = position == len(hits) or hits[position] != count
        if is_new:
            if count < self._since:
                return False
            if condition and not value_in(timeline, condition, frame)[1]:
                return False
            hits.insert(position, count)
        if not self.counts(position + 1):
            return False
        if is_new and self.stopped_at is not hits:
            self.stopped_at.append(count)
        if self.terms.message and is_new and len(self.log.entries) <= MOST_LOGGED:
            self.log.add(count, self._line(timeline, frame))
        return not self.terms.message

    def give_up_past(self, count: int) -> None:
        """It begins anew there, as one that was set in a run without a past would."""
        self.forget_after(-1)
        self._since = count

    def forget_after(self, count: int) -> None:
        self._since = min(self._since, count)
        for counts in (self.hit_at, self.stopped_at):
            del counts[bisect_left(counts, count + 1) :]
        self.log.keep(self.log.count_until(count))

    def _line(self, timeline: Timeline, frame: Frame) -> str:
        if len(self.log.entries) == MOST_LOGGED:
            return f"… (a logpoint prints at most {MOST_LOGGED:,} lines)"
        return "".join(_text(piece, timeline, frame) for piece in self._pieces)


def _text(piece: Piece, timeline: Timeline, frame: Frame) -> str:
    if not piece.is_expression:
        return piece.text
    try:
        value = value_in(timeline, piece.text, frame)[1]
    except EvaluationError as problem:
        return f"<{shorten(str(problem), _LONGEST_LOGGED)}>"
    return (shorten if type(value) is str else preview)(value, _LONGEST_LOGGED)


class Breakpoints:
    def __init__(self, timeline: Timeline) -> None:
        # Replaced and never changed, since a command on another thread may be reading it.
        self.by_place: dict[Place, Breakpoint] = {}
        self.reset(timeline)

    def reset(self, timeline: Timeline) -> None:
        """None is left, and those to come are for this run."""
        self.by_place = {}
        self._code, self._evaluator = timeline.sandbox.engine.program.code, timeline.evaluator

    def __iter__(self) -> Iterator[Breakpoint]:
        return iter(dict.fromkeys(self.by_place.values()))

    def add(
        self,
        source: Source,
        line: int,
        condition: str | None = None,
        hits: str | None = None,
        message: str | None = None,
    ) -> Breakpoint | None:
        """At the first line from there on that has code, if any. It replaces one already there.

        Raises `EvaluationError` if one of its terms makes no sense at that place.
        """
        terms = Terms(*((each or "").strip() or None for each in (condition, hits, message)))
        added = self.plan(source, line, terms)
        old = added and self.of(source).get(added.line)
        if old and old.terms == terms:
            return old
        if added:
            others = {place: each for place, each in self.by_place.items() if each is not old}
            self.by_place = others | dict.fromkeys(added.places, added)
        return added

    def plan(self, source: Source, line: int, terms: Terms = Terms()) -> Breakpoint | None:  # noqa: B008
        """What `add` would add."""
        lines = self._places_by_line(source)
        nearest = min((each for each in lines if each >= line), default=None)
        if nearest is None:
            return None
        planned = Breakpoint(source, nearest, terms, lines[nearest])
        planned.places = _those_that_pass(planned.places, partial(self._check, planned))
        return planned

    def _check(self, planned: Breakpoint, place: Place) -> None:
        code, condition = self._code.functions[place.function], planned.terms.condition
        for each in planned.expressions:
            self._evaluator.type_of(each, code, place.pc)
        if (
            condition
            and (found := self._evaluator.type_of(condition, code, place.pc)) is not BOOLEAN
        ):
            raise EvaluationError(f"A condition is a boolean, not {with_article(found)}.")

    def remove(self, *unwanted: Breakpoint) -> None:
        self.by_place = {
            place: each for place, each in self.by_place.items() if each not in unwanted
        }

    def of(self, source: Source) -> dict[int, Breakpoint]:
        """By line."""
        return {each.line: each for each in self.by_place.values() if each.source is source}

    def _places_by_line(self, source: Source) -> dict[int, list[Place]]:
        """A line is entered at its first pause, and again at each turn of a loop that it heads."""
        lines: dict[int, list[Place]] = {}
        for number, code in enumerate(self._code.functions):
            entered: set[int] = set()
            for pc, span in code.map.pauses.items() if code.map.source is source else ():
                line = source.position(span.start)[0]
                is_test = pc not in code.map.statements and pc < len(code.instructions) - 1
                if is_test or line not in entered:
                    lines.setdefault(line, []).append(Place(number, pc))
                entered.add(line)
        return lines


def _those_that_pass(
    places: tuple[Place, ...], check: Callable[[Place], None]
) -> tuple[Place, ...]:
    """A loop's variable is in scope at its later turns, but not where the loop starts."""
    able, problem = [], EvaluationError()
    for place in places:
        try:
            check(place)
            able.append(place)
        except EvaluationError as error:
            problem = error
    if not able:
        raise problem
    return tuple(able)
