"""Where imports come from. An import is a read, so each loader confines it."""

import os
import posixpath
from collections.abc import Callable, Iterable
from contextlib import suppress

from nox.analysis.loading import SourceFile, Unloadable
from nox.engine.program import CompileError, about_file
from nox.operations.opening import open_regular
from nox.permissions.paths import canonical, cause_of, display_path, is_within
from nox.syntax.problems import UNREADABLE_FILE

_EXTENSION = ".nox"


def unreadable(path: str, problem: Unloadable) -> CompileError:
    return about_file(path, UNREADABLE_FILE, path=path, cause=problem.cause)


def read_script(path: str, most_bytes: int | None) -> SourceFile:
    """The file that a person or a host has named, which may also be a pipe."""
    try:
        with open(path, "rb") as file:
            content = file.read(-1 if most_bytes is None else most_bytes + 1)
    except IsADirectoryError:
        raise Unloadable("it is a folder, not a file") from None
    except (OSError, ValueError) as problem:
        raise Unloadable(cause_of(problem)) from None
    return SourceFile(os.path.realpath(path), path, content)


class FileLoader:
    """Reads `.nox` files under some folders, with links resolved."""

    def __init__(self, roots: Iterable[str], advice: str) -> None:
        self._roots = [os.path.realpath(root) for root in roots]
        self._advice = advice

    def locate(self, importer_key: str, path: str) -> str:
        _require_extension(path)
        try:
            resolved = canonical(os.path.join(os.path.dirname(importer_key), path))
        except (OSError, ValueError) as problem:
            raise Unloadable(cause_of(problem)) from None
        if not any(is_within(resolved, root) for root in self._roots):
            raise Unloadable("it is outside the folders that imports may come from", self._advice)
        _require_extension(resolved)
        return resolved

    def read(self, key: str, most_bytes: int | None) -> SourceFile:
        try:
            with open(open_regular(key, os.O_RDONLY), "rb") as file:
                content = file.read(-1 if most_bytes is None else most_bytes + 1)
        except FileNotFoundError:
            advice = "The path is relative to the file that imports it."
            raise Unloadable("there is no such file", advice) from None
        except OSError as problem:
            raise Unloadable(cause_of(problem)) from None
        return SourceFile(key, display_path(key), content)


class HostLoader:
    """Asks the host's function for each module, by a normalised relative path."""

    def __init__(self, load: Callable[[str], str | None] | None) -> None:
        self._load = load

    def locate(self, importer_key: str, path: str) -> str:
        if self._load is None:
            advice = "The host can pass `loader=` to `compile`, or `load` the script from a file."
            raise Unloadable("source given as text has no imports", advice)
        _require_extension(path)
        key = posixpath.normpath(posixpath.join(posixpath.dirname(importer_key), path))
        if key.startswith(("../", "/")) or "\\" in key or ":" in key or "\0" in key:
            raise Unloadable("it is outside the host's modules")
        return key

    def read(self, key: str, most_bytes: int | None) -> SourceFile:
        assert self._load is not None
        try:
            text = self._load(key)
        except (KeyError, FileNotFoundError):
            text = None
        if text is None:
            raise Unloadable("the host has no such module")
        if not isinstance(text, str):
            raise TypeError(f"`loader` must return text or None, not {type(text).__name__}.")
        return SourceFile(key, key, text)


def _require_extension(path: str) -> None:
    if not path.endswith(_EXTENSION):
        raise Unloadable(f"only files ending in `{_EXTENSION}` can be imported")


def listing(folder: str, *, only_scripts: bool) -> list[str]:
    """For completing a path. A folder's name ends in `/`; one that cannot be read has nothing."""
    with suppress(OSError, ValueError), os.scandir(folder) as entries:
        names = (entry.name + "/" * entry.is_dir() for entry in entries)
        return [name for name in names if not only_scripts or name.endswith(("/", _EXTENSION))]
    return []
