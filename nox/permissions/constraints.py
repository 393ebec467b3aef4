"""Whether a request keeps to a grant's constraints, as far as can be told beforehand."""

import os
import re
from typing import NamedTuple

from nox.permissions.answers import EnvGrant, FileGrant, Grant, HttpGrant
from nox.permissions.hosts import HostPattern
from nox.permissions.paths import canonical, canonical_entry, is_within
from nox.permissions.requests import (
    EnvRequest,
    FileCreateDirectory,
    FileDelete,
    FileList,
    FileMetadata,
    FileRead,
    FileRequest,
    HttpRequest,
    PermissionRequest,
)


class Objection(NamedTuple):
    cause: str  # For programs: the constraint's name, or what else stood in the way.
    reason: str  # For people, and for the script.


def breach(grant: Grant, request: PermissionRequest) -> Objection | None:
    if isinstance(grant, FileGrant) and isinstance(request, FileRequest):
        return _file_breach(grant, request)
    if isinstance(grant, HttpGrant) and isinstance(request, HttpRequest):
        return _http_breach(grant, request)
    if isinstance(grant, EnvGrant) and (names := grant.allowed_var_names) is not None:
        is_other_name = isinstance(request, EnvRequest) and request.resource not in names
        if is_other_name or reads_every_variable(request):
            return Objection("allowed_var_names", "it is not among the allowed names")
    return None


def resolved_for(kind: type[FileRequest], path: str) -> str:
    """The path that a request of this kind really touches. Deleting a link spares its target."""
    return canonical_entry(path) if kind is FileDelete else canonical(path)


def reads_every_variable(request: PermissionRequest) -> bool:
    """Linux shows the environment of each process as a file."""
    return isinstance(request, FileRead) and bool(re.fullmatch(r"/proc/.*/environ", request.path))


def _is_under(path: str, folder: str | os.PathLike[str]) -> bool:
    try:
        return is_within(path, canonical(os.fspath(folder)))
    except OSError:
        return False


def _file_breach(grant: FileGrant, request: FileRequest) -> Objection | None:
    if grant.read_only and request.changes:
        return Objection("read_only", "files are read-only")
    folders, endings = grant.allowed_directories, grant.allowed_extensions
    if folders is not None and not any(_is_under(request.path, each) for each in folders):
        return Objection("allowed_directories", "it is outside the allowed folders")
    if endings is None or request.path.lower().endswith(tuple(endings)):
        return None
    is_about_folder = isinstance(request, FileList | FileCreateDirectory) or (
        isinstance(request, FileMetadata) and os.path.isdir(request.path)
    )
    if is_about_folder:
        return None
    return Objection(
        "allowed_extensions", f"only these kinds of file are allowed: {', '.join(endings)}"
    )


def _http_breach(grant: HttpGrant, request: HttpRequest) -> Objection | None:
    if grant.https_only and request.parsed.scheme != "https":
        return Objection("https_only", "only https is allowed")
    if grant.allowed_ports is not None and request.port not in grant.allowed_ports:
        return Objection("allowed_ports", f"port {request.port} is not allowed")
    if grant.allowed_domains is not None:
        patterns = map(HostPattern.parse, grant.allowed_domains)
        if not any(pattern.matches(request.host, request.port) for pattern in patterns):
            return Objection("allowed_domains", "its host is not among the allowed domains")
    return None
