"""From the fields that were read in a date to its instant."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Any

from nox.library.algorithms.dates import instants, zones
from nox.library.algorithms.dates.patterns import MONTHS, NUMERIC, WEEKDAYS
from nox.library.errors import Fault, quoted

_MONTH_NUMBERS = {
    spelling.lower(): number
    for number, name in enumerate(MONTHS, 1)
    for spelling in (name, name[:3])
} | {"sept": 9}
_WEEKDAY_NUMBERS = {
    spelling.lower(): number
    for number, name in enumerate(WEEKDAYS, 1)
    for spelling in (name, name[:3])
} | {"tues": 2, "thur": 4, "thurs": 4}
MONTH = "|".join(sorted(_MONTH_NUMBERS, key=len, reverse=True))
WEEKDAY = "|".join(sorted(_WEEKDAY_NUMBERS, key=len, reverse=True))
HALF_OF_DAY = r"[ap](?:m|\.m\.)"
ZONE = rf"{zones.OFFSET}|[a-z]++(?:/[a-z0-9_+-]++)*+"

# RFC 5322 says what these mean in mail. Elsewhere CST may be China's, and PST Manila's.
_MAIL_ZONES = {
    "EST": -5,
    "EDT": -4,
    "CST": -6,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
}
_FIRST_YEAR_OF_TWO_DIGITS = 1969
_PLACES = {"Y": 0, "m": 1, "b": 1, "B": 1, "d": 2, "H": 3, "M": 4, "S": 5, "z": 7, ":z": 7}


class Misfit(Exception):
    """The message says why the text is not a date."""


def instant_of_fields(
    letters: tuple[str, ...], texts: tuple[str, ...], zone: tzinfo, *, is_mail: bool
) -> int:
    """From the text that stood for each directive. Raises `Misfit`."""
    if _are_plain(letters) and (moment := _plain_moment(letters, texts, zone)):
        return instant_on_clock(moment, has_time="H" in letters)
    fields = Fields(is_mail=is_mail)
    for letter, text in zip(letters, texts, strict=True):
        fields.add(letter, text)
    return fields.instant(zone)


@lru_cache(maxsize=64)
def _are_plain(letters: tuple[str, ...]) -> bool:
    """Whether each gives another argument of `datetime`, so that none can disagree."""
    places = set(map(_PLACES.get, letters))
    return None not in places and len(places) == len(letters)


def _plain_moment(
    letters: tuple[str, ...], texts: tuple[str, ...], zone: tzinfo
) -> datetime | None:
    """None if there is no such moment."""
    given: list[Any] = [1970, 1, 1, 0, 0, 0, 0, zone]
    for letter, text in zip(letters, texts, strict=True):
        if letter in "YmdHMS":
            given[_PLACES[letter]] = int(text)
        elif letter in "bB":
            given[1] = _MONTH_NUMBERS[text.lower()]
        else:
            given[-1] = zones.find_zone(text)
    try:
        return given[-1] and datetime(*given)
    except ValueError:
        return None


class Fields:
    def __init__(self, *, is_mail: bool = False) -> None:
        self.numbers: dict[str, int] = {}  # By the letters of `NUMERIC`, and `p` for 0 or 12.
        self._zone = ""
        self._is_mail = is_mail

    def add(self, letter: str, text: str) -> None:
        """Note the text that stood for a directive."""
        if letter in ("z", ":z", "Z"):
            # An offset says more than the name beside it.
            self._zone = (self._zone or text) if letter == "Z" else text
            return
        if letter in "bB":
            letter, number = "m", _MONTH_NUMBERS[text.lower()]
        elif letter in "aA":
            letter, number = "u", _WEEKDAY_NUMBERS[text.lower()]
        elif letter in "pP":
            letter, number = "p", 12 * (text[0] in "pP")
        elif letter in "fL":
            letter, number = "f", int(text[:6].ljust(6, "0"))
        else:
            number = int(text)
        if self.numbers.setdefault(letter, number) != number:
            raise Misfit("it gives one field twice, with different values")

    def instant(self, zone: tzinfo) -> int:
        numbers = self.numbers
        if "s" in numbers:
            try:
                moment = instants.moment_at(numbers["s"] * 1000, self._stated_zone() or zone)
            except Fault:
                raise Misfit("it is outside the years 1 to 9999") from None
            moment = moment.replace(microsecond=numbers.get("f", 0))
        else:
            moment = self._placed(datetime.combine(self._date(), self._time()), zone)
        self._check_agreement(moment)
        return instant_on_clock(moment, has_time="H" in numbers or "I" in numbers)

    def _date(self) -> date:
        get = self.numbers.get
        year = self._year("Y", "y")
        weekday = get("u", get("w", 1) or 7)
        try:
            if "m" in self.numbers and "d" in self.numbers:
                return date(year, get("m", 1), get("d", 1))
            if "V" in self.numbers:
                return date.fromisocalendar(self._year("G", "g"), get("V", 1), weekday)
            first = date(year, 1, 1)
            if "j" in self.numbers:
                return first + timedelta(days=get("j", 1) - 1)
            for letter, start in (("U", 7), ("W", 1)):
                if letter in self.numbers:
                    into_week = (get("u", get("w", start)) - start) % 7
                    days = (start - first.isoweekday()) % 7 + 7 * (get(letter, 1) - 1) + into_week
                    return first + timedelta(days=days)
            if not self.numbers.keys() & "YyGgmd" and self.numbers.keys() & "uw":
                return first + timedelta(days=(weekday - first.isoweekday()) % 7)
            return date(year, get("m", 1), get("d", 1))
        except (ValueError, OverflowError):
            when = "" if self._has_year() else " in 1970, which stands for the year that it lacks"
            raise Misfit(f"there is no such day{when}") from None

    def _has_year(self) -> bool:
        return bool(self.numbers.keys() & "YyGgs")

    def _year(self, full: str, short: str) -> int:
        numbers = self.numbers
        if full in numbers or short not in numbers:
            return numbers.get(full, 1970)
        if "C" in numbers:
            return 100 * numbers["C"] + numbers[short]
        return _FIRST_YEAR_OF_TWO_DIGITS + (numbers[short] - _FIRST_YEAR_OF_TWO_DIGITS) % 100

    def _time(self) -> time:
        get = self.numbers.get
        try:
            hour = get("H", get("I", 0) % 12 + get("p", 0))
            return time(hour, get("M", 0), get("S", 0), get("f", 0))
        except ValueError:
            raise Misfit("there is no such time of day") from None

    def _stated_zone(self) -> tzinfo | None:
        """An abbreviation such as CET is also the name of a zone, but one with summer time."""
        is_abbreviation = self._zone.isalpha() and self._zone.upper() not in zones.UTC_NAMES
        return zones.find_zone(self._zone) if self._zone and not is_abbreviation else None

    def _placed(self, wall: datetime, zone: tzinfo) -> datetime:
        if (stated := self._stated_zone()) or not self._zone:
            return wall.replace(tzinfo=stated or zone)
        name = self._zone.upper()
        for fold in (0, 1):
            if (moment := wall.replace(tzinfo=zone, fold=fold)).tzname() == name:
                return moment
        if self._is_mail and name in _MAIL_ZONES:
            return wall.replace(tzinfo=zones.find_zone(str(_MAIL_ZONES[name])) or UTC)
        if not name.isalpha():
            raise Misfit(f"{quoted(self._zone)} is not a time zone")
        raise Misfit(f"{quoted(self._zone)} is read only with a `zone` that uses it at that time")

    def _check_agreement(self, moment: datetime) -> None:
        for letter, number in self.numbers.items():
            if letter in "uw" and not self._has_year():
                continue
            if letter == "p":
                if number != moment.hour - moment.hour % 12:
                    raise Misfit("its hour does not fit its AM or PM")
            elif NUMERIC[letter].of(moment) != number:
                raise Misfit(f"its {NUMERIC[letter].meaning} does not fit the rest")


def instant_on_clock(moment: datetime, *, has_time: bool) -> int:
    """A day starts even if its midnight is skipped."""
    if not has_time:
        return instants.first_instant_from(moment)
    if instants.is_skipped(moment):
        raise Misfit("the clocks of its zone skip that time")
    return instants.instant_of(moment)
