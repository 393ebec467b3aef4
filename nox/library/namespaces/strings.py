"""The methods of strings. Positions and lengths count code points."""

from collections.abc import Callable

from nox.library.context import Context
from nox.library.registry import BUILDS, READS, Group, Parameter
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING
from nox.library.values import sizes
from nox.library.values.building import CHUNK, TextBuilder
from nox.library.values.numbers import parse_double, parse_int

STRINGS = Group("string", receiver=STRING)

_PART = Parameter("part", STRING)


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
    context.spend(len(text))
    return part in text


@STRINGS.declare(STRING.array, "split", Parameter("separator", STRING), effects=BUILDS)
def split(context: Context, text: str, separator: str) -> list[str]:
    """The pieces between separators, empty ones too. An empty separator gives the characters."""
    context.spend(len(text))
    count = text.count(separator) + 1 if separator else len(text)
    sizes.reserve_strings(context, count, len(text) * sizes.width(text))
    return text.split(separator) if separator else list(text)


@STRINGS.declare(INT, "toInt", Parameter("default", INT), effects=READS)
def to_int(context: Context, text: str, default: int) -> int:
    """The int that an optional sign and ASCII digits spell, or else the default."""
    context.spend(len(text))
    number = parse_int(text)
    return default if number is None else number


@STRINGS.declare(DOUBLE, "toDouble", Parameter("default", DOUBLE), effects=READS)
def to_double(context: Context, text: str, default: float) -> float:
    """The number that the text spells, perhaps with blanks around it, or else the default."""
    context.spend(len(text))
    number = parse_double(text)
    return default if number is None else number


@STRINGS.declare(STRING, "toString", is_added=True)
def to_string(text: str) -> str:
    """The text itself."""
    return text
