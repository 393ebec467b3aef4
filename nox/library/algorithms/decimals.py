"""Exact arithmetic on numbers as they are written. Halves are rounded away from zero."""

import decimal
import re
from decimal import Decimal

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.values.sizes import admit_text

MOST_DIGITS = 10_000  # On each side of the point. Multiplying takes about the square of it.

# Each setting is given, since the defaults are the host's to change. No result is this precise.
EXACT = decimal.Context(
    prec=10 * MOST_DIGITS,
    rounding=decimal.ROUND_HALF_UP,
    Emin=decimal.MIN_EMIN,
    Emax=decimal.MAX_EMAX,
    clamp=0,
    traps=[decimal.InvalidOperation],
)

_DECIMAL = re.compile(r"[-+]?(?=\.?[0-9])[0-9]*+(?:\.([0-9]*+))?(?:[eE]([-+]?[0-9]{1,9}))?")
_WORK_PER_DIGIT = 16
_SIZE = f"over {MOST_DIGITS} digits before or after its point"


def read(context: Context, text: str) -> Decimal:
    context.spend(len(text))
    found = _DECIMAL.fullmatch(text.strip())
    if not found:
        raise Fault(
            ErrorType.PARSE,
            f"{quoted(text)} is not a decimal number.",
            "One looks like `-1200.50`. Take out any currency sign and grouping first.",
        )
    places = len(found[1] or "") - int(found[2] or 0)
    if len(text) <= 3 * MOST_DIGITS and places <= MOST_DIGITS:
        number = Decimal(found[0])
        if number.adjusted() < MOST_DIGITS:
            context.spend(_WORK_PER_DIGIT * (abs(number.adjusted()) + abs(places)))
            return number
    raise Fault(ErrorType.PARSE, f"The number {quoted(text)} has {_SIZE}.")


def written(context: Context, number: Decimal) -> str:
    """With no exponent, and no sign on a zero."""
    text = f"{number or number.copy_abs():f}"
    context.spend(_WORK_PER_DIGIT * len(text))
    if max(map(len, text.lstrip("-").split("."))) > MOST_DIGITS:
        raise Fault(ErrorType.ERROR, f"The result has {_SIZE}.", "Round on the way.")
    return admit_text(context, text)


def as_written(number: int | float) -> Decimal:
    """The shortest decimal that reads back as this number, which is how Nox prints it."""
    return Decimal(repr(number))


def rounded(number: Decimal, digits: int) -> Decimal:
    _check_digits(digits)
    return EXACT.quantize(number, Decimal((0, (1,), -digits)))


def quotient(dividend: Decimal, divisor: Decimal, digits: int) -> Decimal:
    _check_digits(digits)
    # One more digit, cut off and not rounded, tells which side of the half it is on.
    longer = EXACT.divide_int(EXACT.scaleb(dividend, digits + 1), divisor)
    return rounded(EXACT.scaleb(longer, -digits - 1), digits)


def _check_digits(digits: int) -> None:
    if abs(digits) > MOST_DIGITS:
        message = f"Cannot round to {digits} digits: the most is {MOST_DIGITS}, on either side."
        raise Fault(ErrorType.ERROR, message)
