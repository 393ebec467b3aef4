"""Unicode normalisation, a piece at a time: Python takes the square of a run of marks."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.values.building import TextBuilder

MOST_MARKS = 256

_FORMS: tuple[Literal["NFC", "NFD", "NFKC", "NFKD"], ...] = ("NFC", "NFD", "NFKC", "NFKD")
_WORK_PER_CHARACTER = 32
# What Unicode 15 added to normalisation. Python 3.11 leaves these alone, so every Python must.
_NEWER = re.compile(
    "([\U00010efd-\U00010eff\U00011f41\U00011f42\U0001e030-\U0001e08f\U0001e4ec-\U0001e4ef]+)"
)


def normalised(context: Context, text: str, name: str) -> str:
    form = next((each for each in _FORMS if each == name), None)
    if form is None:
        message = f"{quoted(name)} is not a normal form."
        raise Fault(ErrorType.ERROR, message, f"The forms are {', '.join(_FORMS)}.")
    if text.isascii():
        return text
    result = TextBuilder(context)
    for piece in _pieces(text):
        context.spend(_WORK_PER_CHARACTER * len(piece))
        for index, part in enumerate(_NEWER.split(piece)):
            result.add(part if index % 2 else unicodedata.normalize(form, part))
    return result.finish()


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = start + MOST_MARKS
        while end < len(text) and not _stands_apart(text[end]):
            end += 1
            if end - start > 2 * MOST_MARKS:
                message = f"Cannot normalize over {MOST_MARKS} combining marks in a row."
                raise Fault(ErrorType.ERROR, message)
        yield text[start:end]
        start = end


def _stands_apart(character: str) -> bool:
    """Whether it never joins, or changes places with, what comes before it."""
    first = unicodedata.normalize("NFKD", character)[0]
    is_hangul_ending = "\u1160" <= first <= "\u11ff"
    return not (is_hangul_ending or unicodedata.category(first).startswith("M"))
