"""`File`."""

from nox.library.context import Context
from nox.library.registry import Declaration, Effect, Group, HostCall, Parameter
from nox.library.types import BOOLEAN, JSON, STRING, VOID, Type

FILE = Group(
    "File",
    "Each call asks for permission, and one that fails is a `FileError`. A relative path starts at"
    " the host's current folder.",
)

_TEXT = Parameter("text", STRING)


def _declare(result: Type, name: str, capability: str, *more: Parameter) -> Declaration:
    effects = (Effect.FILE, Effect.ALLOC)
    path = Parameter("path", STRING)
    return FILE.declare(result, name, path, *more, effects=effects, capabilities=[capability])


@_declare(STRING, "read", "file.read", Parameter("encoding", STRING, ""))
def read(_: Context, path: str, encoding: str) -> HostCall:
    """The text of a file, in the encoding that its byte-order mark declares, else the one given
    (such as `"windows-1252"`), else UTF-8. Bytes that do not fit it are a `FileError`. The encoding
    `"base64"` gives any file's bytes."""
    return HostCall("file.read", (path, encoding) if encoding else (path,))


@_declare(VOID, "write", "file.write", _TEXT, Parameter("encoding", STRING, "", is_added=True))
def write(_: Context, path: str, text: str, encoding: str = "") -> HostCall:
    """Creates or replaces a file, in the encoding given, else UTF-8. With `"base64"` it holds the
    bytes that the text stands for. If that fails, the old file stays whole."""
    return HostCall("file.write", (path, text, encoding) if encoding else (path, text))


@_declare(VOID, "append", "file.append", _TEXT)
def append(_: Context, path: str, text: str) -> HostCall:
    """Adds text to the end of a file, creating it if need be."""
    return HostCall("file.append", (path, text))


@_declare(VOID, "delete", "file.delete")
def delete(_: Context, path: str) -> HostCall:
    """Removes a file, a link or an empty folder. One that is missing is no error."""
    return HostCall("file.delete", (path,))


@_declare(BOOLEAN, "exists", "file.metadata")
def exists(_: Context, path: str) -> HostCall:
    """Whether there is a file or a folder at the path."""
    return HostCall("file.exists", (path,))


@_declare(STRING.array, "list", "file.list")
def list_folder(_: Context, path: str) -> HostCall:
    """The names in a folder, sorted."""
    return HostCall("file.list", (path,))


@_declare(JSON, "metadata", "file.metadata")
def metadata(_: Context, path: str) -> HostCall:
    """An object with `size`, `isDirectory`, `lastModifiedTime` and `creationTime` (ISO 8601)."""
    return HostCall("file.metadata", (path,))


@_declare(VOID, "createDir", "file.create_dir")
def create_folder(_: Context, path: str) -> HostCall:
    """Creates a folder, and the folders above it."""
    return HostCall("file.create_dir", (path,))
