"""A recording as a host keeps it: plain JSON, in a file that only its owner can read."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from nox.analysis.problems import FORBIDDEN_EFFECT, NO_MAIN
from nox.engine.bundle import Bundle
from nox.engine.json_text import from_json_text
from nox.engine.plugins import Plugin
from nox.engine.program import CompileError
from nox.library.errors import Fault
from nox.operations.opening import replace_file
from nox.permissions.paths import canonical, cause_of
from nox.recording.calls import TIME_LIMITS
from nox.recording.journal import Entry, RecordingError
from nox.recording.schema import FORMAT, flaw
from nox.syntax.decoding import decode
from nox.syntax.diagnostics import shorten
from nox.version import __version__
from nox.vm.limits import Limits
from nox.vm.snapshots import copy_values

_GLANCE = 256


class Recording:
    """A run's sources, arguments and limits, and every answer that it got. It may hold secrets."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        """From what `to_json` gave. Raises `RecordingError` if that is damaged or too new."""
        version = document.get("format") if isinstance(document, Mapping) else None
        if type(version) is not int or version < 1 or "sources" not in document:
            raise RecordingError("This is not a Nox recording.")
        if version > FORMAT:
            raise RecordingError(
                f"The recording is in format {version}, and this Nox reads up to {FORMAT}."
                " Upgrade Nox."
            )
        self._document = _copied(dict(document))
        if place := flaw(self._document):
            raise RecordingError(f"The recording is damaged, at `{shorten(place)}`.")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Recording:
        """Read a file that `save` wrote. Raises `RecordingError`, naming the cause."""
        try:
            with open(path, "rb") as file:
                start = file.read(_GLANCE)
                if b"{" not in start:  # Whatever it is, it may be endless.
                    raise ValueError("it does not hold a JSON object")
                document = from_json_text(decode(start + file.read()))
        except OSError as problem:
            raise RecordingError(f"Cannot read `{os.fspath(path)}`: {cause_of(problem)}.") from None
        except ValueError as problem:
            message = f"`{os.fspath(path)}` is damaged, or is not a recording: {problem}."
            raise RecordingError(message) from None
        return cls(document)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it all at once or not at all, readable by its owner only."""
        pieces = json.JSONEncoder(indent=1).iterencode(self._document)
        chunks = (piece.encode() for piece in pieces)
        replace_file(canonical(os.fspath(path)), chunks, is_private=True)

    def to_json(self) -> dict[str, Any]:
        """As plain values, ready for `json.dumps`."""
        return _copied(self._document)

    @property
    def is_deferred(self) -> bool:
        """Whether the run is waiting for a decision, and so can be resumed."""
        return self._document["ending"] is None

    def __repr__(self) -> str:
        return f"<Recording of {self._document['sources'][-1]['name']}>"


def new_recording(**parts: Any) -> Recording:
    recording = Recording.__new__(Recording)
    is_newer = parts.keys() & {"changes", "tools"} or any(
        "parts" in each for each in parts["calls"]
    )
    recording._document = {
        "format": FORMAT if is_newer else 1,
        "nox": __version__,
        **parts,
    }
    return recording


class RecordedRun:
    """What a recorded run started from."""

    def __init__(
        self, recording: Recording, plugins: Sequence[Plugin], chosen: Limits | None = None
    ) -> None:
        """`chosen` are the limits that a resuming host has set."""
        document = recording._document
        self.recording = recording
        self.arguments: dict[str, Any] = from_json_text(document["arguments"])
        self.seed: int | None = document["seed"]
        self.changes: list[Entry] = document.get("changes", [])
        if "tools" in document:
            from nox.recording.tools import as_recorded

            will_call = chosen is not None and recording.is_deferred
            plugins = as_recorded(plugins, document["tools"], will_call=will_call)
        self.bundle = Bundle.stored(document["sources"], plugins, chosen or Limits())
        self._missing = set(document["plugins"]) - {plugin.name for plugin in plugins}
        try:
            self.limits = Limits(**document["limits"])
        except ValueError:
            raise RecordingError("The recording is damaged, in its sources or limits.") from None

    def final_limits(self) -> Limits:
        """As far as they were raised, for a program that will reach them at other places."""
        document = self.recording._document
        raises = [pair for call in document["calls"] for pair in call.get("extended", {}).items()]
        raises += document["clocks"]["limits"].items()
        for kind, answers in document["extensions"].items():
            raises += [(kind, each["new_limit"] or 0) for each in answers]
        highest = {
            kind: limit if kind in TIME_LIMITS else int(limit)
            for kind, limit in sorted(raises)
            if 0 < getattr(self.limits, kind) < limit
        }
        return self.limits | Limits(**highest)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Around compiling it in this process."""
        try:
            yield
        except CompileError as problem:
            self.blame(problem)
            raise

    def blame(self, problem: Exception) -> None:
        """Raise `RecordingError`, unless it is the host that keeps the run from starting."""
        if isinstance(problem, Fault) and "argument" in problem.details:
            raise RecordingError("The recorded arguments do not fit its `main`.") from None
        if not isinstance(problem, CompileError):
            return
        code = problem.diagnostics[0].code
        if code == FORBIDDEN_EFFECT.code:
            return
        cause = "it has no `main`." if code == NO_MAIN.code else str(problem)
        if self._missing:
            cause = f"it needs the plugin `{shorten(min(self._missing))}`."
        raise RecordingError(f"The recorded program does not compile: {cause}") from None


def _copied(document: dict[str, Any]) -> dict[str, Any]:
    copy: dict[str, Any] = copy_values([document])[0][0]
    return copy
