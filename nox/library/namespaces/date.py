"""`Date`."""

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.registry import READS, Effect, Group, HostCall, Parameter
from nox.library.types import INT, STRING, VOID
from nox.library.values.sizes import admit_text

DATE = Group("Date", "A time is an int: the milliseconds since 1970 began in UTC.")

_MILLISECONDS = Parameter("ms", INT)
_LONGEST_TEXT = 100


@DATE.declare(INT, "now", effects=[Effect.TIME])
def now(context: Context) -> int:
    """The time, in milliseconds since 1970 began in UTC."""
    return context.now()


@DATE.declare(STRING, "format", _MILLISECONDS, effects=[Effect.ALLOC], is_added=True)
def format_time(context: Context, milliseconds: int) -> str:
    """The time in ISO 8601 and UTC, always as wide as `2024-03-09T14:05:00.000Z`, so that its parts
    can be cut out. A time outside the years 1 to 9999 is an `Error`."""
    from datetime import datetime, timedelta

    try:
        moment = datetime(1970, 1, 1) + timedelta(milliseconds=milliseconds)
    except OverflowError:
        raise Fault(
            ErrorType.ERROR,
            f"The time {milliseconds} is outside the years 1 to 9999.",
            "A time is in milliseconds since 1970.",
        ) from None
    return admit_text(context, moment.isoformat(timespec="milliseconds") + "Z")


@DATE.declare(INT, "parse", Parameter("text", STRING), effects=READS, is_added=True)
def parse(context: Context, text: str) -> int:
    """Reads an ISO 8601 date, with or without a time. With no offset it is in UTC. Any other form
    is a `ParseError`."""
    import re
    from datetime import UTC, datetime, timedelta

    context.spend(len(text))
    spelled = text.strip().upper() if len(text) <= _LONGEST_TEXT else ""
    try:
        # Python would take any character between the date and the time, even an offset's sign.
        if not re.fullmatch(r"\d{4}(-\d\d-\d\d|\d{4}|-?W\d\d-?\d)([T ][ \d:.,+Z-]+)?", spelled):
            raise ValueError
        moment = datetime.fromisoformat(spelled)
    except ValueError:
        raise Fault(
            ErrorType.PARSE,
            f"{quoted(text)} is not a valid date in ISO 8601.",
            "Dates look like `2024-03-09`, `2024-03-09 14:05` or `2024-03-09T14:05:00+01:00`.",
        ) from None
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
    return since // timedelta(milliseconds=1)


@DATE.declare(VOID, "sleep", _MILLISECONDS, effects=[Effect.TIME], is_added=True)
def sleep(_: Context, milliseconds: int) -> HostCall | None:
    """Waits, unless `ms` is 0 or less. The wait counts against `max_time`, but is not CPU time."""
    return HostCall("date.sleep", (milliseconds,)) if milliseconds > 0 else None
