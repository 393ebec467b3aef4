"""The methods of int, double and boolean."""

from nox.library.context import Context
from nox.library.registry import Effect, Group
from nox.library.types import BOOLEAN, DOUBLE, INT, STRING
from nox.library.values.numbers import truncate
from nox.library.values.printing import as_kept_text

INTS = Group("int", receiver=INT)
DOUBLES = Group("double", receiver=DOUBLE)
BOOLEANS = Group("boolean", receiver=BOOLEAN)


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
