"""`Assert`."""

from nox.library.context import Context
from nox.library.errors import ErrorType, Fault
from nox.library.registry import READS, Group, Parameter
from nox.library.types import BOOLEAN, JSON, STRING, VOID, Value
from nox.library.values import equality
from nox.syntax.diagnostics import shorten

ASSERT = Group("Assert", "Checks for `nox test`. One that fails raises an `Error`.", is_added=True)

_LONGEST_MESSAGE = 2_000


@ASSERT.declare(
    VOID, "equal", Parameter("actual", JSON), Parameter("expected", JSON), effects=READS
)
def equal(context: Context, actual: Value, expected: Value) -> None:
    """Fails unless the two, of any type, are `==`. The message shows both, and where they part."""
    if equality.equal(context, actual, expected):
        return
    from nox.library.algorithms.differences import first_difference, preview

    message = f"Assertion failed: expected {preview(expected)}, but got {preview(actual)}."
    raise Fault(ErrorType.ERROR, message, first_difference(context, actual, expected))


@ASSERT.declare(VOID, "that", Parameter("condition", BOOLEAN), Parameter("message", STRING, ""))
def that(condition: bool, message: str) -> None:
    """Fails, with the message, unless the condition is true."""
    if not condition:
        cause = shorten(message, _LONGEST_MESSAGE) or "expected true, but got false."
        raise Fault(ErrorType.ERROR, f"Assertion failed: {cause}")
