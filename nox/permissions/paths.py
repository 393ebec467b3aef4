"""The one canonical form of a path, which is both judged and opened.

It is absolute, and has no `.`, `..`, doubled separator or link. `os.path.realpath` will not do: at
a ring of links it gives up, and returns what is left as it was spelt.
"""

import errno
import ntpath
import os
import re
import sys
from collections.abc import Iterator

_MOST_LINKS = 64  # More than any system follows.
_MOST_NAMES = 8192
_IS_WINDOWS = sys.platform == "win32"
_DEVICE = r"(?i)(?:con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(?:\..*)?"


class Unresolved(OSError):
    """A path has no canonical form. `reached` is the link at which following it was given up."""

    def __init__(self, reached: str) -> None:
        super().__init__(errno.ELOOP, "too many levels of symbolic links")
        self.reached = reached


def canonical(path: str, detours: list[str] | None = None) -> str:
    """A part that does not exist is taken as it is spelt. Raises `OSError`, such as `Unresolved`.

    `detours` is given each link that was followed, and each folder that `..` left again.
    """
    if _IS_WINDOWS:
        spelt = windows_form(path, os.getcwd())
        # Even to look at a path on another machine is to log in to it.
        return spelt if spelt.startswith("\\\\") else os.path.realpath(spelt)
    passed = [] if detours is None else detours
    pending = (path if path.startswith("/") else f"{os.getcwd()}/{path}").split("/")[::-1]
    here, links = "", 0
    while pending:
        name = pending.pop()
        if name == "..":
            passed.append(here)
            here = here.rpartition("/")[0]
        elif name not in ("", "."):
            try:
                target = os.readlink(f"{here}/{name}")
            except OSError:  # Should it be a link after all, opening it will fail.
                here = f"{here}/{name}"
                continue
            passed.append(f"{here}/{name}")
            if (links := links + 1) > _MOST_LINKS or len(pending) > _MOST_NAMES:
                raise Unresolved(passed[-1])
            here = "" if target.startswith("/") else here
            pending += target.split("/")[::-1]
    return here or "/"


def canonical_entry(path: str) -> str:
    """With every link resolved but the last component, which is how a link itself is named."""
    if _IS_WINDOWS:
        path = windows_form(path, os.getcwd())
    folder, name = os.path.split(path.rstrip("/" + os.sep) or path)
    if name in ("", ".", ".."):
        return canonical(path)
    return os.path.join(canonical(folder), name)


def windows_form(path: str, current_folder: str) -> str:
    """One spelling for Windows' many, found without touching anything. Raises `OSError` for a name
    of a file that no rule could be compared with."""
    path = path.replace("/", "\\")
    if prefixed := re.match(r"(?i)\\(?:\\[?.]|\?\?)\\(?:(unc\\)|(?=[a-z]:\\))", path):
        path = ("\\\\" if prefixed[1] else "") + path[prefixed.end() :]
    drive, rest = ntpath.splitdrive(ntpath.normpath(ntpath.join(current_folder, path)))
    names = [name.rstrip(". ") for name in rest.split("\\") if name]
    if not re.fullmatch(r"[A-Za-z]:|\\\\(?!\.\\)[^\\?]+\\[^\\]+", drive) or rest[:1] not in "\\":
        cause = "it starts at neither a drive's root nor a share"
    elif re.search(r"(?i)\\(?:[a-z]|admin|ipc)\$[. ]*$", drive):
        cause = "it is on an administrative share, which is a second name for a whole drive"
    elif any(not name or re.search(r'[:*?"<>|]', name) for name in names):
        cause = "it names a stream, or is not a valid name"
    elif any(re.fullmatch(_DEVICE, name) for name in names):
        cause = "it names a device"
    else:
        return "\\".join([drive, *(names or [""])])
    raise OSError(errno.EINVAL, cause)


def is_within(path: str, folder: str) -> bool:
    """Whether a canonical path is `folder` or lies under it, comparing whole components."""
    path, folder = os.path.normcase(path), os.path.normcase(folder)
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


def is_alias_within(path: str, folder: str) -> bool:
    """Whether a canonical path gets to `folder` by another name: a hard link, a mount, or a
    spelling that the file system takes for the same."""
    if path.startswith("\\\\") or (wanted := _identity(folder)) is None:
        return False
    return wanted in map(_identity, _upwards(path))


def display_path(path: str) -> str:
    """Relative to the current folder if it is under it."""
    try:
        here = canonical(os.curdir)
    except OSError:
        return path
    return os.path.relpath(path, here) if is_within(path, here) else path


def cause_of(problem: Exception) -> str:
    """Why a file operation failed, without the paths that Python's own message has."""
    if isinstance(problem, UnicodeEncodeError):
        return f"this system's encoding, {problem.encoding}, cannot spell it"
    return (getattr(problem, "strerror", None) or "the path is not valid").lower()


def _upwards(path: str) -> Iterator[str]:
    yield path
    while (parent := os.path.dirname(path)) != path:
        yield (path := parent)


def _identity(path: str) -> tuple[int, int] | None:
    try:
        status = os.lstat(path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else None
