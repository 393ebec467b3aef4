"""What a running script's library calls may draw on.

Any of these methods may raise when a limit trips, and the call is then made again from the start
if the host extends it. So a function asks for everything *before* it changes anything.
"""

from typing import Protocol, TypeVar

_Value = TypeVar("_Value")


class Context(Protocol):
    def spend(self, work: int) -> None:
        """Note work on about this many bytes, so that the clock is read often enough."""

    def make_room(self, size: int) -> None:
        """Check that this much memory could be had, without taking it."""

    def check_object(self, size: int) -> None:
        """Check that one string or container of this size could be built."""

    def allows_collection(self, count: int, element_size: int) -> bool:
        """Whether `check_collection` would pass."""

    def check_collection(self, count: int, element_size: int) -> None:
        """Check that one container may have this many elements."""

    def charge(self, size: int) -> None:
        """Take this much memory."""

    def admit(self, value: _Value, size: int) -> _Value:
        """Take memory for a new string or container, counting it alone and not what it holds."""

    def watch(self, value: _Value, size: int, *, is_all_new: bool = False) -> _Value:
        """Note a container that `size` was just charged for, to be refunded if it dies young.

        With `is_all_new`, that charge covered what it holds too.
        """

    def count(self, kind: str, amount: int) -> None:
        """Add to one of the totals that have a limit."""

    def now(self) -> int:
        """Milliseconds since 1970."""

    def random(self) -> float:
        """A number from 0 up to 1."""
