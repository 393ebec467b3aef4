"""The errors of a running script."""

from enum import StrEnum

from nox.syntax.diagnostics import shorten


class ErrorType(StrEnum):
    ERROR = "Error"
    NULL_ACCESS = "NullAccessError"
    DIVISION_BY_ZERO = "DivisionByZeroError"
    INDEX_OUT_OF_BOUNDS = "IndexOutOfBoundsError"
    CAST = "CastError"
    TYPE = "TypeError"
    PARSE = "ParseError"
    FILE = "FileError"
    NETWORK = "NetworkError"
    SECURITY = "SecurityError"
    QUOTA_EXCEEDED = "QuotaExceededError"
    TIMEOUT = "TimeoutError"
    MEMORY_LIMIT = "MemoryLimitError"
    STACK_OVERFLOW = "StackOverflowError"
    CANCELLED = "CancelledError"
    COMPILATION = "CompilationError"
    DEFERRED = "Deferred"  # The run is not over: the host will answer later.


GUARD_ERRORS = frozenset(
    {ErrorType.QUOTA_EXCEEDED, ErrorType.TIMEOUT, ErrorType.MEMORY_LIMIT, ErrorType.STACK_OVERFLOW}
)
CATCHABLE = {
    str(error): error
    for error in ErrorType
    if error not in (ErrorType.CANCELLED, ErrorType.COMPILATION, ErrorType.DEFERRED)
}


class Fault(Exception):
    """A Nox error on its way to a `catch`. A script sees the message, and never the rest."""

    def __init__(
        self,
        error_type: ErrorType,
        message: str,
        suggestion: str | None = None,
        details: dict[str, object] | None = None,
    ) -> None:
        self.type = error_type
        self.message = message
        self.suggestion = suggestion
        self.details = details or {}

    def __str__(self) -> str:
        return f"{self.type}: {self.message}"


def let_go(problem: BaseException | None) -> None:
    """Once an exception is dealt with. The frames that it passed may hold a script's values, and
    often hold the exception too, so that only a search for cycles would free them."""
    while problem is not None:
        problem.__traceback__ = problem.__cause__ = None
        problem.__context__, problem = None, problem.__context__


def null_access(attempt: str) -> Fault:
    """`attempt` completes "Cannot …", as in "read `x` of null"."""
    return Fault(
        ErrorType.NULL_ACCESS, f"Cannot {attempt}.", "Test the value with `!= null` first."
    )


def out_of_bounds(index: int, length: int, holder: str = "an array") -> Fault:
    return Fault(
        ErrorType.INDEX_OUT_OF_BOUNDS,
        f"Index {index} is out of bounds for {holder} of length {length}.",
        "Indexes run from 0 to `length() - 1`.",
    )


def quoted(text: str) -> str:
    """A script's text as it appears in a message."""
    return f'"{shorten(text)}"'
