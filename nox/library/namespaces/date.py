"""`Date`."""

from nox.library.context import Context
from nox.library.registry import Effect, Group
from nox.library.types import INT

DATE = Group("Date")


@DATE.declare(INT, "now", effects=[Effect.TIME])
def now(context: Context) -> int:
    """The time, in milliseconds since 1970 began in UTC."""
    return context.now()
