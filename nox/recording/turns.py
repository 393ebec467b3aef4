"""Recorded calls on one subject, which are given out in turn to those that ask the same."""

from collections import Counter

from nox.recording.journal import Entry

_Question = tuple[object, ...]


class Turns:
    def __init__(self, entries: list[Entry]) -> None:
        self._entries: dict[_Question, list[Entry]] = {}
        self._taken: Counter[_Question] = Counter()
        for entry in entries:
            self._entries.setdefault(_question(entry), []).append(entry)

    def take(self, asked: Entry, *, may_repeat: bool) -> Entry | None:
        """If it `may_repeat`, the last answer stands once all have been given."""
        question = next((each for each in _questions(asked) if each in self._entries), None)
        if question is None:
            return None
        entries, turn = self._entries[question], self._taken[question]
        self._taken[question] += 1
        return entries[turn] if turn < len(entries) else entries[-1] if may_repeat else None


def is_same(entry: Entry, asked: Entry) -> bool:
    """For calls on one subject."""
    return _question(entry) in _questions(asked)


def _question(entry: Entry) -> _Question:
    """The first of `about` belongs to the subject, which may spell it in another way."""
    return entry["operation"], *entry["about"][1:], entry.get("asked")


def _questions(asked: Entry) -> tuple[_Question, _Question]:
    """As it is recorded now, and as it was before entries had `asked`."""
    return _question(asked), _question(asked | {"asked": None})
