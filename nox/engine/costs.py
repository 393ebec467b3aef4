"""What a profile and a coverage count come to. It is plain data, so it can come from a worker."""

from nox.records import record
from nox.syntax.source import Location


@record
class Cost:
    """Of a function, a line or a library function, without the functions that it calls."""

    name: str  # Empty for a line.
    start: Location | None  # None for the library's.
    instructions: int
    nanoseconds: int


@record
class Call:
    """All calls of one function by way of the same callers, without those that it makes."""

    caller: int  # An earlier one's index, or -1.
    function: int  # An index into the functions and then the library's.
    instructions: int
    nanoseconds: int


@record
class Costs:
    """A library call counts for its function and its line too."""

    functions: list[Cost]
    lines: list[Cost]
    library: list[Cost]
    calls: list[Call]


@record
class FileCoverage:
    start: Location
    lines: list[int]  # Those on which a statement, a loop's test or a lambda's body begins.
    counts: list[int]  # How often each was reached.
