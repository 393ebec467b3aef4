"""The scripts that a model keeps in the folder that is served.

Each ends in a seal, a checksum of the rest. Only a file whose seal is whole is ever replaced, so
one that a person has written, or has since edited, is safe.
"""

import hashlib
import os
import re
import stat
from collections.abc import Container

from nox.operations.opening import replace_file
from nox.permissions.paths import canonical_entry, cause_of

_SEAL = b"\n// Saved by a model. Once this file is edited, no model can replace it. "
_MOST_SAVED = 200
_LARGEST = 1 << 20
_DEVICES = r"(?i)con|prn|aux|nul|(?:com|lpt)[0-9]"  # On Windows, whatever the ending.


class Unsaved(Exception):
    """The message is for the model."""


class Shelf:
    def __init__(self, folder: str, paths: list[str], reserved: Container[str]) -> None:
        """`paths` are the scripts there now. `reserved` names are people's, in lower case."""
        self._folder = folder
        self._reserved = reserved
        self._saved = {os.path.basename(path) for path in paths if is_saved(path)}

    def path_for(self, name: str) -> str:
        """Raises `Unsaved` if the name cannot be had."""
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
            raise Unsaved("`name` must be a letter or digit, then up to 63 more, or `_` or `-`.")
        path = os.path.join(self._folder, f"{name}.nox")
        is_reserved = name.lower() in self._reserved or re.fullmatch(_DEVICES, name)
        if is_reserved or (os.path.lexists(path) and not is_saved(path)):
            raise Unsaved(f"The name `{name}` is taken, and not by a script that a model saved.")
        if os.path.basename(path) not in self._saved and len(self._saved) >= _MOST_SAVED:
            raise Unsaved(f"The folder already has {_MOST_SAVED} saved scripts.")
        return path

    def keep(self, name: str, source: str) -> None:
        path = self.path_for(name)
        try:
            content = _sealed(source.encode())
            if len(content) > _LARGEST:
                raise Unsaved("A saved script may have at most 1 MB.")
            replace_file(canonical_entry(path), iter([content]))
        except UnicodeEncodeError:
            raise Unsaved("The source has half of a surrogate pair.") from None
        except OSError as problem:
            raise Unsaved(f"It cannot be saved: {cause_of(problem)}.") from None
        self._saved.add(os.path.basename(path))


def is_saved(path: str) -> bool:
    try:
        if not stat.S_ISREG(os.lstat(path).st_mode):
            return False
        with open(path, "rb") as file:
            content = file.read(_LARGEST + 1)
    except OSError:
        return False
    return content == _sealed(content.rpartition(_SEAL)[0])


def _sealed(source: bytes) -> bytes:
    return source + _SEAL + hashlib.sha256(source).hexdigest()[:16].encode() + b"\n"
