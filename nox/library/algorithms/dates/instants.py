"""Between an instant, in milliseconds since 1970, and what the clocks of a zone show."""

from bisect import bisect_left
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from nox.library.errors import ErrorType, Fault, quoted

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
_ELAPSED = {"millisecond": 1, "second": 1000, "minute": 60_000, "hour": 3_600_000}
_DAYS = {"day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_UNITS = (*_ELAPSED, *_DAYS, *_MONTHS)


def moment_at(instant: int, zone: tzinfo) -> datetime:
    try:
        return (_EPOCH + _MILLISECOND * instant).astimezone(zone)
    except OverflowError:
        raise _outside(f"The time {instant}") from None


def instant_of(moment: datetime) -> int:
    """A time that the clocks skip is read as if they had not yet been put forward."""
    since = moment - _EPOCH  # Dividing that would take twice as long.
    return since.days * 86_400_000 + since.seconds * 1000 + since.microseconds // 1000


def is_skipped(moment: datetime) -> bool:
    if type(moment.tzinfo) is timezone:  # Its offset never changes.
        return False
    return instant_of(moment.replace(fold=1)) < instant_of(moment.replace(fold=0))


def first_instant_from(moment: datetime) -> int:
    """When the clocks show this time, or jump past it."""
    if not is_skipped(moment):
        return instant_of(moment)
    zone, wall = moment.tzinfo or UTC, moment.replace(tzinfo=None)
    around = range(instant_of(moment.replace(fold=1)), instant_of(moment.replace(fold=0)) + 1)
    found = bisect_left(around, wall, key=lambda each: moment_at(each, zone).replace(tzinfo=None))
    return around[found]


def added(instant: int, amount: int, unit: str, zone: tzinfo) -> int:
    unit, moment = _unit(unit), moment_at(instant, zone)
    try:
        if unit in _ELAPSED or not amount:
            return instant_of(
                moment.astimezone(UTC) + _MILLISECOND * amount * _ELAPSED.get(unit, 0)
            )
        if unit in _DAYS:
            return instant_of(moment + timedelta(days=amount * _DAYS[unit]))
        years, month = divmod(moment.month - 1 + amount * _MONTHS[unit], 12)
        first = moment.replace(year=moment.year + years, month=month + 1, day=1, fold=0)
        return instant_of(first.replace(day=min(moment.day, _days_in_month(first))))
    except (OverflowError, ValueError):
        raise _outside(f"The time {amount} {unit}s from {instant}") from None


def start_of(instant: int, unit: str, zone: tzinfo) -> int:
    unit, moment = _unit(unit), moment_at(instant, zone)
    start = moment.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
    if unit in _ELAPSED:
        start = moment - (moment - start) % (_MILLISECOND * _ELAPSED[unit])
        start = start.replace(fold=moment.fold)  # An hour that is repeated starts twice.
    elif unit == "week":
        start -= timedelta(days=start.weekday())
    elif unit in _MONTHS:
        start = start.replace(month=start.month - (start.month - 1) % _MONTHS[unit], day=1)
    return first_instant_from(start)


def _days_in_month(first: datetime) -> int:
    return 31 if first.month == 12 else (first.replace(month=first.month + 1) - first).days


def _unit(name: str) -> str:
    if name in _UNITS:
        return name
    if len(name) < 20 and (unit := name.lower().removesuffix("s")) in _UNITS:
        return unit
    message = f"{quoted(name)} is not a unit of time."
    raise Fault(ErrorType.ERROR, message, f"The units are {', '.join(_UNITS)}.")


def _outside(subject: str) -> Fault:
    message = f"{subject} is outside the years 1 to 9999."
    return Fault(ErrorType.ERROR, message, "A time is in milliseconds since 1970.")
