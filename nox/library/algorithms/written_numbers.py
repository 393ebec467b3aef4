"""Numbers as people write them: `12,426`, `$1,200.50`, `(12.00)`, `12%` or `1.234,5 €`."""

import math
import re
from functools import cache

from nox.library.errors import ErrorType, Fault, quoted
from nox.syntax.tokens import INT_MAX, INT_MIN

LONGEST_NUMBER = 400  # So that reading one is a short step.

_OTHER_MARK = {".": ",", ",": "."}
_BLANK = "[ \u00a0\u2009\u202f]"
_SIGN = "[-+\u2212]"
# Listed, since any word could be a multiplier. The cent is left out for that reason.
_CURRENCY = (
    "(?:(?:US|AU|A|CA|C|NZ|HK|S|MX|NT|R)?[$]|[£¤¥฿\u20a0-\u20c0\uff04\uffe1\uffe5\uffe6]|kr|zł|Kč"
    "|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|HKD|SGD|INR|KRW|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK)"
)
# The most usual of the forms that `_pattern` takes.
_AMOUNT = re.compile(r"(-?)[$£€]?((?:[1-9][0-9]{0,2}(?:,[0-9]{3})++|[0-9]++)(?:\.[0-9]++)?)")


class Unreadable(Exception):
    def __init__(self, cause: str, suggestion: str | None = None) -> None:
        """`cause` follows the text in a message, as in `"x" is not a number`."""
        self.cause = cause
        self.suggestion = suggestion


def check_decimal_mark(decimal: str) -> None:
    if decimal not in _OTHER_MARK:
        message = f'The decimal mark must be "." or ",", not {quoted(decimal)}.'
        raise Fault(ErrorType.ERROR, message)


def read_double(text: str, decimal: str = ".") -> float:
    """Raises `Unreadable`."""
    number = float(_plain(text, decimal))
    if math.isinf(number):
        raise Unreadable("is too large for a double")
    return number + 0.0  # People mean no negative zero.


def read_int(text: str, decimal: str = ".") -> int:
    """Exact, and takes `12.00` but not `12.5`. Raises `Unreadable`."""
    if len(text) < 19 and text.isdigit() and text.isascii():
        return int(text)
    plain = _plain(text, decimal)
    if len(plain) < 19 and plain.isdigit():
        return int(plain)
    from decimal import Decimal

    number = Decimal(plain)
    if not INT_MIN <= number <= INT_MAX:
        raise Unreadable("is too large for an int", "Read it as a double or a string.")
    if number != int(number):
        raise Unreadable("is not a whole number", "Read it as a double.")
    return int(number)


def fits_either_mark(text: str) -> bool:
    """Whether `1,250`, say, could be read with a decimal point and with a decimal comma."""
    return all(_matched(text, mark) for mark in _OTHER_MARK)


def _plain(text: str, decimal: str) -> str:
    """The same number as a program would write it."""
    if len(text) > LONGEST_NUMBER:
        raise Unreadable(f"is not a number of at most {LONGEST_NUMBER} characters")
    if text.isascii() and text.replace(decimal, "", 1).isdigit():
        return text.replace(",", ".")
    if decimal == "." and (amount := _AMOUNT.fullmatch(text)):
        return amount[1] + amount[2].replace(",", "")
    if plain := _matched(text, decimal):
        return plain
    other = _OTHER_MARK[decimal]
    if _matched(text, other):
        raise Unreadable(
            f'is not a number with "{decimal}" as its decimal mark',
            f'If its decimal mark is "{other}", pass that as `decimal`.',
        )
    raise Unreadable("is not a number")


def _matched(text: str, decimal: str) -> str | None:
    found = _pattern(decimal).fullmatch(text.strip())
    if not found:
        return None
    signs = "".join(filter(None, found.group("sign", "inner_sign", "open", "inner_open")))
    closes = "".join(filter(None, found.group("close", "outer_close")))
    units = list(filter(None, found.group("before", "after")))
    if len(signs) > 1 or len(units) > 1 or len(closes) != signs.count("("):
        return None
    whole = found["whole"] or "0"
    if found["grouper"]:
        whole = whole.replace(found["grouper"], "")
    sign = "" if signs in ("", "+") else "-"
    return f"{sign}{whole}.{found['fraction'] or 0}{found['exponent'] or ''}"


@cache
def _pattern(decimal: str) -> re.Pattern[str]:
    grouper = f"(?P<grouper>[{_OTHER_MARK[decimal]}'\u2019]|{_BLANK})"
    # In threes, or as in India: 12,34,567.
    grouped = (
        rf"(?=[1-9]\d{{0,2}}{grouper})"
        r"(?:\d{1,3}(?:(?P=grouper)\d{3})+|\d\d?(?:(?P=grouper)\d\d)+(?P=grouper)\d{3})"
    )
    return re.compile(
        rf"(?:(?P<open>\(){_BLANK}*+)?(?:(?P<sign>{_SIGN}){_BLANK}?)?"
        rf"(?:(?P<before>{_CURRENCY}){_BLANK}*+(?P<inner_open>\()?(?P<inner_sign>{_SIGN})?)?"
        rf"(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*+)(?:[{decimal}](?P<fraction>\d*+))?"
        r"(?P<exponent>[eE][-+]?\d{1,4})?"
        rf"(?P<close>\))?(?:{_BLANK}*+(?P<after>%|{_CURRENCY}))?(?:{_BLANK}*+(?P<outer_close>\)))?",
        re.ASCII,
    )
