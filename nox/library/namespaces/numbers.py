"""`Number` and `Decimal`."""

from typing import TYPE_CHECKING

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.registry import BUILDS, READS, Group, LateModule, Parameter
from nox.library.types import DOUBLE, INT, STRING
from nox.library.values.numbers import by_zero

if TYPE_CHECKING:
    from nox.library.algorithms import written_numbers
else:
    written_numbers = LateModule("algorithms.written_numbers")

NUMBER = Group("Number", "Numbers from text. What cannot be read is a `ParseError`.", is_added=True)
DECIMAL = Group(
    "Decimal",
    'Exact arithmetic on strings such as `"-1200.50"`, with up to 10,000 digits on each side of the'
    " point. Any other text is a `ParseError`.",
    is_added=True,
)

_TEXT = Parameter("text", STRING)
_A = Parameter("a", STRING)
_B = Parameter("b", STRING)
_DIGITS = Parameter("digits", INT)
_WORK = 256


@NUMBER.declare(DOUBLE, "parse", _TEXT, Parameter("decimal", STRING, "."), effects=READS)
def parse(context: Context, text: str, decimal: str) -> float:
    """Reads a number [as people write it](formats.md#reading-numbers): `12,426`, `$1,200.50`,
    `(12.00)`, `12%` (as 12), or `1.234,5 €` with `","`. Grouping that does not fit the decimal
    mark, such as `79,50`, is a `ParseError`."""
    context.spend(_WORK + len(text) + len(decimal))
    written_numbers.check_decimal_mark(decimal)
    try:
        return written_numbers.read_double(text, decimal)
    except written_numbers.Unreadable as problem:
        message = f"{quoted(text)} {problem.cause}."
        raise Fault(ErrorType.PARSE, message, problem.suggestion) from None


@NUMBER.declare(INT, "parseInt", _TEXT, Parameter("radix", INT, 10), effects=READS)
def parse_int(context: Context, text: str, radix: int) -> int:
    """Reads a sign and digits of either case, in a radix from 2 to 36. It passes over `0x`, `0o` or
    `0b` in that radix."""
    from nox.library.algorithms import radixes

    context.spend(_WORK)
    return radixes.read(text, radix)


@DECIMAL.declare(STRING, "add", _A, _B, effects=BUILDS)
def add(context: Context, a: str, b: str) -> str:
    """The sum, with as many places as the longer has: `1.10` and `2.2` give `3.30`."""
    return _exactly(context, "add", a, b)


@DECIMAL.declare(STRING, "subtract", _A, _B, effects=BUILDS)
def subtract(context: Context, a: str, b: str) -> str:
    """`a` less `b`, with as many places as the longer has."""
    return _exactly(context, "subtract", a, b)


@DECIMAL.declare(STRING, "multiply", _A, _B, effects=BUILDS)
def multiply(context: Context, a: str, b: str) -> str:
    """The product, with as many places as the two have together."""
    return _exactly(context, "multiply", a, b)


def _exactly(context: Context, operation: str, a: str, b: str) -> str:
    from nox.library.algorithms.decimals import EXACT, read, written

    return written(context, getattr(EXACT, operation)(read(context, a), read(context, b)))


@DECIMAL.declare(STRING, "divide", _A, _B, _DIGITS, effects=BUILDS)
def divide(context: Context, a: str, b: str, digits: int) -> str:
    """The quotient, rounded as `round` does. Dividing by zero is a `DivisionByZeroError`."""
    from nox.library.algorithms.decimals import quotient, read, written

    dividend, divisor = read(context, a), read(context, b)
    if not divisor:
        raise by_zero()
    return written(context, quotient(dividend, divisor, digits))


@DECIMAL.declare(STRING, "round", _A, _DIGITS, effects=BUILDS)
def round_to(context: Context, a: str, digits: int) -> str:
    """The number with exactly this many places, halves away from zero."""
    from nox.library.algorithms.decimals import read, rounded, written

    return written(context, rounded(read(context, a), digits))


@DECIMAL.declare(INT, "compare", _A, _B, effects=READS)
def compare(context: Context, a: str, b: str) -> int:
    """-1, 0 or 1, as `a` is less than, equal to or greater than `b`."""
    from nox.library.algorithms.decimals import EXACT, read

    return int(EXACT.compare(read(context, a), read(context, b)))
