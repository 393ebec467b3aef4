"""The answers that a run can be given in place of the world's, after a restart or a change."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from nox.recording.journal import Entry, Journal
from nox.recording.matching import Matcher, Past


class Answers(NamedTuple):
    pasts: Sequence[Past] = ()
    are_all: bool = False  # They are recordings, and the world is not to be touched.

    def matcher(self) -> Matcher | None:
        return Matcher(self.pasts, goes_on_to_world=not self.are_all) if self.pasts else None

    def with_those_of(self, journal: Journal, entropy: str | None) -> "Answers":
        """For a new run. Those that this one did not get as far as using are kept too."""
        if self.are_all:
            return self
        calls = journal.calls + _unspent(self._calls, journal.calls)
        clocks = (past.clock for past in self.pasts)
        clock = max(journal.clock, *clocks, [], key=lambda each: sum(times for _, times in each))
        return Answers([Past(calls, clock, entropy)])

    def from_here(self, journal: Journal, entropy: str | None) -> "Answers":
        """For a run that is about to leave its future: what it has yet to be given."""
        cursor = journal.cursor
        if not self.are_all:
            calls = journal.calls[cursor.calls :] + _unspent(self._calls, journal.calls)
            return Answers([Past(calls, [], entropy)])
        latest = journal.clock[cursor.readings][0] if cursor.repeats else None
        clock = next((past.clock for past in self.pasts if past.clock), [])
        clock = [each for each in clock if latest is None or each[0] >= latest]
        coming = Past(_unspent(self._calls, journal.calls[: cursor.calls]), clock, entropy)
        return Answers([coming, *self.pasts], are_all=True)

    @property
    def _calls(self) -> list[Entry]:
        return [entry for past in self.pasts for entry in past.calls]


def _unspent(known: list[Entry], made: list[Entry]) -> list[Entry]:
    spent, left = Counter(map(_question, made)), []
    for entry in known:
        spent[question := _question(entry)] -= 1
        if spent[question] < 0:
            left.append(entry)
    return left


def _question(entry: Entry) -> tuple[object, ...]:
    return entry["operation"], *entry["about"], entry.get("asked")
