"""The answers of one run, and how far a sandbox has read them.

Each kind of answer is a list of its own. A sandbox reads each list to its end, and from there on
asks the world and adds what it is told. So going back is only moving the cursor, and a compiler
that counts instructions otherwise still finds every answer in its place.
"""

import math
import zlib
from collections.abc import Callable
from typing import Any, TypeAlias

from nox.library.values.building import chunks
from nox.syntax.diagnostics import shorten

Entry: TypeAlias = dict[str, Any]  # Plain JSON; `schema.py` has the shapes.

ENDS_HERE = "The recording ends here, where the run was deferred."
_CLOCK_READING_SIZE = 150


class RecordingError(ValueError):
    """A recording is damaged, is too new, or does not fit what its program does."""


def diverged(how: str) -> RecordingError:
    return RecordingError(f"The run has diverged from its recording: {how}.")


def failed_change(change: Entry, problem: str) -> RecordingError:
    return diverged(f"the change `{shorten(change['text'])}` fails: {problem.rstrip('.')}")


class Cursor:
    def __init__(self) -> None:
        self.calls = self.stops = self.changes = self.yields = self.digest = 0
        self.readings = self.repeats = 0
        self.extensions: dict[str, int] = {}

    def copy(self) -> "Cursor":
        twin = Cursor()
        vars(twin).update(vars(self), extensions=self.extensions.copy())
        return twin


class Journal:
    def __init__(self, room: Callable[[], float]) -> None:
        """Once the answers take more than `room()` bytes they are lost, and the run goes on."""
        self.calls: list[Entry] = []
        self.clock: list[list[int]] = []  # Each reading, and how often in a row it was given.
        self.extensions: dict[str, list[Entry]] = {}  # The answers about each limit.
        self.stops: list[Entry] = []  # Timeouts and cancels, placed by instruction count.
        self.changes: list[Entry] = []  # What a person set in a debugger, placed likewise.
        self.yields = self.digest = 0
        self.cursor = Cursor()
        self.is_sealed = False  # The run is over, so wanting more answers is diverging.
        self.is_cut_short = False  # The run was deferred, and is not being resumed.
        self.is_lost = False
        self.replay_seconds = math.inf
        self.size = 0
        self.room = room

    def next_call(self, asked: Entry) -> Entry | None:
        """The recorded outcome of a host call, or None if it is to be made now."""
        if self.cursor.calls >= len(self.calls):
            self._require_open(f"it calls {_described(asked)} after the last recorded call")
            return None
        entry = self.calls[self.cursor.calls]
        if _described(entry) != _described(asked):
            raise diverged(f"it calls {_described(asked)} in place of {_described(entry)}")
        self.cursor.calls += 1
        return entry

    def add_call(self, entry: Entry, size: int) -> None:
        if self._has_room(size):
            self.calls.append(entry)
            self.cursor.calls += 1

    def next_extension(self, kind: str) -> Entry | None:
        answers, read = self.extensions.get(kind, []), self.cursor.extensions.get(kind, 0)
        if read >= len(answers):
            self._require_open(f"it reaches `{kind}` where the recorded run did not")
            return None
        self.cursor.extensions[kind] = read + 1
        return answers[read]

    def add_extension(self, kind: str, entry: Entry) -> None:
        if self._has_room(_CLOCK_READING_SIZE):
            self.extensions.setdefault(kind, []).append(entry)
            self.cursor.extensions[kind] = len(self.extensions[kind])

    @property
    def coming_stop(self) -> Entry | None:
        return self.stops[self.cursor.stops] if self.cursor.stops < len(self.stops) else None

    def add_stop(self, entry: Entry) -> None:
        self.stops.append(entry)
        self.cursor.stops = len(self.stops)

    @property
    def coming_change(self) -> Entry | None:
        read = self.cursor.changes
        return self.changes[read] if read < len(self.changes) else None

    def take_change(self, instructions: int, has_tripped: bool) -> Entry | None:
        """The next, if the run has come to its place."""
        change = self.coming_change
        if change is None or (instructions, has_tripped) < (
            change["instructions"],
            change["tripped"],
        ):
            return None
        self.cursor.changes += 1
        return change

    def add_change(self, entry: Entry) -> None:
        """What came after the cursor belongs to a future that will now never be."""
        cursor = self.cursor
        del (
            self.calls[cursor.calls :],
            self.stops[cursor.stops :],
            self.clock[cursor.readings + 1 :],
        )
        if self.clock:
            self.clock[-1:] = [[self.clock[-1][0], cursor.repeats]] if cursor.repeats else []
        for kind, answers in self.extensions.items():
            del answers[cursor.extensions.get(kind, 0) :]
        self.changes[cursor.changes :] = [entry]
        cursor.changes += 1
        self.yields, self.digest = cursor.yields, cursor.digest
        self.is_sealed = self.is_cut_short = False

    def read_clock(self, read: Callable[[], int]) -> int:
        cursor, clock = self.cursor, self.clock
        if cursor.readings + 1 < len(clock) and cursor.repeats == clock[cursor.readings][1]:
            cursor.readings, cursor.repeats = cursor.readings + 1, 0
        if clock and cursor.repeats < clock[cursor.readings][1]:
            cursor.repeats += 1
            return clock[cursor.readings][0]
        self._require_open("it reads the clock more often")
        reading = read()
        if clock and clock[-1][0] == reading:
            cursor.repeats = clock[-1][1] = cursor.repeats + 1
        elif self._has_room(_CLOCK_READING_SIZE):
            clock.append([reading, 1])
            cursor.readings, cursor.repeats = len(clock) - 1, 1
        return reading

    def note_yield(self, text: str) -> bool:
        """Whether this output is new."""
        cursor = self.cursor
        cursor.yields += 1
        cursor.digest = digest(text, cursor.digest)
        if cursor.yields > self.yields:
            self._require_open("it yields more")
            self.yields, self.digest = cursor.yields, cursor.digest
            return True
        if cursor.yields == self.yields and cursor.digest != self.digest:
            raise diverged("it yields something else")
        return False

    def require_all_read(self) -> None:
        cursor = self.cursor
        if cursor.calls < len(self.calls):
            raise diverged(f"it never calls {_described(self.calls[cursor.calls])}")
        if cursor.yields < self.yields:
            raise diverged("it yields less")

    def check_replay_time(self, seconds: float) -> None:
        if seconds > self.replay_seconds:
            raise diverged("it takes far longer")

    def _require_open(self, otherwise: str) -> None:
        if self.is_cut_short and self.cursor.calls >= len(self.calls):
            raise RecordingError(ENDS_HERE)
        if self.is_sealed:
            raise diverged(otherwise)

    def _has_room(self, size: int) -> bool:
        self.size += size
        return self.could_keep(0)

    def could_keep(self, size: float) -> bool:
        """If not, the journal is lost, before anything that large is built for it."""
        if self.size + size > self.room() and not self.is_lost:
            self.is_lost = True
            self.calls, self.clock, self.extensions = [], [], {}
        return not self.is_lost


def digest(text: str, so_far: int = 0) -> int:
    """Enough to notice that output differs, without keeping it."""
    for chunk in chunks(text):
        so_far = zlib.crc32(chunk.encode("utf-8", "surrogatepass"), so_far)
    return zlib.crc32(b"\n", so_far)


def _described(call: Entry) -> str:
    return f"{call['operation']}({', '.join(map(repr, call['about']))})"
