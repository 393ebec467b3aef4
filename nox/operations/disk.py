"""The blocking half of each file operation. Every path here is resolved and approved."""

import errno
import os
import stat
from collections.abc import Generator, Iterator
from datetime import UTC, datetime
from itertools import islice

from nox.operations import opening
from nox.operations.jobs import Job
from nox.operations.payloads import Payload
from nox.operations.text import CHUNK_BYTES
from nox.syntax.decoding import marked_encoding

_NAMES_AT_ONCE = 4096

_Piece = tuple[int, bytes]


class OtherEncoding(Exception):
    """The message is the encoding that a file's byte-order mark declares."""


def read(path: str, surely_allowed: float) -> Generator[_Piece, None, _Piece]:
    """Its bytes in chunks, each with the file's size as the system reports it.

    If that is over `surely_allowed`, the first chunk is empty, so that it can be refused unread.
    """
    descriptor = opening.open_regular(path, os.O_RDONLY)
    try:
        size = os.fstat(descriptor).st_size
        if size > surely_allowed:
            yield size, b""
        chunk = os.read(descriptor, CHUNK_BYTES)
        while chunk and (following := os.read(descriptor, CHUNK_BYTES)):
            yield size, chunk
            chunk = following
        return size, chunk
    finally:
        os.close(descriptor)


def write(job: Job, path: str, payload: Payload) -> None:
    opening.replace_file(path, _while_wanted(job, payload))


def append(job: Job, path: str, payload: Payload) -> None:
    _require_utf8(path)
    flags = os.O_WRONLY | os.O_APPEND | os.O_CREAT
    with open(opening.open_regular(path, flags), "ab", buffering=0) as file:
        old_size = os.fstat(file.fileno()).st_size
        try:
            for chunk in _while_wanted(job, payload):
                remaining = memoryview(chunk)
                while remaining:
                    remaining = remaining[file.write(remaining) :]
        except BaseException:
            file.truncate(old_size)
            raise


def _require_utf8(path: str) -> None:
    """UTF-8 at the end of a file in another encoding would garble it."""
    try:
        with open(opening.open_regular(path, os.O_RDONLY), "rb") as file:
            encoding, _ = marked_encoding(file.read(4))
    except (FileNotFoundError, PermissionError):
        return
    if encoding != "UTF-8":
        raise OtherEncoding(encoding)


def _while_wanted(job: Job, payload: Payload) -> Iterator[bytes]:
    for chunk in payload.pieces():
        job.check_wanted()
        yield chunk
    job.check_wanted()


def delete(path: str) -> None:
    try:
        with opening.parent_of(path) as (folder, name):
            is_folder = stat.S_ISDIR(opening.mode_of(folder, name) or 0)
            (os.rmdir if is_folder else os.unlink)(name, dir_fd=folder)
    except FileNotFoundError:
        pass


def create_folder(path: str) -> None:
    with opening.parent_of(path, create=True) as (folder, name):
        opening.make_folder(folder, name)


def exists(path: str) -> bool:
    try:
        _status(path)
    except OSError as problem:
        if problem.errno in (errno.ENOENT, errno.ENOTDIR, errno.ELOOP):
            return False
        raise
    return True


def metadata(path: str) -> dict[str, object]:
    status = _status(path)
    # Linux does not tell Python when a file was made; it was no later than either of these.
    created = getattr(status, "st_birthtime", min(status.st_ctime, status.st_mtime))
    return {
        "size": status.st_size,
        "isDirectory": stat.S_ISDIR(status.st_mode),
        "lastModifiedTime": _iso(status.st_mtime),
        "creationTime": _iso(created),
    }


def names(path: str) -> Generator[list[str], None, list[str]]:
    descriptor = None
    if os.scandir in os.supports_fd:
        with opening.parent_of(path) as (folder, name):
            descriptor = opening.open_in(folder, name, os.O_RDONLY | os.O_DIRECTORY)
    try:
        with os.scandir(path if descriptor is None else descriptor) as entries:
            found = (entry.name for entry in entries)
            while len(batch := list(islice(found, _NAMES_AT_ONCE))) == _NAMES_AT_ONCE:
                yield batch
            return batch
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _status(path: str) -> os.stat_result:
    with opening.parent_of(path) as (folder, name):
        status = os.stat(name, dir_fd=folder, follow_symlinks=False)
    if stat.S_ISLNK(status.st_mode):
        raise OSError(errno.ELOOP, "it is a link that leads nowhere")
    return status


def _iso(seconds: float) -> str:
    return (
        datetime.fromtimestamp(seconds, UTC)
        .isoformat(timespec="milliseconds")
        .replace("+00:00", "Z")
    )
