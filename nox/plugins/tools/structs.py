"""The structs of one server. Two whose schemas give them the same name and fields are one.

While schemas are read, a struct is spelt by a number. Only when all are known can those that hold
their own kind be compared, and then each is given its name.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from itertools import count
from typing import NamedTuple

from nox.engine.tools import Field, base_of

_MOST_ROUNDS = 50


class _Draft(NamedTuple):
    wish: str
    stem: str  # Of its tool, to put before a name that is taken.
    fields: dict[str, Field]

    def shape(self, spell: Callable[[str], str]) -> str:
        parts = [
            (key, spell(each["type"]), each.get("optional"), each.get("choices"))
            for key, each in sorted(self.fields.items())
        ]
        return repr((self.wish, parts))


class Structs:
    def __init__(self) -> None:
        self._drafts: dict[str, _Draft] = {}
        self._by_shape: dict[str, str] = {}
        self._numbers = map(str, count())
        self._names: dict[str, str] = {}

    def __contains__(self, number: str) -> bool:
        return number in self._drafts

    def reserve(self) -> str:
        """For one that is needed before its fields have been read."""
        return next(self._numbers)

    def add(self, wish: str, stem: str, fields: dict[str, Field], reserved: str | None) -> str:
        draft, fresh = _Draft(wish, stem, fields), reserved or self.reserve()
        known = self._by_shape.setdefault(draft.shape(str), fresh)
        self._drafts.setdefault(reserved or known, draft)
        return reserved or known

    def named(self) -> dict[str, dict[str, Field]]:
        structs: dict[str, dict[str, Field]] = {}
        repeats: Counter[str] = Counter()
        for number, first in self._first_alike().items():
            if number != first:
                self._names[number] = self._names[first]
                continue
            wish, stem, fields = self._drafts[number]
            name = plain = wish if wish not in structs or wish.startswith(stem) else stem + wish
            while name in structs:
                repeats[plain] += 1
                name = f"{plain}{repeats[plain] + 1}"
            self._names[number], structs[name] = name, fields
        for fields in structs.values():
            for field in fields.values():
                field["type"] = self.spelt_by_name(field["type"])
        return structs

    def spelt_by_name(self, spelt: str) -> str:
        """Once they have been `named`."""
        base = base_of(spelt)
        return self._names.get(base, base) + spelt[len(base) :]

    def _first_alike(self) -> dict[str, str]:
        """Those that look alike are parted, a level a round, by the structs that they hold."""
        drafts, held = self._drafts, {}
        finite: set[str] = set()  # They lead to no cycle, so `add` has compared them already.
        for number, draft in drafts.items():
            bases = (base_of(field["type"]) for _, field in sorted(draft.fields.items()))
            inner = list(filter(drafts.__contains__, bases))
            if finite.issuperset(inner):
                finite.add(number)
            else:
                held[number] = [number, *inner]
        apart = {number: number for number in drafts}
        firsts = apart | _firsts({number: drafts[number].shape(_without_number) for number in held})
        for _ in range(_MOST_ROUNDS):
            finer = apart | _firsts({each: tuple(map(firsts.get, held[each])) for each in held})
            if finer == firsts:
                return firsts
            firsts = finer
        return apart


def _firsts(marks: Mapping[str, Hashable]) -> dict[str, str]:
    """For each, the first that has the same mark."""
    by_mark: dict[Hashable, str] = {}
    return {number: by_mark.setdefault(mark, number) for number, mark in marks.items()}


def _without_number(spelt: str) -> str:
    return spelt.lstrip("0123456789")
