"""The methods of strings."""

import math
import sys
from collections.abc import Callable
from itertools import chain

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, out_of_bounds, quoted
from nox.library.namespaces.positions import FROM, INDEX, TO, checked_end
from nox.library.registry import ABSENT, BUILDS, READS, Effect, Group, Parameter
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING
from nox.library.values import searching, sizes
from nox.library.values.building import CHUNK, TextBuilder, join
from nox.library.values.numbers import parse_double, parse_int

STRINGS = Group(
    "string",
    "A string never changes. Positions count code points from 0, and one that is out of range is an"
    " `IndexOutOfBoundsError`.",
    receiver=STRING,
)

_PART = Parameter("part", STRING)
_PADDING = (Parameter("length", INT), Parameter("fill", STRING, " "))
_MOST_COMPARISONS = 1 << 22
_MOST_BACKWARDS = 1 << 26
_SHORT, _FEW = 1024, 32  # A replacement within these is small enough to be charged afterwards.


@STRINGS.declare(INT, "length")
def length(text: str) -> int:
    """The number of characters."""
    return len(text)


@STRINGS.declare(STRING, "upper", effects=BUILDS)
def upper(context: Context, text: str) -> str:
    """The text in upper case."""
    return _recased(context, text, str.upper)


@STRINGS.declare(STRING, "lower", effects=BUILDS)
def lower(context: Context, text: str) -> str:
    """The text in lower case."""
    return _recased(context, text, str.lower)


def _recased(context: Context, text: str, recase: Callable[[str], str]) -> str:
    if len(text) <= CHUNK:
        return sizes.admit_text(context, recase(text))
    result = TextBuilder(context)
    start = 0
    while start < len(text):
        # A final sigma depends on its neighbours, so cut between words where there are any.
        end = text.rfind(" ", start + CHUNK // 2, start + CHUNK) + 1 or start + CHUNK
        result.add(recase(text[start:end]))
        start = end
    return result.finish()


@STRINGS.declare(BOOLEAN, "contains", _PART, effects=READS)
def contains(context: Context, text: str, part: str) -> bool:
    """Whether `part` occurs in the text."""
    return index_of(context, text, part) >= 0


@STRINGS.declare(STRING.array, "split", Parameter("separator", STRING), effects=BUILDS)
def split(context: Context, text: str, separator: str) -> list[str]:
    """The pieces between separators, empty ones too. An empty separator gives the characters."""
    is_quick = _is_quick(context, text, separator)
    count = text.count(separator) if is_quick else searching.count(context, text, separator)
    size = sizes.reserve_pieces(context, count + 1 if separator else len(text), text)
    if not separator:
        found = list(text)
    elif is_quick or len(separator) == 1:
        found = text.split(separator)
    else:
        found = list(chain.from_iterable(searching.pieces(context, text, separator)))
    return context.watch(found, size, is_all_new=True)


def _is_quick(context: Context, text: str, part: str) -> bool:
    """Whether Python's own search is safe at its worst. If so, that work has been reported."""
    comparisons = len(text) * (len(part) + 1)
    if comparisons > _MOST_COMPARISONS:
        return False
    context.spend(len(text) + (comparisons >> 4))
    return True


@STRINGS.declare(INT, "toInt", Parameter("default", INT, ABSENT, is_added=True), effects=READS)
def to_int(context: Context, text: str, default: int | None = None) -> int:
    """The int that an optional sign and ASCII digits spell, perhaps with blanks around them, or
    else the default. With no default, anything else is a `ParseError`."""
    context.spend(len(text))
    if (number := parse_int(text.strip(" \t\n\r\f\v"))) is not None:
        return number
    if default is None:
        raise _not_a_number(text, "an int")
    return default


@STRINGS.declare(
    DOUBLE, "toDouble", Parameter("default", DOUBLE, ABSENT, is_added=True), effects=READS
)
def to_double(context: Context, text: str, default: float | None = None) -> float:
    """The number that the text spells, perhaps with blanks around it, or else the default. With no
    default, anything else is a `ParseError`, and so is a number too large for a double."""
    context.spend(len(text))
    number = parse_double(text)
    if default is not None:
        return default if number is None else number
    if number is None or math.isinf(number):
        raise _not_a_number(text, "a double")
    return number


def _not_a_number(text: str, wanted: str) -> Fault:
    return Fault(
        ErrorType.PARSE,
        f"Cannot read {quoted(text)} as {wanted}.",
        "`Number.parse(text)` also reads `12,426`, `$1.50` and `12%`. For a fallback, pass a"
        " default.",
    )


@STRINGS.declare(STRING, "substring", FROM, TO, effects=BUILDS, is_added=True)
def substring(context: Context, text: str, start: int, end: int) -> str:
    """The characters from one position up to, but not including, another."""
    end = checked_end(start, end, len(text), "a string")
    context.check_object(end - start)
    return sizes.admit_text(context, text[start:end])


@STRINGS.declare(STRING, "charAt", INDEX, effects=[Effect.ALLOC], is_added=True)
def character_at(context: Context, text: str, index: int) -> str:
    """The character at a position, as a string."""
    if not 0 <= index < len(text):
        raise out_of_bounds(index, len(text), "a string")
    return sizes.admit_character(context, text[index])


@STRINGS.declare(INT, "indexOf", _PART, effects=READS, is_added=True)
def index_of(context: Context, text: str, part: str) -> int:
    """Where `part` first occurs, or -1."""
    return (
        text.find(part) if _is_quick(context, text, part) else searching.find(context, text, part)
    )


@STRINGS.declare(INT, "lastIndexOf", _PART, effects=READS, is_added=True)
def last_index_of(context: Context, text: str, part: str) -> int:
    """Where `part` last occurs, or -1."""
    if len(text) * len(part) <= _MOST_BACKWARDS or len(part) < 8:
        context.spend(len(text) * len(part))
        return text.rfind(part)
    # Only Python's forward search is linear at worst.
    context.spend(len(text))
    context.make_room(sizes.of_text(text) + sizes.of_text(part))
    found = searching.find(context, text[::-1], part[::-1])
    return -1 if found < 0 else len(text) - found - len(part)


@STRINGS.declare(BOOLEAN, "startsWith", _PART, effects=READS, is_added=True)
def starts_with(context: Context, text: str, part: str) -> bool:
    """Whether the text begins with `part`."""
    context.spend(len(part))
    return text.startswith(part)


@STRINGS.declare(BOOLEAN, "endsWith", _PART, effects=READS, is_added=True)
def ends_with(context: Context, text: str, part: str) -> bool:
    """Whether the text ends with `part`."""
    context.spend(len(part))
    return text.endswith(part)


@STRINGS.declare(STRING, "trim", effects=BUILDS, is_added=True)
def trim(context: Context, text: str) -> str:
    """The text without the blanks and line ends, of any script, at its two ends."""
    return _trimmed(context, text, str.strip)


@STRINGS.declare(STRING, "trimStart", effects=BUILDS, is_added=True)
def trim_start(context: Context, text: str) -> str:
    """As `trim`, at the start only."""
    return _trimmed(context, text, str.lstrip)


@STRINGS.declare(STRING, "trimEnd", effects=BUILDS, is_added=True)
def trim_end(context: Context, text: str) -> str:
    """As `trim`, at the end only."""
    return _trimmed(context, text, str.rstrip)


def _trimmed(context: Context, text: str, strip: Callable[[str], str]) -> str:
    context.spend(len(text))
    trimmed = strip(text)
    return text if len(trimmed) == len(text) else sizes.admit_text(context, trimmed)


@STRINGS.declare(
    STRING,
    "replace",
    Parameter("old", STRING),
    Parameter("new", STRING),
    effects=BUILDS,
    is_added=True,
)
def replace(context: Context, text: str, old: str, new: str) -> str:
    """The text with every `old` replaced. An empty `old` occurs around each character."""
    if len(text) <= _SHORT and len(old) + len(new) <= _FEW and text.isascii() and new.isascii():
        context.spend(_FEW * len(text))
        return sizes.admit_text(context, text.replace(old, new)) if old in text else text
    is_quick = _is_quick(context, text, old)
    count = text.count(old) if is_quick else searching.count(context, text, old)
    if not count:
        return text
    length = len(text) + count * (len(new) - len(old))
    context.spend(count)
    context.check_object(length * max(sizes.width(text), sizes.width(new)))
    result = text.replace(old, new) if is_quick else searching.replaced(context, text, old, new)
    return sizes.admit_text(context, result)


@STRINGS.declare(STRING, "repeat", Parameter("count", INT), effects=BUILDS, is_added=True)
def repeat(context: Context, text: str, count: int) -> str:
    """The text `count` times over. A negative count is an `Error`."""
    if count < 0:
        raise Fault(
            ErrorType.ERROR,
            f"Cannot repeat a string {count} times.",
            "To treat a negative count as none, write `count.max(0)`.",
        )
    return _filling(context, text, len(text) * count)


@STRINGS.declare(STRING, "padStart", *_PADDING, effects=BUILDS, is_added=True)
def pad_start(context: Context, text: str, length: int, fill: str) -> str:
    """The text, with `fill` repeated before it up to this length. It is never cut."""
    return join(context, [_filling(context, fill, length - len(text)), text])


@STRINGS.declare(STRING, "padEnd", *_PADDING, effects=BUILDS, is_added=True)
def pad_end(context: Context, text: str, length: int, fill: str) -> str:
    """The text, with `fill` repeated after it up to this length. It is never cut."""
    return join(context, [text, _filling(context, fill, length - len(text))])


def _filling(context: Context, fill: str, length: int) -> str:
    if length <= 0 or not fill:
        return ""
    context.check_object(length * sizes.width(fill))
    if length > sys.maxsize // 8:  # With the limits off, Python would call this an overflow.
        raise MemoryError
    whole, rest = divmod(length, len(fill))
    return sizes.admit_text(context, fill * whole + fill[:rest])


@STRINGS.declare(STRING.array, "lines", effects=BUILDS, is_added=True)
def lines(context: Context, text: str) -> list[str]:
    """The lines, without their ends: LF, CRLF or CR. A last line end starts no new line."""
    if "\r" in text:
        context.spend(len(text))
        context.make_room(sizes.of_text(text))
        text = text.replace("\r\n", "\n")
        context.spend(len(text))
        text = text.replace("\r", "\n")
    context.spend(len(text))
    count = text.count("\n") + (text[-1:] not in ("", "\n"))
    size = sizes.reserve_pieces(context, count, text)
    found = text.split("\n")
    del found[count:]
    return context.watch(found, size, is_all_new=True)


@STRINGS.declare(STRING, "toString", is_added=True)
def to_string(text: str) -> str:
    """The text itself."""
    return text
