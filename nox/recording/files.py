"""One path as an edited program finds it: as recorded, until the program writes otherwise."""

import errno
import os
from math import inf

from nox.engine.json_text import as_json_text, from_json_text
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.registry import HostCall
from nox.library.values import sizes
from nox.permissions.paths import cause_of
from nox.recording.calls import fault_entry
from nox.recording.journal import Entry
from nox.recording.turns import Turns, is_same

FILE_WRITES = ("file.write", "file.append", "file.delete", "file.create_dir")

_MISSING = cause_of(OSError(errno.ENOENT, os.strerror(errno.ENOENT)))


class RecordedFile:
    def __init__(self, entries: list[Entry], parent_at: float) -> None:
        """Each entry is `at` its place in the recording. At `parent_at` the recorded run first
        created a folder beneath this path, and so this one too if it was missing."""
        self.writes = 0
        self.is_made = False  # As a folder, by this run.
        self.has_diverged = False  # From the recorded writes, so that no recorded read holds.
        self._recorded_writes = [each for each in entries if each["operation"] in FILE_WRITES]
        self._reads: list[list[Entry]] = [[]]  # Before the first of those, and after each.
        for entry in entries:
            if entry["operation"] in FILE_WRITES:
                self._reads.append([])
            else:
                self._reads[-1].append(entry)
        changes = (each["at"] for each in self._recorded_writes if "error" not in each)
        self._parent_at, self._changed_at = parent_at, min([parent_at, *changes])
        self._is_parent = False
        self._path = ""  # Whole, since long ones that start alike are recorded alike.
        self._exists: bool | None = None  # None is for what nothing tells.
        self._pieces: list[str] | None = None
        self._encoding = ""
        self._begin_stretch()

    def read(self, call: HostCall, asked: Entry, *, may_repeat: bool) -> Entry | None:
        is_written = os.path.normpath(call.arguments[0]) == self._path
        if is_written and (outcome := self._as_written(call)):
            return asked | outcome
        if self._is_parent and call.operation == "file.exists":
            return asked | {"json": "true"}
        if self.has_diverged:
            return None
        if self._is_parent and (entry := self._turns_as_parent.take(asked, may_repeat=may_repeat)):
            return entry
        entry = self._turns.take(asked, may_repeat=may_repeat)
        return None if self._is_parent and entry and "error" in entry else entry

    def write(
        self, call: HostCall, asked: Entry, *, may_keep: bool, has_folder: bool
    ) -> Entry | None:
        """Gives the recorded write whose place it takes. If that failed, so does this, unless it
        was for want of a folder that this run has made."""
        earlier = next(iter(self._recorded_writes[self.writes : self.writes + 1]), None)
        failure = earlier["error"]["message"] if earlier and "error" in earlier else ""
        is_mended = has_folder and failure.endswith(f"{_MISSING}.")
        if earlier and (earlier["operation"] != call.operation or is_mended):
            earlier = None
        self.writes += 1
        if not (earlier and "error" in earlier):
            self._apply(call, may_keep=may_keep)
        self.has_diverged |= not (earlier and is_same(earlier, asked))
        if not self.has_diverged:
            self._begin_stretch()
        return earlier

    def make_as_parent(self) -> None:
        """A folder has been created somewhere beneath it."""
        self.is_made = self._is_parent = self._exists = True

    def listing(self, entry: Entry, inside: dict[str, "RecordedFile"]) -> Entry | None:
        """A recorded listing of this folder, as the writes to what is `inside` it leave it.

        None if it shows a recorded write that this run has not made, and nothing tells what was
        there before.
        """
        if (names := _names(entry)) is None:
            return entry
        first = next(each for reads in self._reads for each in reads if _names(each) is not None)
        for name, file in inside.items():
            exists = file._exists if file.writes or file.is_made or file._changed_at < inf else None
            if exists is None and file._changed_at < entry["at"]:
                if file._changed_at < first["at"]:
                    return None
                exists = name in (_names(first) or ())
            if exists is not None:
                (names.add if exists else names.discard)(name)
        return entry | {"json": as_json_text(sorted(names))}

    def _begin_stretch(self) -> None:
        """Learn what the recorded run saw of the file at this point, for writes to build on."""
        reads = self._reads[self.writes]
        plain = [each for each in reads if each["at"] < self._parent_at]
        self._turns, self._turns_as_parent = Turns(plain), Turns(reads[len(plain) :])
        for entry in reversed(plain):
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
        self.is_made = call.operation == "file.create_dir"
        self._is_parent &= self.is_made

    def _as_written(self, call: HostCall) -> Entry | None:
        path, encoding = (*call.arguments, "")[:2]
        if call.operation == "file.exists":
            return {"json": as_json_text(self._exists)}
        if call.operation != "file.read":
            return None
        if not self._exists:
            fault = Fault(ErrorType.FILE, f"Cannot read {quoted(path)}: {_MISSING}.")
            return {"error": fault_entry(fault)}
        if self._pieces is None or encoding != self._encoding:
            return None
        self._pieces = ["".join(self._pieces)]
        text = self._pieces[0] if encoding else self._pieces[0].removeprefix("\ufeff")
        return {"text": text, "memory": sizes.of_text(text)}


def _names(entry: Entry) -> set[str] | None:
    names = from_json_text(entry.get("json", "null")) if entry["operation"] == "file.list" else None
    return {*names} if type(names) is list and all(type(each) is str for each in names) else None
