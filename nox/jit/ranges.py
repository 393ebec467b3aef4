"""Bounds on ints, by which compiled code drops its tests for overflow and for negative numbers.

A counter that starts below 2^60 and moves by at most 8 an instruction needs 2^57 instructions,
which is decades, to reach 2^61. `RISING` and `FALLING` are its bounds, and small steps keep them.
"""

from collections.abc import Callable
from typing import NamedTuple

from nox.bytecode import opcodes as op
from nox.syntax.tokens import INT_MAX, INT_MIN


class _Drifting(int):
    pass


RISING, FALLING = _Drifting(2**61), _Drifting(-(2**61))
_FAR_START = 2**60
_SMALL_STEP = 8


class Range(NamedTuple):
    low: int
    high: int

    @property
    def fits(self) -> bool:
        return self.low >= INT_MIN and self.high <= INT_MAX


ANY_INT = Range(INT_MIN, INT_MAX)
LENGTH = Range(0, 2**48)


def between(low: int, high: int) -> Range:
    """A plain bound must not be mistaken for a drifting one when the two are compared."""
    if high is not RISING and _FAR_START < high <= RISING:
        high = RISING + 1
    if low is not FALLING and FALLING <= low < -_FAR_START:
        low = FALLING - 1
    return Range(low, high)


def exactly(number: int) -> Range:
    return between(number, number)


def wrapped(exact: Range) -> Range:
    return exact if exact.fits else ANY_INT


def union(one: Range, other: Range) -> Range:
    return Range(min(one.low, other.low), max(one.high, other.high))


def overlap(one: Range, other: Range) -> Range:
    """If there is none, the code is never reached, and any answer will do."""
    low, high = max(one.low, other.low), min(one.high, other.high)
    return Range(low, high) if low <= high else one


def widened(old: Range, new: Range) -> Range:
    """Jump to a far bound, so that the analysis of a loop ends."""
    low, high = old
    if new.low < low:
        low = next(bound for bound in (0, -1, FALLING, INT_MIN) if bound <= new.low)
    if new.high > high:
        high = next(bound for bound in (RISING, INT_MAX) if bound >= new.high)
    return Range(low, high)


def add(a: Range, b: Range) -> Range:
    rises = RISING is max(a.high, b.high) and min(a.high, b.high) <= _SMALL_STEP
    falls = FALLING is min(a.low, b.low) and max(a.low, b.low) >= -_SMALL_STEP
    return between(FALLING if falls else a.low + b.low, RISING if rises else a.high + b.high)


def _negate(a: Range) -> Range:
    return between(-a.high, -a.low)


def _multiply(a: Range, b: Range) -> Range:
    corners = [x * y for x in a for y in b]
    return between(min(corners), max(corners))


def _divide(a: Range, b: Range) -> Range:
    if b.low < 0:
        most = max(-a.low, a.high)
        return wrapped(between(-most, most))
    least = max(b.low, 1)
    return between(-(max(-a.low, 0) // least), max(a.high, 0) // least)


def _remainder(a: Range, b: Range) -> Range:
    most = max(-b.low, b.high, 1) - 1
    return between(min(max(a.low, -most), 0), max(min(a.high, most), 0))


def _bits(a: Range, b: Range) -> Range:
    beyond = 1 << max(bound if bound >= 0 else ~bound for bound in (*a, *b)).bit_length()
    return between(0 if min(a.low, b.low) >= 0 else -beyond, beyond - 1)


def _and(a: Range, b: Range) -> Range:
    masks = [each.high for each in (a, b) if each.low >= 0]
    return between(0, min(masks)) if masks else _bits(a, b)


def shift_count(b: Range) -> Range:
    return b if b.low >= 0 and b.high < 64 else Range(0, 63)


def _shift_left(a: Range, b: Range) -> Range:
    least, most = shift_count(b)
    return _multiply(a, Range(1 << least, 1 << most))


def _shift_right(a: Range, b: Range) -> Range:
    corners = [x >> count for x in a for count in shift_count(b)]
    return between(min(corners), max(corners))


def _shift_right_unsigned(a: Range, b: Range) -> Range:
    return _shift_right(a if a.low >= 0 else Range(0, 2**64 - 1), b)


# The result of each operation on ints, before it is wrapped.
EXACT: dict[op.Opcode, Callable[..., Range]] = {
    op.IADD: add,
    op.ISUB: lambda a, b: add(a, _negate(b)),
    op.IMUL: _multiply,
    op.IDIV: _divide,
    op.IMOD: _remainder,
    op.INEG: _negate,
    op.BAND: _and,
    op.BOR: _bits,
    op.BXOR: _bits,
    op.BNOT: lambda a: between(~a.high, ~a.low),
    op.SHL: _shift_left,
    op.SHR: _shift_right,
    op.USHR: _shift_right_unsigned,
}


def ordered(a: Range, b: Range, *, strictly: bool) -> tuple[Range, Range]:
    """Both, given that a < b, or a <= b."""
    gap = int(strictly)
    below, above = add(b, exactly(-gap)).high, add(a, exactly(gap)).low
    return overlap(a, Range(INT_MIN, below)), overlap(b, Range(above, INT_MAX))


def unequal(a: Range, b: Range) -> Range:
    """The first, given that the two differ."""
    if b.low != b.high or a.low == a.high or abs(b.low) >= _FAR_START:
        return a
    return Range(a.low + 1 if a.low == b.low else a.low, a.high - 1 if a.high == b.low else a.high)
