"""The methods of int, double and boolean."""

import math
from typing import TYPE_CHECKING

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.namespaces import math as doubles
from nox.library.registry import BUILDS, READS, Effect, Group, LateModule, Parameter
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING
from nox.library.values.numbers import truncate, wrap
from nox.library.values.printing import as_kept_text
from nox.library.values.sizes import admit_text

if TYPE_CHECKING:
    from nox.library.algorithms import decimals, number_patterns, radixes, written_numbers
else:
    decimals = LateModule("algorithms.decimals")
    number_patterns = LateModule("algorithms.number_patterns")
    radixes = LateModule("algorithms.radixes")
    written_numbers = LateModule("algorithms.written_numbers")

INTS = Group("int", receiver=INT)
DOUBLES = Group("double", receiver=DOUBLE)
BOOLEANS = Group("boolean", receiver=BOOLEAN)

_OTHER = Parameter("other", INT)
_DIGITS = Parameter("digits", INT)
_FORMAT = (Parameter("pattern", STRING), Parameter("decimal", STRING, "."))
_MOST_DIGITS = 100
_WIDEST_INT = 20  # Digits, past which rounding has no more effect.
_WIDEST_DOUBLE = 350
_ROUNDING_WORK = 512


@INTS.declare(
    STRING, "toString", Parameter("radix", INT, 10, is_added=True), effects=[Effect.ALLOC]
)
def int_to_string(context: Context, number: int, radix: int = 10) -> str:
    """The number as text. In a radix up to 36, the digits after 9 are `a` to `z`."""
    if radix == 10:
        return admit_text(context, str(number))
    return admit_text(context, radixes.written(number, radix))


@DOUBLES.declare(STRING, "toString", effects=[Effect.ALLOC])
@BOOLEANS.declare(STRING, "toString", effects=[Effect.ALLOC])
def to_string(context: Context, value: float | bool) -> str:
    """The value as text, as `yield` gives it."""
    return as_kept_text(context, value)


@INTS.declare(DOUBLE, "toDouble")
def to_double(number: int) -> float:
    """The nearest double."""
    return float(number)


@DOUBLES.declare(INT, "toInt")
def to_int(number: float) -> int:
    """Drops the fraction. Saturates at the ends of int, and gives 0 for NaN."""
    return truncate(number)


@DOUBLES.declare(STRING, "toFixed", _DIGITS, effects=[Effect.ALLOC], is_added=True)
def to_fixed(context: Context, number: float, digits: int) -> str:
    """The number with 0 to 100 digits after the point. It rounds the binary value, so 1.005 gives
    `1.00`; `format` rounds the number as it is written."""
    if not 0 <= digits <= _MOST_DIGITS:
        raise Fault(ErrorType.ERROR, f"`toFixed` takes 0 to {_MOST_DIGITS} digits, not {digits}.")
    if not math.isfinite(number):
        return as_kept_text(context, number)
    # Python's own formatting would take a tie to the even digit.
    top, bottom = abs(number).as_integer_ratio()
    scaled = (2 * top * 10**digits + bottom) // (2 * bottom)
    whole, fraction = divmod(scaled, 10**digits)
    sign = "-" if number < 0 and scaled else ""
    return admit_text(context, f"{sign}{whole}" + (f".{fraction:0{digits}}" if digits else ""))


@DOUBLES.declare(DOUBLE, "round", _DIGITS, effects=READS, is_added=True)
def round_double(context: Context, number: float, digits: int) -> float:
    """Rounds the number as it is written, halves away from zero: `1.005.round(2)` is 1.01."""
    context.spend(_ROUNDING_WORK)
    if not math.isfinite(number):
        return number
    digits = max(-_WIDEST_DOUBLE, min(digits, _WIDEST_DOUBLE))
    return (
        float(decimals.rounded(decimals.as_written(number), digits)) + 0.0
    )  # Never a negative zero.


@INTS.declare(INT, "round", _DIGITS, is_added=True)
def round_int(number: int, digits: int) -> int:
    """Rounds to tens for -1, to hundreds for -2 and so on, halves away from zero."""
    unit: int = 10 ** min(max(-digits, 0), _WIDEST_INT)
    magnitude = (abs(number) + unit // 2) // unit * unit
    return wrap(-magnitude if number < 0 else magnitude)


@INTS.declare(STRING, "format", *_FORMAT, effects=BUILDS, is_added=True)
@DOUBLES.declare(STRING, "format", *_FORMAT, effects=BUILDS, is_added=True)
def format_number(context: Context, number: int | float, pattern: str, decimal: str) -> str:
    """The number by a [pattern](formats.md#writing-numbers) such as `"#,##0.00"`, rounded as
    `round` does."""
    context.spend(2 * _ROUNDING_WORK + len(pattern) + len(decimal))
    written_numbers.check_decimal_mark(decimal)
    return admit_text(context, number_patterns.formatted(number, pattern, decimal))


@INTS.declare(INT, "abs", is_added=True)
def absolute(number: int) -> int:
    """The number without its sign. The least int has no opposite, and stays as it is."""
    return wrap(abs(number))


@INTS.declare(INT, "min", _OTHER, is_added=True)
def smaller(number: int, other: int) -> int:
    """The smaller of the two."""
    return number if number < other else other


@INTS.declare(INT, "max", _OTHER, is_added=True)
def larger(number: int, other: int) -> int:
    """The larger of the two."""
    return number if number > other else other


DOUBLES.declare(DOUBLE, "abs", is_added=True)(doubles.absolute)
DOUBLES.declare(DOUBLE, "min", Parameter("other", DOUBLE), is_added=True)(doubles.smaller)
DOUBLES.declare(DOUBLE, "max", Parameter("other", DOUBLE), is_added=True)(doubles.larger)
