"""Arithmetic where Nox's differs from Python's."""

import math
import re

from nox.library.errors import ErrorType, Fault
from nox.syntax.tokens import INT_MAX, INT_MIN

UNSIGNED = 2**64 - 1
MOST_DIGITS = 4300  # Python's own limit, since converting takes the square of the length.

_SHORT_NUMBER = 40
_INT = r"([+-]?)(?=[0-9])0*+([0-9]{0,19})"
_DOUBLE = r"(?a)\s*+[+-]?(?:\d++(?:\.\d*+)?|\.\d++)(?:[eE][+-]?\d++)?\s*+"


class WideInt(int):
    """An integer in json that is beyond 64 bits.

    It is printed and compared exactly. In all else it is a double, and a typed read rounds it.
    """

    __slots__ = ()

    def __float__(self) -> float:
        try:
            return int.__float__(self)
        except OverflowError:
            return math.inf if self > 0 else -math.inf


def json_integer(number: int) -> int:
    return number if INT_MIN <= number <= INT_MAX else WideInt(number)


def wrap(number: int) -> int:
    return number if INT_MIN <= number <= INT_MAX else ((number - INT_MIN) & UNSIGNED) + INT_MIN


def divide(left: int, right: int) -> int:
    """Truncates toward zero."""
    if right == 0:
        raise by_zero()
    return wrap(left // right if (left < 0) == (right < 0) else -(-left // right))


def remainder(left: int, right: int) -> int:
    """Has the sign of the left side."""
    if right == 0:
        raise by_zero()
    return left % abs(right) if left >= 0 else -(-left % abs(right))


def by_zero() -> Fault:
    return Fault(ErrorType.DIVISION_BY_ZERO, "Division by zero.", "Test the divisor first.")


def shift_left(number: int, count: int) -> int:
    return wrap(number << (count & 63))


def shift_right(number: int, count: int) -> int:
    return number >> (count & 63)


def shift_right_unsigned(number: int, count: int) -> int:
    return wrap((number & UNSIGNED) >> (count & 63))


def divide_doubles(left: float, right: float) -> float:
    if right:
        return left / right
    return left * math.copysign(math.inf, right)


def remainder_of_doubles(left: float, right: float) -> float:
    return math.nan if right == 0 or math.isinf(left) else math.fmod(left, right)


def truncate(number: float) -> int:
    """Saturates, and gives 0 for NaN."""
    if INT_MIN <= number <= INT_MAX:
        return int(number)
    return 0 if math.isnan(number) else INT_MAX if number > 0 else INT_MIN


def double_text(number: float) -> str:
    """The shortest text that reads back as this number."""
    if math.isfinite(number):
        return repr(number)
    return "NaN" if math.isnan(number) else "Infinity" if number > 0 else "-Infinity"


def parse_int(text: str) -> int | None:
    """An optional sign and ASCII digits, if they fit."""
    if len(text) < 19 and text.isdigit() and text.isascii():
        return int(text)
    found = re.fullmatch(_INT, text)
    number = found and int(f"{found[1]}0{found[2]}")
    return number if number is not None and INT_MIN <= number <= INT_MAX else None


def parse_double(text: str) -> float | None:
    """As `parse_int`, and also a point, an exponent, and blanks around it."""
    if len(text) > _SHORT_NUMBER or text.strip("0123456789+-.eE"):
        return float(text) if re.fullmatch(_DOUBLE, text) else None
    try:
        return float(text)  # Of these characters, Python takes just what Nox does.
    except ValueError:
        return None


def int_of_key(key: str) -> int | None:
    """The int that a map keeps as this text. Each has just one spelling, so `007` is none."""
    number = parse_int(key) if len(key) <= _SHORT_NUMBER else None
    return number if str(number) == key else None
