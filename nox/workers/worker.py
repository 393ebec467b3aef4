"""The host's end of one worker. It never blocks: each wait is a need, for a driver to meet."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from nox.tasks import Task, Watch
from nox.workers import channel
from nox.workers.channel import Nonsense
from nox.workers.nursery import QUIETLY, shared_nursery

_LARGEST_READ = 1 << 16

Patience = Callable[[], Task[float]]  # How long to wait next. It raises to stop waiting.


class Gone(Exception):
    """The worker's end of the socket has closed."""


class Worker:
    def __init__(self, memory: int) -> None:
        """Raises `OSError`. `memory` is how much it may grow, and 0 is no limit."""
        self.nursery = shared_nursery()
        self._number, self._socket = self.nursery.new_worker(memory)
        self._socket.setblocking(False)
        self._memory = memory
        self.pid = 0  # These two are known once it has greeted its host.
        self.confinement: frozenset[str] = frozenset()
        self.last_size = 0  # Of its latest message.
        self.kept: list[int] = []  # The serials of the bundles that it holds, the latest last.

    def greet(self, patience: Patience) -> Task[None]:
        """Its first words can be believed, since it has yet to read any script."""
        if not self.pid:
            (self.pid, means), _ = yield from self.receive(_LARGEST_READ, patience)
            self.confinement = frozenset(means)

    def limit_memory(self, memory: int) -> None:
        if memory != self._memory:
            self._memory = memory
            self.nursery.limit_memory(self._number, memory)

    def send(self, message: list[Any], set_aside: list[str], patience: Patience) -> Task[None]:
        """Raises `Gone`."""
        for piece in channel.encode(message, set_aside):
            unsent = memoryview(piece)
            while unsent:
                try:
                    unsent = unsent[self._socket.send(unsent, QUIETLY) :]
                except BlockingIOError:
                    yield Watch(self._socket.fileno(), True, (yield from patience()))
                except OSError:
                    raise Gone from None

    def tell(self, message: list[Any]) -> bool:
        """A short message that has no answer. False if it did not take it at once."""
        (frame,) = channel.encode(message, [])
        with suppress(OSError):
            return self._socket.send(frame, QUIETLY) == len(frame)
        return False

    def receive(self, most: float, patience: Patience) -> Task[tuple[Any, list[str]]]:
        """Raises `Nonsense` at once for one of over `most` bytes, and `Gone`."""
        frame = bytearray()
        while len(frame) < (size := channel.frame_size(frame)):
            if size > most:
                raise Nonsense("a message larger than the run's limits allow")
            yield Watch(self._socket.fileno(), False, (yield from patience()))
            try:
                data = self._socket.recv(_LARGEST_READ * (16 if frame else 1))
            except BlockingIOError:
                continue
            except OSError:
                raise Gone from None
            if not data:
                raise Gone
            frame += data
        if len(frame) > size:
            raise Nonsense("a message that nobody asked for")
        self.last_size = size
        return channel.decode(frame, most)

    def is_quiet(self) -> bool:
        """As an idle one is, unless it has died or is not to be trusted."""
        with suppress(OSError):
            try:
                self._socket.recv(1)
            except BlockingIOError:
                return True
        return False

    def kill(self) -> None:
        """From any thread. Whoever is using it then finds that it has gone."""
        self.nursery.end(self._number)

    def end(self, *, wants_status: bool = False) -> int | None:
        status = self.nursery.end(self._number, wants_status=wants_status)
        self._socket.close()
        return status
