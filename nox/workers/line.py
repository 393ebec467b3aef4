"""The host, as a worker sees it: a socket, and through that the surroundings of a run."""

import select
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from nox.analysis.loading import SourceFile
from nox.library.errors import Fault
from nox.syntax.source import Source
from nox.workers import channel
from nox.workers.messages import INTERRUPT, QUESTION, Questions, Raised
from nox.workers.wire import Parcel, codec_for, codecs_of

if TYPE_CHECKING:
    from random import Random

_LISTEN_EVERY = 0.005  # Seconds.
_LARGEST_READ = 1 << 16


class Line:
    def __init__(self, socket: Any) -> None:
        self._socket = socket
        self._unread = bytearray()

    def send(self, message: list[Any], set_aside: list[str] | None = None) -> None:
        for piece in channel.encode(message, set_aside or []):
            self._socket.sendall(piece)

    def receive(self) -> tuple[Any, list[str]]:
        unread = self._unread
        while len(unread) < (size := channel.frame_size(unread)):
            if not (data := self._socket.recv(_LARGEST_READ)):
                raise EOFError
            unread += data
        self._unread = unread[size:]
        del unread[size:]
        return channel.decode(unread)

    def has_message(self) -> bool:
        return bool(self._unread or select.select([self._socket], [], [], 0)[0])


class Host:
    """One run's clocks, randomness and loader."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.sends_text = False  # A session's inputs are sources that the host has not supplied.
        self._generator: Random | None = None
        self._next_look = 0.0
        self._rate = self._wall_origin = self._cpu_origin = 0.0
        self.begin()

    def begin(self) -> None:
        """For each input of a session too."""
        self._interruption: Fault | None = None
        self._numbers: dict[Source, int] = {}

    def set_clocks(self, elapsed: float, cpu: float, is_running: bool) -> None:
        now, self._rate = time.monotonic(), float(is_running)
        self._wall_origin, self._next_look = elapsed - self._rate * now, now + _LISTEN_EVERY
        self._cpu_origin = cpu - self._rate * time.process_time()

    def elapsed(self) -> float:
        return self._wall_origin + self._rate * time.monotonic()

    def cpu_elapsed(self) -> float:
        return self._cpu_origin + self._rate * time.process_time()

    def check_interrupted(self) -> None:
        if (now := time.monotonic()) > self._next_look:
            self._next_look = now + _LISTEN_EVERY
            if self.line.has_message():
                self.interrupt(self.line.receive()[0][1])
        if self._interruption:
            raise self._interruption

    def interrupt(self, plain: Any) -> None:
        self._interruption = codec_for(Fault).unpack(plain, Parcel(self.refer))

    def now(self) -> int:
        return int(self._ask(Questions.now))

    def random(self) -> float:
        if self._generator is None:
            from random import Random

            self._generator = Random(self._ask(Questions.random_seed))
        return self._generator.random()

    def claim_memory(self, amount: int) -> None:
        self._ask(Questions.claim_memory, amount)
        self.check_interrupted()

    def locate(self, importer_key: str, path: str) -> str:
        return str(self._ask(Questions.locate, importer_key, path))

    def read(self, key: str, most_bytes: int | None) -> SourceFile:
        file: SourceFile = self._ask(Questions.read, key)
        return file

    def tools(self, namespace: str, kind: str, name: str) -> str:
        return str(self._ask(Questions.tools, namespace, kind, name))

    def refer(self, source: Source) -> Any:
        """A source is described once, and then goes by number."""
        if source in self._numbers:
            return self._numbers[source]
        self._numbers[source] = len(self._numbers)
        return [source.name, source.text if self.sends_text else len(source.text)]

    def _ask(self, question: Callable[..., Any], *arguments: object) -> Any:
        (given, result), parcel = codecs_of(question), Parcel(self.refer)
        self.line.send(
            [QUESTION, question.__name__, given.pack(arguments, parcel)], parcel.set_aside
        )
        while (received := self.line.receive())[0][0] == INTERRUPT:
            self.interrupt(received[0][1])
        (_, plain, raised), parcel = received[0], Parcel(self.refer, received[1])
        if raised:
            raise codec_for(Raised).unpack(raised, parcel)
        return result.unpack(plain, parcel)
