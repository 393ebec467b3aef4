"""What lasts from one debugging of a script to the next."""

import hashlib
import json
import os
from contextlib import suppress
from typing import Any

from platformdirs import user_state_dir

from nox.debug import Debugger
from nox.operations.opening import replace_file

_MOST_HISTORY = 200
_LARGEST = 16 << 20


class Memory:
    """It may hold secrets, so it is its owner's alone. One that cannot be used is done without."""

    def __init__(self, debugger: Debugger, *, lasts: bool) -> None:
        self.watches: list[str] = []
        self.history: list[str] = []
        self.notes: list[str] = []  # On what no longer fits the script.
        self._debugger = debugger
        self._written: object = None
        self._path = _path_for(debugger.program.checked.entry.key) if lasts else None
        try:
            if self._path and os.path.isfile(self._path):
                with open(self._path, "rb") as file:
                    self._take(json.loads(file.read(_LARGEST)))
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            self.notes = [f"Not all breakpoints and watches could be read from `{self._path}`."]
        self._written = self._document()

    def save(self) -> None:
        if self._path and (document := self._document()) != self._written:
            self._written = document
            with suppress(OSError):
                os.makedirs(os.path.dirname(self._path), exist_ok=True)
                content = iter([json.dumps(document).encode()])
                replace_file(os.path.realpath(self._path), content, is_private=True)

    def _take(self, document: dict[str, Any]) -> None:
        for name, texts in (("watches", self.watches), ("history", self.history)):
            texts += (each for each in document[name] if isinstance(each, str))
        self.notes = self._debugger.restore(document)

    def _document(self) -> dict[str, Any]:
        texts = {"watches": self.watches.copy(), "history": self.history[-_MOST_HISTORY:]}
        return self._debugger.save() | texts if self._path else {}


def _path_for(script: str) -> str:
    name = hashlib.sha256(script.encode("utf-8", "surrogatepass")).hexdigest()[:32]
    return os.path.join(user_state_dir("nox", appauthor=False), "debugger", f"{name}.json")
