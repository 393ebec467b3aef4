"""The value of a number literal."""

import re

from nox.syntax import problems, tree
from nox.syntax.parser.cursor import Cursor
from nox.syntax.source import Span
from nox.syntax.tokens import INT_MAX, INT_MIN

_DIGITS = r"\d++(?:_++\d++)*+"
_NUMBER = (
    rf"(?P<decimal>{_DIGITS})|0[xX](?P<hex>[\da-fA-F]++(?:_++[\da-fA-F]++)*+)"
    rf"|{_DIGITS}(?:\.{_DIGITS})?(?:[eE][+-]?{_DIGITS})?"
)
_SAFE_DIGITS = 18  # So many always fit in an int.
_MOST_DIGITS = 20  # Enough to be out of range, and few enough to convert at once.


def parse_number(cursor: Cursor) -> tree.Expression:
    """A literal with its minus sign, if any: the lowest int has no positive twin to negate."""
    if len(cursor.token.text) <= _SAFE_DIGITS and cursor.token.text.isdigit():
        token = cursor.advance()
        return tree.Literal(token.start, token.end, int(token.text))
    start = cursor.token.start
    sign = -1 if cursor.accept("-") else 1
    token = cursor.advance()
    where = Span(start, token.end)
    magnitude = _magnitude(token.text)
    if magnitude is None:
        cursor.report(problems.MALFORMED_NUMBER, token, text=token.text)
    elif isinstance(magnitude, int) and not INT_MIN <= sign * magnitude <= INT_MAX:
        cursor.report(problems.NUMBER_OUT_OF_RANGE, where, text=token.text, kind="an int")
    elif magnitude == float("inf"):
        cursor.report(problems.NUMBER_OUT_OF_RANGE, where, text=token.text, kind="a double")
    else:
        return tree.Literal(*where, sign * magnitude)
    return tree.Invalid(*where)


def _magnitude(text: str) -> int | float | None:
    whole, point, fraction = text.partition(".")
    if point and whole.isdigit() and fraction.isdigit():  # The commonest need no pattern compiled.
        return float(text)
    if len(text) <= _SAFE_DIGITS and text.isdigit():
        return int(text)
    found = re.fullmatch(_NUMBER, text)
    if found is None:
        return None
    digits = (found["decimal"] or found["hex"] or text).replace("_", "")
    if found.lastgroup is None:
        return float(digits)
    return int(digits.lstrip("0")[:_MOST_DIGITS] or "0", 16 if found["hex"] else 10)
