"""Patterns that are one class of characters, or a run of them, such as `[^a-z]` and `\\pL+`.

They match often, and a call to RE2 for each match takes ten times as long as Python's own engine.
That one is given no text of a script's: RE2 is asked which characters the class has, and they are
listed. Such a search never goes back, so it is linear.
"""

import re
from collections.abc import Callable

from nox.library.values.building import chunks
from nox.library.values.walking import STEP_WORK

_ONE_CLASS = re.compile(
    r"(?:\[\^?+(?:[^\\\[\]]|\\.)++\]|\\[dswDSW]|\\[pP](?:[A-Z]|\{\w++\})|\\[^\w\s]|[\w ,;:/-])(\+?)"
)
_MOST_KNOWN = 1024
_ASCII = frozenset(map(chr, range(128)))


class Runs:
    def __init__(self, repeat: str, has: Callable[[str], bool]) -> None:
        self._repeat = repeat
        self._has = has
        # The characters asked about, those in the class, and the expression. Threads share it.
        self._learnt: tuple[frozenset[str], str, re.Pattern[str] | None] = frozenset(), "", None

    def expression(self, text: str, spend: Callable[[int], None]) -> re.Pattern[str] | None:
        """One that matches just where the pattern does in this text, which has no surrogates."""
        known, members, expression = self._learnt
        spend(4 * STEP_WORK + 16 * len(text))
        if known and (text.isascii() or known.issuperset(text)):
            return expression
        wider = known | _ASCII
        for chunk in () if text.isascii() else chunks(text):
            if len(wider := wider.union(chunk)) > _MOST_KNOWN:
                return None
        spend(64 * STEP_WORK * len(wider))
        if added := "".join(sorted(filter(self._has, wider - known))):
            members += added
            expression = re.compile(f"[{re.escape(members)}]{self._repeat}")
        self._learnt = wider, members, expression
        return expression


def runs_of(source: str, has: Callable[[str], bool]) -> Runs | None:
    """None for any other pattern. `has` tells whether this one matches a character."""
    found = _ONE_CLASS.fullmatch(source)
    return Runs(found[1], has) if found else None
