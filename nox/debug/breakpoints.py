"""Lines to stop at."""

from nox.bytecode.code import ProgramCode
from nox.debug.evaluation import Evaluator
from nox.debug.traps import Place
from nox.records import record
from nox.syntax.source import Source


@record
class Breakpoint:
    source: Source
    line: int
    condition: str | None
    places: tuple[Place, ...]


class Breakpoints:
    def __init__(self, code: ProgramCode, evaluator: Evaluator) -> None:
        # Replaced and never changed, since a command on another thread may be reading it.
        self.by_place: dict[Place, Breakpoint] = {}
        self._code = code
        self._evaluator = evaluator

    def add(self, source: Source, line: int, condition: str | None = None) -> Breakpoint | None:
        """At the first line from there on that has code, if any. It replaces one already there.

        Raises `EvaluationError` if the condition is no boolean expression at that place.
        """
        added = self.plan(source, line, condition)
        if added:
            self.by_place = self.by_place | dict.fromkeys(added.places, added)
        return added

    def plan(self, source: Source, line: int, condition: str | None = None) -> Breakpoint | None:
        """What `add` would add."""
        lines = self._places_by_line(source)
        nearest = min((each for each in lines if each >= line), default=None)
        if nearest is None:
            return None
        places = lines[nearest]
        condition = (condition or "").strip() or None
        if condition:
            places = self._evaluator.places_that_can_test(condition, places)
        return Breakpoint(source, nearest, condition, tuple(places))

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
