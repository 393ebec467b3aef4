"""`strftime`'s patterns, and writing a date by one."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from nox.library.algorithms.dates.instants import instant_of
from nox.library.errors import ErrorType, Fault, quoted

LONGEST_PATTERN = 200

MONTHS = ["January", "February", "March", "April", "May", "June", "July", "August", "September"]
MONTHS += ["October", "November", "December"]
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Numeric(NamedTuple):
    meaning: str
    width: int
    of: Callable[[datetime], int]


def _day_of_year(moment: datetime) -> int:
    return moment.timetuple().tm_yday


NUMERIC = {
    "Y": Numeric("year", 4, lambda at: at.year),
    "y": Numeric("year", 2, lambda at: at.year % 100),
    "C": Numeric("century", 2, lambda at: at.year // 100),
    "m": Numeric("month", 2, lambda at: at.month),
    "d": Numeric("day", 2, lambda at: at.day),
    "j": Numeric("day of the year", 3, _day_of_year),
    "H": Numeric("hour", 2, lambda at: at.hour),
    "I": Numeric("hour", 2, lambda at: at.hour % 12 or 12),
    "M": Numeric("minute", 2, lambda at: at.minute),
    "S": Numeric("second", 2, lambda at: at.second),
    "f": Numeric("fraction of a second", 6, lambda at: at.microsecond),
    "L": Numeric("fraction of a second", 3, lambda at: at.microsecond // 1000),
    "u": Numeric("weekday", 1, lambda at: at.isoweekday()),
    "w": Numeric("weekday", 1, lambda at: at.isoweekday() % 7),
    "G": Numeric("year", 4, lambda at: at.isocalendar().year),
    "g": Numeric("year", 2, lambda at: at.isocalendar().year % 100),
    "V": Numeric("week", 2, lambda at: at.isocalendar().week),
    "U": Numeric("week", 2, lambda at: (_day_of_year(at) + 6 - at.isoweekday() % 7) // 7),
    "W": Numeric("week", 2, lambda at: (_day_of_year(at) + 6 - at.weekday()) // 7),
    "s": Numeric("count of seconds", 1, lambda at: instant_of(at) // 1000),
}


def _offset(moment: datetime, separator: str) -> str:
    ahead = (moment.utcoffset() or timedelta()) // timedelta(seconds=1)
    minutes, seconds = divmod(abs(ahead), 60)
    parts = [*divmod(minutes, 60), *[seconds] * bool(seconds)]
    return "+-"[ahead < 0] + separator.join(f"{part:02}" for part in parts)


_WORDS: dict[str, Callable[[datetime], str]] = {
    "B": lambda at: MONTHS[at.month - 1],
    "b": lambda at: MONTHS[at.month - 1][:3],
    "A": lambda at: WEEKDAYS[at.weekday()],
    "a": lambda at: WEEKDAYS[at.weekday()][:3],
    "p": lambda at: "PM" if at.hour >= 12 else "AM",
    "P": lambda at: "pm" if at.hour >= 12 else "am",
    "z": lambda at: _offset(at, ""),
    ":z": lambda at: _offset(at, ":"),
    "Z": lambda at: at.tzname() or "",
}
_SHORTHANDS = {
    "F": "%Y-%m-%d",
    "T": "%H:%M:%S",
    "X": "%H:%M:%S",
    "R": "%H:%M",
    "r": "%I:%M:%S %p",
    "D": "%m/%d/%y",
    "x": "%m/%d/%y",
    "c": "%a %b %_d %H:%M:%S %Y",
    "h": "%b",
    "n": "\n",
    "t": "\t",
}
_BLANK_PADDED = {"e": "d", "k": "H", "l": "I"}
_PADDING = {"": "0", "0": "0", "_": " ", "-": ""}
_PIECE = re.compile(r"%([-_0]?)(:z|.?)|[^%]+", re.DOTALL)


class Directive(NamedTuple):
    letter: str
    padding: str


@lru_cache(maxsize=64)
def pieces_of(pattern: str) -> tuple[Directive | str, ...]:
    if len(pattern) > LONGEST_PATTERN:
        raise invalid(pattern, f"it has over {LONGEST_PATTERN} characters")
    if "%" not in pattern:
        raise invalid(pattern, "it has no `%`")
    return tuple(_pieces(pattern))


def _pieces(pattern: str) -> list[Directive | str]:
    pieces: list[Directive | str] = []
    for found in _PIECE.finditer(pattern):
        flag, letter = found.groups()
        if letter is None or letter == "%":
            pieces.append(letter or found[0])
        elif letter in _SHORTHANDS:
            pieces += _pieces(_SHORTHANDS[letter])
        elif letter in _BLANK_PADDED:
            pieces.append(Directive(_BLANK_PADDED[letter], _PADDING[flag or "_"]))
        elif letter in NUMERIC or letter in _WORDS:
            pieces.append(Directive(letter, _PADDING[flag]))
        else:
            raise invalid(pattern, f"{quoted(found[0])} stands for nothing")
    return pieces


def written(moment: datetime, pattern: str) -> str:
    if not pattern:
        text = moment.isoformat("T", "milliseconds")
        return text.removesuffix("+00:00") + "Z" if moment.tzinfo is UTC else text
    template, fields = _writer(pattern)
    return template % tuple([field(moment) for field in fields])


@lru_cache(maxsize=64)
def _writer(pattern: str) -> tuple[str, list[Callable[[datetime], object]]]:
    """A template for Python's `%`, and what gives each of its values."""
    template = ""
    fields: list[Callable[[datetime], object]] = []
    for piece in pieces_of(pattern):
        if isinstance(piece, str):
            template += piece.replace("%", "%%")
        elif piece.letter in _WORDS:
            template += "%s"
            fields.append(_WORDS[piece.letter])
        else:
            numeric = NUMERIC[piece.letter]
            template += f"%{piece.padding.strip()}{numeric.width}d" if piece.padding else "%d"
            fields.append(numeric.of)
    return template, fields


def invalid(pattern: str, cause: str) -> Fault:
    return Fault(
        ErrorType.ERROR,
        f"{quoted(pattern)} is not a pattern for a date: {cause}.",
        "Patterns are those of `strftime`, such as `%Y-%m-%d %H:%M:%S` or `%d %b %Y`. `%L` is"
        " milliseconds, and `%%` a percent sign.",
    )
