"""Checks on the positions that strings and arrays are given."""

from nox.library.errors import ErrorType, Fault
from nox.library.registry import END, Parameter
from nox.library.types import INT

INDEX = Parameter("index", INT)
FROM = Parameter("from", INT)
TO = Parameter("to", INT, END)


def checked_end(start: int, end: int, length: int, holder: str) -> int:
    """Where a range ends, once it is known to lie within its holder."""
    end = length if end == END else end
    if not 0 <= start <= end <= length:
        raise Fault(
            ErrorType.INDEX_OUT_OF_BOUNDS,
            f"The range from {start} to {end} is out of bounds for {holder} of length {length}.",
            "It needs `0 <= from <= to <= length()`. For at most n, end at `n.min(x.length())`.",
        )
    return end
