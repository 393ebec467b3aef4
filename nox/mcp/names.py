"""A name for each script, in the few characters that every client takes."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

_LONGEST = 64
_MARK_LENGTH = 8


class Wish(NamedTuple):
    path: str  # From the folder that is served.
    declared: str | None  # By `@tool:name`.

    @property
    def text(self) -> str:
        return self.declared or os.path.splitext(os.path.basename(self.path))[0]

    @property
    def plain(self) -> str:
        return re.sub(r"[^A-Za-z0-9_-]", "_", self.text)[:_LONGEST]

    @property
    def is_lost(self) -> bool:
        """Whether its plain name keeps no letter or digit of it."""
        return self.plain != self.text and not self.plain.strip("_-")

    @property
    def marked(self) -> str:
        """It depends on no other script, and is the same on every system."""
        path = unicodedata.normalize("NFC", self.path.replace(os.sep, "/"))
        mark = hashlib.sha256(path.encode(errors="surrogatepass")).hexdigest()[:_MARK_LENGTH]
        stem = "tool" if self.is_lost else self.plain[: _LONGEST - _MARK_LENGTH - 1]
        return f"{stem}-{mark}"


def names_for(wishes: list[Wish], reserved: Iterable[str]) -> list[list[str]]:
    """The names that each answers to, the listed one first. A name is never given twice.

    The first to want a plain name has it. One gets none if the very name that it declares is taken.
    """
    taken = set(reserved)

    def claim(name: str) -> list[str]:
        is_free = name not in taken
        taken.add(name)
        return [name] * is_free

    found = [claim(wish.plain) for wish in wishes]
    for wish, names in zip(wishes, found, strict=True):
        if wish.is_lost or not (names or wish.declared == wish.plain):
            names[:0] = claim(wish.marked)
    return found
