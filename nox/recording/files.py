"""One path as an edited program finds it: as recorded, until the program writes otherwise."""

import errno
import os

from nox.engine.json_text import as_json_text, from_json_text
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.registry import HostCall
from nox.library.values import sizes
from nox.permissions.paths import cause_of
from nox.recording.calls import fault_entry
from nox.recording.journal import Entry
from nox.recording.turns import Turns, is_same

FILE_WRITES = ("file.write", "file.append", "file.delete", "file.create_dir")


class RecordedFile:
    def __init__(self, entries: list[Entry]) -> None:
        self.writes = 0
        self.has_diverged = False  # From the recorded writes, so that no recorded read holds.
        self._recorded_writes = [each for each in entries if each["operation"] in FILE_WRITES]
        self._reads: list[list[Entry]] = [[]]  # Before the first of those, and after each.
        for entry in entries:
            if entry["operation"] in FILE_WRITES:
                self._reads.append([])
            else:
                self._reads[-1].append(entry)
        self._path = ""  # Whole, since long ones that start alike are recorded alike.
        self._exists: bool | None = None  # None is for what nothing tells.
        self._pieces: list[str] | None = None
        self._encoding = ""
        self._begin_stretch()

    def read(self, call: HostCall, asked: Entry, *, may_repeat: bool) -> Entry | None:
        is_written = os.path.normpath(call.arguments[0]) == self._path
        if is_written and (outcome := self._as_written(call)):
            return asked | outcome
        return None if self.has_diverged else self._turns.take(asked, may_repeat=may_repeat)

    def write(self, call: HostCall, asked: Entry, *, may_keep: bool) -> Entry | None:
        """Gives the recorded write whose place it takes. If that failed, so does this."""
        earlier = next(iter(self._recorded_writes[self.writes : self.writes + 1]), None)
        if earlier and earlier["operation"] != call.operation:
            earlier = None
        self.writes += 1
        if not (earlier and "error" in earlier):
            self._apply(call, may_keep=may_keep)
        self.has_diverged |= not (earlier and is_same(earlier, asked))
        if not self.has_diverged:
            self._begin_stretch()
        return earlier

    def listing(self, entry: Entry, inside: dict[str, "RecordedFile"]) -> Entry:
        """A recorded listing of this folder, as the writes to what is `inside` it leave it."""
        names = from_json_text(entry.get("json", "null"))
        if type(names) is not list or not all(type(each) is str for each in names):
            return entry
        known = {
            name: file._exists
            for name, file in inside.items()
            if file._exists is not None and (file.writes or file._recorded_writes)
        }
        present = {name for name in (*names, *known) if known.get(name, True)}
        return entry | {"json": as_json_text(sorted(present))}

    def _begin_stretch(self) -> None:
        """Learn what the recorded run saw of the file at this point, for writes to build on."""
        reads = self._reads[self.writes]
        self._turns = Turns(reads)
        for entry in reversed(reads):
            if entry["operation"] == "file.exists" and "json" in entry:
                self._exists = entry["json"] == "true"
            elif "text" in entry and len(entry["about"]) == 1 and self._pieces is None:
                self._exists, self._pieces, self._encoding = True, [entry["text"]], ""

    def _apply(self, call: HostCall, *, may_keep: bool) -> None:
        path, text, encoding = (*call.arguments, "", "")[:3]
        if self._path not in ("", os.path.normpath(path)):
            self._exists = self._pieces = None
        if call.operation == "file.write" or self._exists is False:
            self._pieces, self._encoding = [], encoding
        has_text = call.operation in ("file.write", "file.append")
        if has_text and may_keep and self._pieces is not None and encoding == self._encoding:
            self._pieces.append(text)
        else:
            self._pieces = None
        self._path, self._exists = os.path.normpath(path), call.operation != "file.delete"

    def _as_written(self, call: HostCall) -> Entry | None:
        path, encoding = (*call.arguments, "")[:2]
        if call.operation == "file.exists":
            return {"json": as_json_text(self._exists)}
        if call.operation != "file.read":
            return None
        if not self._exists:
            cause = cause_of(OSError(errno.ENOENT, os.strerror(errno.ENOENT)))
            fault = Fault(ErrorType.FILE, f"Cannot read {quoted(path)}: {cause}.")
            return {"error": fault_entry(fault)}
        if self._pieces is None or encoding != self._encoding:
            return None
        self._pieces = ["".join(self._pieces)]
        text = self._pieces[0] if encoding else self._pieces[0].removeprefix("\ufeff")
        return {"text": text, "memory": sizes.of_text(text)}
