"""`Date`."""

from operator import attrgetter
from typing import TYPE_CHECKING

from nox.library.context import Context
from nox.library.registry import READS, Effect, Group, HostCall, LateModule, Parameter
from nox.library.types import INT, STRING, VOID
from nox.library.values.sizes import admit_object, admit_text

if TYPE_CHECKING:
    from datetime import tzinfo

    from nox.library.algorithms.dates import instants, patterns, reading, zones
else:
    instants = LateModule("algorithms.dates.instants")
    patterns = LateModule("algorithms.dates.patterns")
    reading = LateModule("algorithms.dates.reading")
    zones = LateModule("algorithms.dates.zones")

DATE = Group(
    "Date",
    "A time is an int: the milliseconds since 1970 began in UTC. A zone is an IANA name or an"
    " offset, and [patterns](formats.md#dates) are those of `strftime`.",
)

_MILLISECONDS = Parameter("ms", INT)
_UNIT = Parameter("unit", STRING)
_ZONE = Parameter("zone", STRING, "UTC")
_PATTERN_AND_ZONE = (
    Parameter("pattern", STRING, "", is_added=True),
    Parameter("zone", STRING, "UTC", is_added=True),
)
_ON_THE_CLOCK = ("year", "month", "day", "hour", "minute", "second")
_read_clock = attrgetter(*_ON_THE_CLOCK)
_PARTS = DATE.struct("Parts", **dict.fromkeys((*_ON_THE_CLOCK, "weekday"), INT))
_WORK = 1024
_PATTERN_WORK = 128


@DATE.declare(INT, "now", effects=[Effect.TIME])
def now(context: Context) -> int:
    """The time, in milliseconds since 1970 began in UTC."""
    return context.now()


@DATE.declare(
    STRING, "format", _MILLISECONDS, *_PATTERN_AND_ZONE, effects=[Effect.ALLOC], is_added=True
)
def format_time(context: Context, milliseconds: int, pattern: str = "", zone: str = "UTC") -> str:
    """The time in the zone, by a pattern such as `"%d %b %Y %H:%M"`. With none it is in ISO 8601,
    as `2024-03-09T14:05:00.000Z`. A time outside the years 1 to 9999 is an `Error`."""
    moment = instants.moment_at(milliseconds, _zone(context, zone, pattern))
    return admit_text(context, patterns.written(moment, pattern))


@DATE.declare(
    INT, "parse", Parameter("text", STRING), *_PATTERN_AND_ZONE, effects=READS, is_added=True
)
def parse(context: Context, text: str, pattern: str = "", zone: str = "UTC") -> int:
    """Reads a date by a pattern such as `"%d/%m/%Y"`. With none it reads what cannot be mistaken:
    ISO 8601, mail and HTTP dates, `2015/01/31 01:00:00` or `Jan 1 2000`. Anything else is a
    `ParseError`. `zone` is for a text that gives none."""
    clocks = _zone(context, zone, pattern)
    return reading.by_pattern(text, pattern, clocks) if pattern else reading.unaided(text, clocks)


@DATE.declare(_PARTS, "parts", _MILLISECONDS, _ZONE, effects=[Effect.ALLOC], is_added=True)
def parts(context: Context, milliseconds: int, zone: str) -> dict[str, int]:
    """The `year`, `month` (from 1), `day`, `hour`, `minute`, `second` and `weekday` (Monday is 1,
    and Sunday 7) in the zone."""
    moment = instants.moment_at(milliseconds, _zone(context, zone))
    fields = dict(zip(_ON_THE_CLOCK, _read_clock(moment), strict=True), weekday=moment.isoweekday())
    return admit_object(context, fields)


@DATE.declare(
    INT, "add", _MILLISECONDS, Parameter("amount", INT), _UNIT, _ZONE, effects=READS, is_added=True
)
def add(context: Context, milliseconds: int, amount: int, unit: str, zone: str) -> int:
    """Moves by a `"millisecond"`, `"second"`, `"minute"`, `"hour"`, `"day"`, `"week"`, `"month"`,
    `"quarter"` or `"year"`, back if `amount` is negative. Days and longer follow the zone's wall
    clock, and a month after 31 January is the last of February."""
    return instants.added(milliseconds, amount, unit, _zone(context, zone))


@DATE.declare(INT, "startOf", _MILLISECONDS, _UNIT, _ZONE, effects=READS, is_added=True)
def start_of(context: Context, milliseconds: int, unit: str, zone: str) -> int:
    """When this hour, day or other unit of `add` began in the zone. A week begins on Monday."""
    return instants.start_of(milliseconds, unit, _zone(context, zone))


@DATE.declare(VOID, "sleep", _MILLISECONDS, effects=[Effect.TIME], is_added=True)
def sleep(_: Context, milliseconds: int) -> HostCall | None:
    """Waits, unless `ms` is 0 or less. The wait counts against `max_time`, but is not CPU time."""
    return HostCall("date.sleep", (milliseconds,)) if milliseconds > 0 else None


def _zone(context: Context, name: str, pattern: str = "") -> "tzinfo":
    """Also reports the work of the whole call, whose texts have a limit of size."""
    context.spend(len(name) + _WORK + _PATTERN_WORK * len(pattern))
    return zones.zone_named(name)
