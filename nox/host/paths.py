"""Comparing paths, and opening exactly the path that was approved.

An approved path has no links in it. If one has appeared since, opening must fail and not follow it.
"""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager

_CAN_WALK = os.open in os.supports_dir_fd
_NO_LINK = getattr(os, "O_NOFOLLOW", 0)
# Without O_NONBLOCK, opening a named pipe would wait for a writer.
_SAFELY = (
    _NO_LINK
    | getattr(os, "O_NONBLOCK", 0)
    | getattr(os, "O_NOCTTY", 0)
    | getattr(os, "O_BINARY", 0)
)
_AS_FOLDER = _NO_LINK | getattr(os, "O_DIRECTORY", 0) | getattr(os, "O_PATH", os.O_RDONLY)


def is_within(path: str, folder: str) -> bool:
    """Whether a resolved path is `folder` or lies under it, comparing whole components."""
    path, folder = os.path.normcase(path), os.path.normcase(folder)
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


def resolve_parent(path: str) -> str:
    """Resolve every link but the last component, which is how a link itself is named."""
    folder, name = os.path.split(path.rstrip("/" + os.sep) or path)
    if name in ("", ".", ".."):
        return os.path.realpath(path)
    return os.path.join(os.path.realpath(folder), name)


def display_path(path: str) -> str:
    """Relative to the current folder if it is under it."""
    try:
        here = os.path.realpath(os.curdir)
    except OSError:
        return path
    return os.path.relpath(path, here) if is_within(path, here) else path


def open_regular(path: str, flags: int) -> int:
    """Open a resolved path, unless it is a folder, a device, a pipe or a socket."""
    with parent_of(path) as (folder, name):
        # Merely opening some devices has an effect, so look first, and again once it is open.
        require_regular(mode_of(folder, name) or stat.S_IFREG)
        descriptor = open_in(folder, name, flags)
    try:
        require_regular(os.fstat(descriptor).st_mode)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def open_in(folder: int | None, name: str, flags: int, mode: int = 0o666) -> int:
    if not _NO_LINK and os.path.islink(name):
        raise _swapped()
    return os.open(name, flags | _SAFELY, mode, dir_fd=folder)


@contextmanager
def parent_of(path: str, *, create: bool = False) -> Iterator[tuple[int | None, str]]:
    """The `dir_fd` and the name by which to reach a resolved path, passing through no link."""
    parent, name = os.path.split(path)
    if not _CAN_WALK:  # Windows: the best on offer is to look again just before.
        if os.path.normcase(os.path.realpath(parent)) != os.path.normcase(parent):
            raise _swapped()
        if create:
            os.makedirs(parent, exist_ok=True)
        yield None, path
        return
    folder = os.open(os.sep, _AS_FOLDER)
    try:
        for component in filter(None, parent.split(os.sep)):
            if create:
                make_folder(folder, component)
            outer, folder = folder, os.open(component, _AS_FOLDER, dir_fd=folder)
            os.close(outer)
        yield folder, name or os.curdir
    finally:
        os.close(folder)


def make_folder(parent: int | None, name: str) -> None:
    try:
        os.mkdir(name, dir_fd=parent)
    except OSError:
        if not stat.S_ISDIR(mode_of(parent, name) or 0):
            raise


def mode_of(folder: int | None, name: str) -> int | None:
    """The kind and permissions of an entry itself, or None if there is none."""
    try:
        return os.stat(name, dir_fd=folder, follow_symlinks=False).st_mode
    except FileNotFoundError:
        return None


def replace_file(path: str, chunks: Iterator[bytes], mode: int = 0o666) -> None:
    """Write a resolved path all at once, or not at all. An existing file keeps its permissions."""
    with parent_of(path) as (folder, name):
        old_mode = mode_of(folder, name)
        if old_mode is not None:
            require_regular(old_mode)
            os.close(open_in(folder, name, os.O_WRONLY))  # Renaming would ignore read-only.
        draft = os.path.join(os.path.dirname(name), f".nox-{os.urandom(8).hex()}.tmp")
        private = mode if old_mode is None else 0o600
        descriptor = open_in(folder, draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, private)
        try:
            with open(descriptor, "wb") as file:
                file.writelines(chunks)
                if old_mode is not None and os.chmod in os.supports_fd:
                    os.chmod(descriptor, old_mode & mode | old_mode & 0o111)
            os.replace(draft, name, src_dir_fd=folder, dst_dir_fd=folder)
        except BaseException:
            os.unlink(draft, dir_fd=folder)
            raise


def require_regular(mode: int) -> None:
    if not stat.S_ISREG(mode):
        cause = "it is a folder" if stat.S_ISDIR(mode) else "it is not a regular file"
        raise OSError(errno.EINVAL, cause)


def _swapped() -> OSError:
    return OSError(errno.ELOOP, "a link has appeared in the path")
