"""Work that waits is written as a generator, which yields its needs and is sent the answers.

A driver is then only a loop that meets each need in its own way: by blocking or by awaiting.
"""

from collections.abc import Awaitable, Callable, Generator
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

from nox.records import record

TURN = 0.02  # The longest wait between looks at the clock and the cancel flag.
LONGEST_WAIT = 3600.0  # The same, for a task that is woken when there is news.


class Need:
    """In its place, None says that a slice has ended, so that others may have their turn."""


_Outcome = TypeVar("_Outcome")
Task: TypeAlias = Generator[Need | None, Any, _Outcome]


class Signal:
    """Like a `threading.Event`, but an event loop can wait for it too, and it is far smaller."""

    def __init__(self) -> None:
        self.is_set = False
        self._listener: Callable[[], object] | None = None

    def set(self) -> None:
        self.is_set = True
        if listener := self._listener:
            listener()

    def listen(self, listener: Callable[[], object] | None) -> None:
        """Have it called, on any thread and perhaps twice, once the signal is set."""
        self._listener = listener
        if listener and self.is_set:
            listener()

    def wait(self, seconds: float) -> None:
        import queue  # Its `SimpleQueue` is far quicker to make than a `threading.Event`.

        news: queue.SimpleQueue[None] = queue.SimpleQueue()
        self.listen(lambda: news.put(None))
        with suppress(queue.Empty):
            news.get(timeout=max(seconds, 0))


@record
class Wait(Need):
    """Until the signal, if any, is set, but no longer than this."""

    signal: Signal | None
    seconds: float


@record
class Watch(Need):
    """Until a socket can be read, or written, but no longer than this."""

    descriptor: int
    is_for_writing: bool
    seconds: float


@record
class Start(Need):
    """Set a plugin's coroutine going. The answer is a function that cancels it."""

    begin: Callable[[], Awaitable[None]]


class Nest(Need):
    """The answer is a function that runs a task to its end at once, for code that cannot yield."""


class Halt(Exception):
    """Ends a task by the host's decision. Nothing on its way may take it for a failure."""


def finished(outcome: _Outcome) -> Task[_Outcome]:
    """A task that needs nothing."""
    yield from ()
    return outcome
