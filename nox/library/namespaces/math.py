"""`Math`."""

import math

from nox.library.context import Context
from nox.library.registry import Effect, Group, Parameter
from nox.library.types import DOUBLE, INT
from nox.library.values.numbers import truncate

MATH = Group(
    "Math", "Nothing here raises: what has no answer is NaN, and what overflows is infinite."
)

_ALWAYS_WHOLE = 2.0**53
_X = Parameter("x", DOUBLE)
_Y = Parameter("y", DOUBLE)


@MATH.declare(DOUBLE, "sqrt", _X)
def square_root(x: float) -> float:
    """The square root; NaN for a negative number."""
    return math.sqrt(x) if x >= 0 else math.nan


@MATH.declare(DOUBLE, "abs", _X)
def absolute(x: float) -> float:
    """The number without its sign."""
    return abs(x)


@MATH.declare(DOUBLE, "min", _X, _Y)
def smaller(x: float, y: float) -> float:
    """The smaller of the two; NaN if either is."""
    if x == y:
        return x if math.copysign(1, x) < 0 else y  # Tells -0.0 from 0.0.
    return x if x < y or math.isnan(x) else y


@MATH.declare(DOUBLE, "max", _X, _Y)
def larger(x: float, y: float) -> float:
    """The larger of the two; NaN if either is."""
    return -smaller(-x, -y)


@MATH.declare(DOUBLE, "pow", Parameter("base", DOUBLE), Parameter("exponent", DOUBLE))
def power(base: float, exponent: float) -> float:
    """`base` to the power of `exponent`."""
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and not exponent.is_integer():
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


@MATH.declare(DOUBLE, "random", effects=[Effect.RANDOM])
def random(context: Context) -> float:
    """A random number from 0.0 up to, but not including, 1.0."""
    return context.random()


@MATH.declare(INT, "floor", _X)
def floor(x: float) -> int:
    """Rounds down. Saturates at the ends of int, and gives 0 for NaN."""
    return truncate(math.floor(x) if math.isfinite(x) else x)


@MATH.declare(INT, "ceil", _X)
def ceiling(x: float) -> int:
    """Rounds up. Saturates at the ends of int, and gives 0 for NaN."""
    return truncate(math.ceil(x) if math.isfinite(x) else x)


@MATH.declare(INT, "round", _X)
def nearest(x: float) -> int:
    """Rounds to the nearest int, taking ties up. Saturates, and gives 0 for NaN."""
    if not -_ALWAYS_WHOLE < x < _ALWAYS_WHOLE:
        return truncate(x)
    below = math.floor(x)
    # Adding 0.5 first would round 0.49999999999999994 up.
    return below + 1 if x - below >= 0.5 else below


@MATH.declare(DOUBLE, "log", _X, is_added=True)
def logarithm(x: float) -> float:
    """The natural logarithm; -Infinity for 0, and NaN for a negative number."""
    return math.log(x) if x > 0 else -math.inf if x == 0 else math.nan


@MATH.declare(DOUBLE, "exp", _X, is_added=True)
def exponential(x: float) -> float:
    """e to the power of `x`."""
    try:
        return math.exp(x)
    except OverflowError:
        return math.inf


@MATH.declare(DOUBLE, "sin", _X, is_added=True)
def sine(x: float) -> float:
    """The sine of an angle in radians."""
    return math.sin(x) if math.isfinite(x) else math.nan


@MATH.declare(DOUBLE, "cos", _X, is_added=True)
def cosine(x: float) -> float:
    """The cosine of an angle in radians."""
    return math.cos(x) if math.isfinite(x) else math.nan


@MATH.declare(DOUBLE, "tan", _X, is_added=True)
def tangent(x: float) -> float:
    """The tangent of an angle in radians."""
    return math.tan(x) if math.isfinite(x) else math.nan


@MATH.declare(DOUBLE, "atan2", _Y, _X, is_added=True)
def angle(y: float, x: float) -> float:
    """The angle of the point (x, y), in radians from -π to π."""
    return math.atan2(y, x)


@MATH.declare(DOUBLE, "pi", is_added=True)
def pi() -> float:
    """The number π."""
    return math.pi
