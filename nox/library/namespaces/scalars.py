"""The methods of int, double and boolean."""

import math

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.registry import Effect, Group, Parameter
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING
from nox.library.values.numbers import truncate, wrap
from nox.library.values.printing import as_kept_text
from nox.library.values.sizes import admit_text

INTS = Group("int", receiver=INT)
DOUBLES = Group("double", receiver=DOUBLE)
BOOLEANS = Group("boolean", receiver=BOOLEAN)

_OTHER = Parameter("other", INT)
_MOST_DIGITS = 100


@INTS.declare(STRING, "toString", effects=[Effect.ALLOC])
@DOUBLES.declare(STRING, "toString", effects=[Effect.ALLOC])
@BOOLEANS.declare(STRING, "toString", effects=[Effect.ALLOC])
def to_string(context: Context, value: int | float | bool) -> str:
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


@DOUBLES.declare(STRING, "toFixed", Parameter("digits", INT), effects=[Effect.ALLOC], is_added=True)
def to_fixed(context: Context, number: float, digits: int) -> str:
    """The number with 0 to 100 digits after the point. A tie is rounded away from zero."""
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


@INTS.declare(INT, "abs", is_added=True)
def absolute(number: int) -> int:
    """The number without its sign. The least int has no opposite, and stays as it is."""
    return wrap(abs(number))


@INTS.declare(INT, "min", _OTHER, is_added=True)
def smaller(number: int, other: int) -> int:
    """The smaller of the two."""
    return min(number, other)


@INTS.declare(INT, "max", _OTHER, is_added=True)
def larger(number: int, other: int) -> int:
    """The larger of the two."""
    return max(number, other)
