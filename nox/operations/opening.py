"""Opening exactly the canonical path that was approved.

An approved path has no links in it. If one has appeared since, opening must fail and not follow it.
"""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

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
_KEPT_ATTRIBUTES = ("user.", "system.posix_acl_access")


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
    folder, unopened = os.open(os.sep, _AS_FOLDER), ""
    try:
        for component in filter(None, parent.split(os.sep)):
            step = os.path.join(unopened, component) if unopened else component
            if create:
                make_folder(folder, step)
            try:
                outer, folder, unopened = folder, os.open(step, _AS_FOLDER, dir_fd=folder), ""
                os.close(outer)
            except PermissionError:
                # Without O_PATH, a folder that may be passed through but not listed will not open.
                if not stat.S_ISDIR(mode_of(folder, step) or 0):
                    raise
                unopened = step
        yield folder, os.path.join(unopened, name or os.curdir)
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


def replace_file(path: str, chunks: Iterator[bytes], *, is_private: bool = False) -> None:
    """Write a canonical path all at once, or not at all.

    An existing file keeps its owner and permissions, unless the new one is to be private.
    """
    with parent_of(path) as (folder, name), ExitStack() as closing:
        old = None
        if (old_mode := mode_of(folder, name)) is not None:
            require_regular(old_mode)
            old = open_in(folder, name, os.O_WRONLY)  # Renaming would ignore read-only.
            closing.callback(os.close, old)
        draft = os.path.join(os.path.dirname(name), f".nox-{os.urandom(8).hex()}.tmp")
        mode = 0o666 if old is None and not is_private else 0o600
        descriptor = open_in(folder, draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        try:
            with open(descriptor, "wb") as file:
                if old is not None and not is_private:
                    _copy_rights(old, descriptor)
                closing.close()
                file.writelines(chunks)
            os.replace(draft, name, src_dir_fd=folder, dst_dir_fd=folder)
        except BaseException:
            os.unlink(draft, dir_fd=folder)
            raise


def _copy_rights(old: int, new: int) -> None:
    """As much of them as this process may set."""
    status = os.fstat(old)
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)) if hasattr(os, "fchown") else ():
        with suppress(OSError):
            os.fchown(new, owner, group)
    with suppress(OSError):
        for name in os.listxattr(old) if hasattr(os, "listxattr") else ():
            if name.startswith(_KEPT_ATTRIBUTES):
                os.setxattr(new, name, os.getxattr(old, name))
    if os.chmod in os.supports_fd:
        os.chmod(new, status.st_mode & 0o777)


def require_regular(mode: int) -> None:
    if not stat.S_ISREG(mode):
        cause = "it is a folder" if stat.S_ISDIR(mode) else "it is not a regular file"
        raise OSError(errno.EINVAL, cause)


def _swapped() -> OSError:
    return OSError(errno.ELOOP, "a link has appeared in the path")
