"""Writing a number by a pattern such as `#,##0.00`."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from nox.library.algorithms import decimals
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.values.numbers import double_text

LONGEST_PATTERN = 200

_AFFIX = r"(?:'[^']*+'|[^0-9#.,;']|(?<=[^\W\d])\.(?![#0]))*+"
_SECTION = re.compile(
    rf"(?P<prefix>{_AFFIX})(?=\.?[#0])(?P<whole>(?!,)[#,]*+[0,]*+(?<!,))"
    r"(?:\.(?P<fraction>0*+#*+))?(?:(?P<e>[eE]\+?)(?P<exponent>0++))?"
    rf"(?P<suffix>{_AFFIX})"
)
_QUOTED = re.compile(r"'([^']*+)'")
# Those of printf, Python and C#, some of which would pass for digits with text around them.
_FOREIGN = re.compile(r"%[-+ ,]?[.0#]|(?<![#0])\.0[efg]|\{.*\}|^[A-Za-z]0$|,,")


class _Section(NamedTuple):
    prefix: str
    suffix: str
    scale: int  # The power of ten that the number is shown times.
    least_whole: int
    groups: list[int]  # Their sizes from the right. The last repeats.
    least_fraction: int
    most_fraction: int
    exponent_mark: str
    least_exponent: int


def formatted(number: int | float, pattern: str, decimal: str) -> str:
    if len(pattern) > LONGEST_PATTERN:
        raise _invalid(pattern, f"has over {LONGEST_PATTERN} characters")
    positive, negative = _sections(pattern)
    if not math.isfinite(number):
        return double_text(number)
    digits, is_zero = _digits(abs(number), positive)
    if decimal == ",":
        digits = digits.translate(str.maketrans(".,", ",."))
    section = negative if number < 0 and not is_zero else positive
    return section.prefix + digits + section.suffix


def _digits(magnitude: int | float, section: _Section) -> tuple[str, bool]:
    """And whether they are all zero."""
    exact, places = decimals.EXACT, section.most_fraction
    number, exponent = exact.scaleb(decimals.as_written(magnitude), section.scale), 0
    if section.exponent_mark and number:
        # Rounded first, since 9.99 may become 10.0.
        width = max(section.least_whole, 1)
        number = decimals.rounded(number, places + width - 1 - number.adjusted())
        exponent = number.adjusted() + 1 - width
    number = decimals.rounded(exact.scaleb(number, -exponent), places)
    whole, _, fraction = f"{number:f}".partition(".")
    fraction = fraction.rstrip("0").ljust(section.least_fraction, "0")
    whole = whole.lstrip("0").zfill(section.least_whole or not fraction)
    text = _grouped(whole, section.groups) + (f".{fraction}" if fraction else "")
    if mark := section.exponent_mark:
        text += f"{mark[0]}{'-' if exponent < 0 else mark[1:]}"
        text += str(abs(exponent)).zfill(section.least_exponent)
    return text, not number


def _grouped(whole: str, sizes: list[int]) -> str:
    groups: list[str] = []
    while sizes and len(whole) > (size := sizes[min(len(groups), len(sizes) - 1)]):
        groups.append(whole[-size:])
        whole = whole[:-size]
    return ",".join([whole, *reversed(groups)])


@lru_cache(maxsize=64)
def _sections(pattern: str) -> tuple[_Section, _Section]:
    """For a number that is not negative, and for one that is."""
    first = _SECTION.match(pattern)
    if first and not _FOREIGN.search(_QUOTED.sub("'", pattern)):
        positive, rest = _section(first), pattern[first.end() :]
        if not rest:
            return positive, positive._replace(prefix="-" + positive.prefix.removeprefix("+"))
        if rest[0] == ";" and (second := _SECTION.fullmatch(rest, 1)):
            return positive, _section(second)
    raise _invalid(pattern, "is not a pattern for a number")


def _section(found: re.Match[str]) -> _Section:
    whole, fraction = found["whole"], found["fraction"] or ""
    prefix, suffix = found["prefix"], found["suffix"]
    return _Section(
        _unquoted(prefix),
        _unquoted(suffix),
        scale=2 * ("%" in _QUOTED.sub("", prefix + suffix)),
        least_whole=whole.count("0") or int("0" not in fraction),
        groups=[len(group) for group in whole.split(",")[:0:-1]],
        least_fraction=fraction.count("0"),
        most_fraction=len(fraction),
        exponent_mark=found["e"] or "",
        least_exponent=len(found["exponent"] or ""),
    )


def _unquoted(affix: str) -> str:
    return _QUOTED.sub(lambda found: found[1] or "'", affix)


def _invalid(pattern: str, cause: str) -> Fault:
    return Fault(
        ErrorType.ERROR,
        f"{quoted(pattern)} {cause}.",
        "Patterns look like `0.00`, `$#,##0.00`, `000` or `0.#%`. For a decimal comma, write"
        ' `x.format("#,##0.00", ",")`, and for a time `Date.format(ms, pattern)`.',
    )
