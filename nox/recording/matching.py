"""Answers the calls of an edited program from a recording, by what they ask for.

A journal holds a run to the order of its calls. Here the order matters only among calls that ask
for the same thing, and among those on one file. This stands in for the world, so a recorder in
front of it keeps the new run as it would any other.
"""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from math import inf
from pathlib import PurePath
from typing import Literal, NamedTuple, Self

from nox.engine.json_text import as_json_text
from nox.library.errors import ErrorType
from nox.library.registry import HostCall
from nox.library.types import Value
from nox.library.values import sizes
from nox.operations.budget import Budget
from nox.permissions.credentials import without_credentials
from nox.recording import calls
from nox.recording.ceilings import Ceilings
from nox.recording.files import FILE_WRITES, RecordedFile
from nox.recording.journal import Entry
from nox.recording.stored import Recording
from nox.recording.turns import Turns, is_same
from nox.syntax.diagnostics import closest, shorten
from nox.tasks import Task
from nox.vm.events import Interrupted
from nox.vm.limits import Limits

_Subject = tuple[str, ...]
_Change = Literal["same", "changed", "new", "dropped", "unknown"]

_SAFE_METHODS = ("GET", "HEAD")
_NEVER_FINISHED = (ErrorType.CANCELLED, ErrorType.DEFERRED)
_MOST_COMPARED = 200


class Past(NamedTuple):
    """What a run was told, as its journal and its clock have it."""

    calls: list[Entry]
    clock: list[list[int]]
    entropy: str | None

    @classmethod
    def of(cls, recording: Recording) -> Self:
        document = recording.to_json()
        return cls(document["calls"], document["clock"], document["entropy"])


class Write(NamedTuple):
    """A change to a file, or a request that may change something, which was not made."""

    action: str  # Such as `file.append` or `http.post`.
    target: str
    text: str | None  # Cut short once all of them together pass `max_memory`.
    size: int | None  # In bytes of UTF-8.
    change: _Change  # From the recorded run. Earlier versions kept too little to tell.


class Matcher:
    """Serves one run. What several pasts have is taken from the first."""

    def __init__(self, pasts: Iterable[Past], *, goes_on_to_world: bool = False) -> None:
        """A call that was never recorded ends the run, unless it `goes_on_to_world`. Then so does
        each write that differs, and only one that has been made already is left out."""
        self.writes: list[Write] = []
        self.has_guessed = False  # At an entry that does not tell all that it asked for.
        self.has_read_real_clock = False
        self._goes_on = goes_on_to_world
        self._entries: dict[_Subject, list[Entry]] = {}
        self._entropy: str | None = None
        clock: list[list[int]] = []
        for past in pasts:
            self._entries = _by_subject(past.calls) | self._entries
            clock, self._entropy = clock or past.clock, self._entropy or past.entropy
        self._parents: dict[str, float] = {}  # Where a folder was first created beneath each.
        for entry in (each for entries in self._entries.values() for each in entries):
            if entry["operation"] == "file.create_dir" and _is_write(entry) and "json" in entry:
                for parent in _parents_of(entry["about"][0]):
                    self._parents[parent] = min(entry["at"], self._parents.get(parent, inf))
        self._readings = (moment for moment, times in clock for _ in range(times))
        self._moment: int | None = None
        self._turns: dict[_Subject, Turns] = {}
        self._files: dict[str, RecordedFile] = {}
        self._asked: Counter[_Subject] = Counter()
        self._held = 0

    def attach(
        self, budget: Budget, emit: Callable[[str], Task[None]], note: Callable[[Entry], None]
    ) -> None:
        """Before the start. Each recorded decision on a permission is told to `note` again."""
        self._budget, self._emit, self._note = budget, emit, note
        if budget.clock.seed is None:  # With one, time and chance repeat by themselves.
            budget.clock.entropy, budget.clock.read_real = self._entropy, self._now

    def answer(
        self, call: HostCall, budget: Budget, perform: Callable[[HostCall, Budget], Task[Value]]
    ) -> Task[Value]:
        if call.operation == calls.SEARCH:  # It asks nothing of the world.
            return (yield from perform(call, budget))
        asked = calls.described(call)
        subject = _subject(asked)
        self._asked[subject] += 1
        if call.operation == "date.sleep":
            entry = self._sleep(call, asked)
        elif _is_write(asked):
            entry = yield from self._write(call, asked, subject)
        elif subject[0] == "file":
            entry = self._read_file(call, asked, subject[1])
        else:
            entry = self._turns_of(subject).take(asked, may_repeat=not self._goes_on)
            self.has_guessed |= bool(entry and _is_guess(call, entry, asked))
        if entry is None:
            if self._goes_on:
                return (yield from perform(call, budget))
            raise self._never_recorded(call, asked, subject)
        for decision in entry.get("decisions", ()):
            self._note(decision)
        ceilings = Ceilings(self._budget.meter, Limits())
        unextended: Entry = entry | {"extended": {}}  # This run has limits of its own.
        return (yield from calls.replayed(call, unextended, budget, ceilings, self._emit))

    def dropped_writes(self) -> Iterator[Write]:
        """Those of the recorded run that this one has nothing in place of."""
        for subject, entries in self._entries.items():
            writes = [each for each in entries if _is_write(each)]
            made = self._file(subject[1]).writes if subject[0] == "file" else self._asked[subject]
            yield from (Write(*_named(each), None, None, "dropped") for each in writes[made:])

    def _turns_of(self, subject: _Subject) -> Turns:
        if subject not in self._turns:
            self._turns[subject] = Turns(self._entries.get(subject, []))
        return self._turns[subject]

    def _file(self, path: str) -> RecordedFile:
        if path not in self._files:
            self._files[path] = RecordedFile(
                self._entries.get(("file", path), []), self._parents.get(path, inf)
            )
        return self._files[path]

    def _read_file(self, call: HostCall, asked: Entry, path: str) -> Entry | None:
        file = self._file(path)
        if self._goes_on and file.has_diverged:
            return None
        entry = file.read(call, asked, may_repeat=not self._goes_on)
        self.has_guessed |= bool(entry and _is_guess(call, entry, asked))
        if entry and call.operation == "file.list":
            changed = {each[1] for each in self._entries if each[0] == "file"}
            changed |= self._files.keys() | self._parents.keys()
            inside = (each for each in changed if (os.path.dirname(each) or os.curdir) == path)
            return file.listing(
                entry, {os.path.basename(each): self._file(each) for each in inside}
            )
        return entry

    def _write(self, call: HostCall, asked: Entry, subject: _Subject) -> Task[Entry | None]:
        is_file = subject[0] == "file"
        text = (*call.arguments, None)[1 if is_file else 3]
        size = None if text is None else sizes.utf8_length(text)
        self._held += sizes.of_text(text or "")
        has_room = self._held <= self._budget.meter.limits["max_memory"]
        if is_file:
            file = self._file(subject[1])
            has_folder = self._file(os.path.dirname(subject[1]) or os.curdir).is_made
            earlier = file.write(call, asked, may_keep=has_room, has_folder=has_folder)
            if file.is_made:
                for parent in _parents_of(subject[1]):
                    self._file(parent).make_as_parent()
            is_repeat = earlier is not None and is_same(earlier, asked)
            is_new, is_done = earlier is None, not file.has_diverged
        else:
            entries, count = self._entries.get(subject, []), self._asked[subject]
            turns = self._turns_of(subject)
            earlier = turns.take(asked, may_repeat=False)
            is_repeat = is_done = earlier is not None
            is_new = not is_repeat and count > len(entries)
            if not earlier and entries:
                earlier = turns.take(asked, may_repeat=True) or entries[:count][-1]
        if self._goes_on:
            return earlier if is_done else None
        change: _Change = "new" if is_new else "same" if is_repeat else "changed"
        if earlier and is_repeat and earlier.get("asked") != asked.get("asked"):
            change = "unknown"
        kept = text if has_room or text is None else shorten(text)
        action, target = _named({**asked, "about": call.arguments})
        self.writes.append(Write(action, target, kept, size, change))
        if is_repeat or not is_file or (earlier and "error" in earlier):
            return earlier
        yield from self._budget.count("max_file_write", size or 0)
        return asked | {"json": "null"}

    def _sleep(self, call: HostCall, asked: Entry) -> Entry | None:
        if self._goes_on and not self._turns_of(_subject(asked)).take(asked, may_repeat=False):
            return None
        self._budget.clock.advance(call.arguments[0])
        if self._moment is not None:
            self._moment += call.arguments[0]
        return asked | {"json": "null"}

    def _now(self, read: Callable[[], int]) -> int:
        """After the last reading the clock ticks once for each, so that a wait for it ends."""
        if (moment := next(self._readings, None)) is not None:
            self._moment = moment
        elif self._goes_on or self._moment is None:
            self.has_read_real_clock = True
            return read()
        else:
            self._moment += 1
        return self._moment

    def _never_recorded(self, call: HostCall, asked: Entry, subject: _Subject) -> Interrupted:
        """Nothing catches it, since a handler would go on as if the world had said no."""
        name, advice = _shown(asked), "Record a run that makes this call."
        recorded = [_shown(each[0]) for each in self._entries.values()][:_MOST_COMPARED]
        if any(_shown(each) == name for each in self._entries.get(subject, [])):
            other = {"file": "after other writes", "http": "with other headers, body or options"}
            advice = (
                f"It was recorded only {other.get(subject[0], 'with other arguments')}. {advice}"
            )
        elif nearest := closest(name, recorded):
            advice = f"The nearest that was recorded is `{nearest}`. {advice}"
        if call.plugin is not None:
            name = f"{call.operation} {shorten(as_json_text(call.arguments)[1:-1])}".strip()
        message = f"The call `{name}` was never recorded."
        return Interrupted(ErrorType.ERROR, message, advice, {"unrecorded": name})


def _by_subject(entries: list[Entry]) -> dict[_Subject, list[Entry]]:
    """Without the calls that a guard or a cancel broke off, which have no answer."""
    grouped: dict[_Subject, list[Entry]] = {}
    for at, entry in enumerate(calls.single_calls(entries)):
        error = entry.get("error", {"type": "", "details": {}})
        is_broken_off = error["type"] in _NEVER_FINISHED or "worker" in error["details"]
        if not (is_broken_off or "guard" in entry):
            grouped.setdefault(_subject(entry), []).append(entry | {"at": at})
    return grouped


def _parents_of(path: str) -> list[str]:
    """Those that creating it could create."""
    parents = PurePath(os.path.normpath(shorten(path))).parents
    return [str(each) for each in parents if each.name not in ("", os.pardir)]


def _subject(entry: Entry) -> _Subject:
    operation, about = entry["operation"], entry["about"]
    if operation.startswith("file.") and about:
        return "file", os.path.normpath(about[0])
    return "http" if operation in calls.REQUESTS else operation, *about


def _is_write(entry: Entry) -> bool:
    if entry["operation"] in calls.REQUESTS:
        return len(entry["about"]) == 2 and entry["about"][0] not in _SAFE_METHODS
    return entry["operation"] in FILE_WRITES and bool(entry["about"])


def _is_guess(call: HostCall, entry: Entry, asked: Entry) -> bool:
    is_cut = any(each not in call.arguments for each in asked["about"])
    return entry.get("asked") != asked.get("asked") and (is_cut or call.plugin is not None)


def _named(entry: Entry) -> tuple[str, str]:
    operation, about = entry["operation"], entry["about"]
    if operation in calls.REQUESTS and about[1:]:
        return f"http.{about[0].lower()}", without_credentials(shorten(about[1], 2_000))
    return operation, about[0] if operation.startswith("file.") and about else ", ".join(about)


def _shown(entry: Entry) -> str:
    return " ".join(_named(entry)).strip()
