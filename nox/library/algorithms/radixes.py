"""Ints in a radix from 2 to 36."""

from nox.library.errors import ErrorType, Fault, quoted
from nox.syntax.tokens import INT_MAX, INT_MIN

_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_PREFIXES = {2: "0b", 8: "0o", 16: "0x"}
_LONGEST_TEXT = 400


def written(number: int, radix: int) -> str:
    _check(radix)
    rest, text = abs(number), ""
    while rest or not text:
        rest, digit = divmod(rest, radix)
        text = _DIGITS[digit] + text
    return "-" + text if number < 0 else text


def read(text: str, radix: int) -> int:
    _check(radix)
    trimmed = text.strip() if len(text) <= _LONGEST_TEXT else ""
    sign = trimmed[:1] if trimmed.startswith(("+", "-")) else ""
    digits = trimmed[len(sign) :].lower().removeprefix(_PREFIXES.get(radix, ""))
    # Python would also take underscores, and the digits of any script.
    if not digits or not trimmed.isascii() or digits.strip(_DIGITS[:radix]):
        raise Fault(ErrorType.PARSE, f"{quoted(text)} is not an int in radix {radix}.")
    number = int(sign + digits, radix)
    if not INT_MIN <= number <= INT_MAX:
        raise Fault(ErrorType.PARSE, f"{quoted(text)} is too large for an int.")
    return number


def _check(radix: int) -> None:
    if not 2 <= radix <= len(_DIGITS):
        raise Fault(ErrorType.ERROR, f"A radix is from 2 to {len(_DIGITS)}, not {radix}.")
