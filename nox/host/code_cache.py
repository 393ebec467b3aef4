"""Keeps the compiled tier's source in a folder that the host names."""

import os
from contextlib import suppress

from nox.operations.opening import replace_file

_LARGEST_ENTRY = 8 << 20


class FolderStore:
    """The cache only saves time, so a folder that cannot be read or written is no error."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = os.path.realpath(folder)

    def read(self, key: str) -> str | None:
        with suppress(OSError, ValueError), open(self._path(key), encoding="utf-8") as file:
            return file.read(_LARGEST_ENTRY)
        return None

    def write(self, key: str, text: str) -> None:
        with suppress(OSError):
            os.makedirs(self._folder, mode=0o700, exist_ok=True)
            replace_file(self._path(key), iter([text.encode()]), is_private=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FolderStore) and other._folder == self._folder

    def __hash__(self) -> int:
        return hash(self._folder)

    def _path(self, key: str) -> str:
        return os.path.join(self._folder, f"{key}.json")
