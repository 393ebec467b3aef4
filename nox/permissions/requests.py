"""The questions that a script's host is asked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from nox.permissions.credentials import without_credentials
from nox.syntax.source import Location

if TYPE_CHECKING:
    import httpx

SCHEMES = ("http", "https")


@dataclass(frozen=True)
class _Question:
    location: Location | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class ResourceRequest(_Question):
    """A limit has been reached. `kind` is its field in `Limits`."""

    kind: str
    used: float
    limit: float


class PermissionRequest(_Question):
    """A script wants to touch `resource`, at `location` in its source."""

    family: ClassVar[str]
    verb: ClassVar[str]

    @property
    def capability(self) -> str:
        """Such as "file.read"."""
        return f"{self.family}.{self.verb}"

    @property
    def resource(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class FileRequest(PermissionRequest):
    """`path` is absolute, with `..` and links resolved."""

    family = "file"
    changes: ClassVar[bool] = False
    path: str

    @property
    def resource(self) -> str:
        return self.path


class FileRead(FileRequest):
    verb = "read"


class FileList(FileRequest):
    verb = "list"


class FileMetadata(FileRequest):
    verb = "metadata"


class FileWrite(FileRequest):
    verb, changes = "write", True


class FileAppend(FileRequest):
    verb, changes = "append", True


class FileDelete(FileRequest):
    verb, changes = "delete", True


class FileCreateDirectory(FileRequest):
    verb, changes = "create_dir", True


@dataclass(frozen=True)
class HttpRequest(PermissionRequest):
    family = "http"
    url: str
    content_type: str | None = None  # Of the body, if there is one.
    redirected_from: str | None = None

    @cached_property
    def parsed(self) -> httpx.URL:
        """The one reading of the URL, used both for deciding and for sending."""
        import httpx

        return httpx.URL(self.url)

    @property
    def host(self) -> str:
        """In lower case and ASCII, without brackets or a final dot."""
        return self.parsed.raw_host.decode("ascii").lower().removesuffix(".")

    @property
    def port(self) -> int:
        if self.parsed.port is not None:
            return self.parsed.port
        return 443 if self.parsed.scheme == "https" else 80

    @property
    def resource(self) -> str:
        """The URL without any user name or password."""
        if self.parsed.scheme not in SCHEMES:
            return without_credentials(self.url)
        return str(self.parsed.copy_with(userinfo=b"")) if self.parsed.userinfo else self.url


class HttpGet(HttpRequest):
    verb = "get"


class HttpPost(HttpRequest):
    verb = "post"


class HttpPut(HttpRequest):
    verb = "put"


class HttpDelete(HttpRequest):
    verb = "delete"


class HttpPatch(HttpRequest):
    verb = "patch"


class HttpHead(HttpRequest):
    verb = "head"


class EnvRequest(PermissionRequest):
    family = "env"


@dataclass(frozen=True)
class EnvReadVar(EnvRequest):
    verb = "read"
    name: str

    @property
    def resource(self) -> str:
        return self.name


@dataclass(frozen=True)
class EnvSystemInfo(EnvRequest):
    verb = "system"

    @property
    def resource(self) -> str:
        return self.property

    property: str  # Last, since from here on it hides the built-in of that name.


@dataclass(frozen=True)
class PluginRequest(PermissionRequest):
    family = "plugin"
    category: str
    action: str
    details: Mapping[str, object] = field(default_factory=dict)

    @property
    def capability(self) -> str:
        return f"{self.category}.{self.action}"

    @property
    def resource(self) -> str:
        return f"{self.category}:{self.action}"


BY_CAPABILITY: dict[str, type[PermissionRequest]] = {
    f"{kind.family}.{kind.verb}": kind
    for family in (FileRequest, HttpRequest, EnvRequest)
    for kind in family.__subclasses__()
}
