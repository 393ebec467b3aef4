"""Generated source, kept by a digest of all that it depends on. What is read is verified again."""

import hashlib
import json
from collections import OrderedDict
from contextlib import suppress
from threading import Lock

from nox.jit.entries import Store
from nox.jit.listing import Listing, exit_point_from

_MOST_CHARACTERS = 8 << 20


class _Memory:
    """Shared by every runtime of the process. The least recently used go first."""

    def __init__(self) -> None:
        self._entries: OrderedDict[str, str] = OrderedDict()
        self._size = 0
        self._lock = Lock()

    def read(self, key: str) -> str | None:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def write(self, key: str, text: str) -> None:
        with self._lock:
            self._size += len(text) - len(self._entries.pop(key, ""))
            self._entries[key] = text
            while self._size > _MOST_CHARACTERS:
                self._size -= len(self._entries.popitem(last=False)[1])


_MEMORY = _Memory()


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


class Cache:
    def __init__(self, store: Store | None) -> None:
        self._store = store or _MEMORY

    def read(self, key: str) -> Listing | None:
        """None if there is no entry, or it is damaged."""
        with suppress(ValueError, TypeError, KeyError, RecursionError):
            entry = json.loads(self._store.read(key) or "")
            if entry["check"] == digest(key, entry["source"], entry["exits"]):
                return Listing(entry["source"], list(map(exit_point_from, entry["exits"])))
        return None

    def write(self, key: str, listing: Listing) -> None:
        check = digest(key, *listing)
        self._store.write(key, json.dumps({"format": 1, "check": check, **listing._asdict()}))
