"""Reading a date by a pattern, or in one of the forms that cannot be mistaken."""

import re
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from functools import cache, lru_cache

from nox.library.algorithms.dates import instants, patterns, zones
from nox.library.algorithms.dates.fields import (
    HALF_OF_DAY,
    MONTH,
    WEEKDAY,
    ZONE,
    Fields,
    Misfit,
    instant_of_fields,
    instant_on_clock,
)
from nox.library.algorithms.dates.patterns import NUMERIC, Directive
from nox.library.errors import ErrorType, Fault, quoted

LONGEST_DATE = 100
LONGEST_WITH_PATTERN = 400

_MOST_STEPS_AT_ONCE = 24  # More would be slow to compile as one expression.
_FLAGS = re.ASCII | re.IGNORECASE
_BLANKS = r"[\s\xa0\u2009\u202f]"
# Python would take any character between the date and the time, even an offset's sign.
_ISO = re.compile(r"\d{4}(-\d\d-\d\d|\d{4}|-?W\d\d-?\d)([T ][ \d:.,+Z-]+)?")
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
# The most usual forms of that, each with what it lacks to be a time in UTC.
_USUAL_SHAPES = {b"0000-00-00": "T00Z"} | {
    f"0000-00-00{mark}00:00{seconds}{offset}".encode(): "" if offset else "Z"
    for mark in "T "
    for seconds in ("", ":00", ":00.000", ":00.000000")
    for offset in ("", "Z", "+00:00", "-00:00")
}
_DAY_OR_MONTH_FIRST = r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)(?:(,? |T)\d\d?:\d\d(:\d\d)?)?(.*)"
_BARE_OFFSET = re.sub(r"\((?!\?)", "(?:", zones.OFFSET)
_MAIL = "%d %b %Y %"
_WORDS = {
    **dict.fromkeys("bB", (MONTH, "the name of a month")),
    **dict.fromkeys("aA", (WEEKDAY, "the name of a weekday")),
    **dict.fromkeys("pP", (HALF_OF_DAY, "AM or PM")),
    **dict.fromkeys(("z", ":z"), (f"{zones.OFFSET}|Z|UTC|GMT", "an offset such as +0100")),
    "Z": (ZONE, "a zone"),
    "s": (r"-?\d{1,12}", "a count of seconds"),
    **dict.fromkeys("fL", (r"\d{1,9}", "a fraction of a second")),
}


def by_pattern(text: str, pattern: str, zone: tzinfo) -> int:
    if (instant := _at_once(text, pattern, zone)) is not None:
        return instant
    steps = _steps(pattern)
    try:
        if len(text) > LONGEST_WITH_PATTERN:
            raise Misfit(f"it has over {LONGEST_WITH_PATTERN} characters")
        fields, position, trimmed = Fields(is_mail=_MAIL in pattern), 0, text.strip()
        for letter, expression, wanted in steps:
            if not (found := re.compile(expression, _FLAGS).match(trimmed, position)):
                place = f"at {quoted(trimmed[position:])}" if trimmed[position:] else "at its end"
                raise Misfit(f"expected {wanted} {place}")
            if letter:
                fields.add(letter, found[0])
            position = found.end()
        if position < len(trimmed):
            raise Misfit(f"{quoted(trimmed[position:])} is left over")
        return fields.instant(zone)
    except Misfit as cause:
        message = f"{quoted(text)} is not a date of the pattern {quoted(pattern)}: {cause}."
        raise Fault(ErrorType.PARSE, message) from None


def _at_once(text: str, pattern: str, zone: tzinfo) -> int | None:
    """None if the text does not fit, and only a step at a time can tell where."""
    if len(text) > LONGEST_WITH_PATTERN or len(_steps(pattern)) > _MOST_STEPS_AT_ONCE:
        return None
    whole, letters = _whole(pattern)
    if not (found := whole.fullmatch(text.strip())):
        return None
    try:
        return instant_of_fields(letters, found.groups(), zone, is_mail=_MAIL in pattern)
    except Misfit:
        return None


@lru_cache(maxsize=64)
def _whole(pattern: str) -> tuple[re.Pattern[str], tuple[str, ...]]:
    """All the steps as one expression that never goes back on any, and the letter of each group."""
    steps = _steps(pattern)
    # An offset's own groups are not wanted.
    parts = [(letter, each.replace(zones.OFFSET, _BARE_OFFSET)) for letter, each, _ in steps]
    whole = "".join(f"((?>{each}))" if letter else f"(?>{each})" for letter, each in parts)
    return re.compile(whole, _FLAGS), tuple(letter for letter, _ in parts if letter)


@lru_cache(maxsize=64)
def _steps(pattern: str) -> list[tuple[str, str, str]]:
    """For each piece: its letter if it has one, what matches it, and that in words."""
    pieces = patterns.pieces_of(pattern.strip())  # As the text is.
    letters = ["" if isinstance(each, str) else each.letter for each in pieces]
    if "I" in letters and not {"p", "P", "H"} & set(letters):
        raise patterns.invalid(pattern, "`%I` needs `%p`, and `%H` is the hour from 0 to 23")
    if "V" in letters and not {"G", "g", "d", "j"} & set(letters):
        raise patterns.invalid(pattern, "the year of the week `%V` is `%G`")
    steps = []
    for index, piece in enumerate(pieces):
        if isinstance(piece, Directive):
            neighbours = letters[max(index - 1, 0) : index] + letters[index + 1 : index + 2]
            expression, wanted = _expression(piece, any(each in NUMERIC for each in neighbours))
        else:
            expression = f"{_BLANKS}++".join(map(re.escape, re.split(r"\s+", piece)))
            wanted = quoted(piece)
        steps.append((letters[index], expression, wanted))
    return steps


def _expression(directive: Directive, touches_a_number: bool) -> tuple[str, str]:
    if directive.letter in _WORDS:
        return _WORDS[directive.letter]
    meaning, width, _ = NUMERIC[directive.letter]
    # 2024111 could be in January or in November, and the year 24 is surely not meant.
    if touches_a_number or meaning == "year":
        padded = rf"| \d{{{width - 1}}}" * (directive.padding == " " and width > 1)
        return rf"\d{{{width}}}{padded}", f"the {meaning} in {width} digits"
    return rf" ?\d{{1,{width}}}", f"the {meaning}"


def unaided(text: str, zone: tzinfo) -> int:
    if len(text) <= LONGEST_DATE and text.isascii():
        ending = _USUAL_SHAPES.get(text.encode().translate(_DIGITS_AS_ZEROS))
        if ending is not None and (zone is UTC or not ending):
            try:
                return instants.instant_of(datetime.fromisoformat(text + ending))
            except ValueError:
                pass
    trimmed = text.strip() if len(text) <= LONGEST_DATE else ""
    try:
        if (instant := _iso(trimmed.upper(), zone)) is None:
            instant = _unmistakable(re.sub(f"{_BLANKS}+", " ", trimmed), zone)
        if instant is not None:
            return instant
        advice = (
            "Dates look like `2024-03-09`, `2024-03-09T14:05:00+01:00` or `9 Mar 2024 14:05`. For"
            ' another form, give its pattern: `Date.parse(text, "%d.%m.%y")`.'
        )
    except Misfit as cause:
        advice = f"It has the form of a date, but {cause}."
    if found := re.fullmatch(_DAY_OR_MONTH_FIRST, trimmed, _FLAGS):
        advice = _both_patterns(found)
    raise Fault(ErrorType.PARSE, f"{quoted(text)} is not a valid date in ISO 8601.", advice)


def _iso(text: str, zone: tzinfo) -> int | None:
    if not (found := _ISO.fullmatch(text)):
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    if moment.tzinfo:
        return instants.instant_of(moment)
    return instant_on_clock(datetime.combine(moment, moment.time(), zone), has_time=bool(found[2]))


def _unmistakable(text: str, zone: tzinfo) -> int | None:
    for form, is_mail in _forms():
        if found := form.fullmatch(text):
            given = {letter: each for letter, each in found.groupdict().items() if each}
            if "p" in given:
                given["I"] = given.pop("H")
            if len(given["Y"]) == 2:
                return _in_century_of_weekday(given, zone) if "a" in given else None
            return _instant(given, zone, is_mail)
    return None


def _in_century_of_weekday(given: dict[str, str], zone: tzinfo) -> int:
    """Old HTTP and mail dates have two digits for the year. Only one century has their weekday."""
    with suppress(Misfit):
        return _instant(given | {"Y": "19" + given["Y"]}, zone, is_mail=True)
    return _instant(given | {"Y": "20" + given["Y"]}, zone, is_mail=True)


def _instant(given: dict[str, str], zone: tzinfo, is_mail: bool) -> int:
    return instant_of_fields(tuple(given), tuple(given.values()), zone, is_mail=is_mail)


@cache
def _forms() -> list[tuple[re.Pattern[str], bool]]:
    """Each with whether it is that of mail. A group is named by the letter of its directive."""
    weekday, month = rf"(?:(?P<a>{WEEKDAY})(?:\.?,? |,))?", rf"(?P<b>{MONTH})\.?"
    day, year = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<Y>\d{4})"
    clock = (
        rf"(?P<H>\d\d?)(?::(?P<M>\d\d)(?::(?P<S>\d\d)(?:[.,](?P<f>\d{{1,9}}))?)?"
        rf"|(?= ?{HALF_OF_DAY}))(?: ?(?P<p>{HALF_OF_DAY}))?"
    )
    # With no time before it, `-05` could be anything.
    zone = rf"(?:(?(H) ?| (?=[a-z]))(?P<Z>{ZONE})(?:(?<=\d) [a-z]{{3,5}}| \([^()]*\))?)?"
    time = rf"(?:(?:,? |,? at |T|:){clock})?{zone}"
    forms = [
        (rf"{weekday}{year}([-/.])(?P<m>\d\d?)\3(?P<d>\d\d?){time}", False),
        (rf"{weekday}{day}[-/ ]?{month}(?:[-/]|,? )?(?P<Y>\d{{4}}|\d\d){time}", True),
        (rf"{weekday}{month}[-/ ]{day}(?:[-/,]|,? ){year}{time}", False),
        (rf"{weekday}{month} {day} {clock}{zone} {year}", False),
        (rf"{year}[-/ ]{month}[-/ ]{day}{time}", False),
    ]
    return [(re.compile(form, _FLAGS), is_mail) for form, is_mail in forms]


def _both_patterns(found: re.Match[str]) -> str:
    """Even 31/1/2006 is refused, so that a script fails on its first date, not on a later one."""
    _, mark, _, year, before_time, seconds, rest = found.groups()
    ending = mark + ("%Y" if len(year) == 4 else "%y")
    if before_time:
        has_half = re.match(f" ?{HALF_OF_DAY}", rest, _FLAGS)
        ending += f"{before_time}%{'I' if has_half else 'H'}:%M{':%S' * bool(seconds)}"
        ending += f"{' ' * rest.startswith(' ')}%p" if has_half else ""
    return (
        f'Give its pattern: `Date.parse(text, "%m{mark}%d{ending}")` if the month comes first, or'
        f' `Date.parse(text, "%d{mark}%m{ending}")` if the day does.'
    )
