"""The audit log: one line of JSON for each decision. It never holds contents, bodies or values."""

import json
import os
import stat
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from datetime import UTC, datetime

from nox.permissions.credentials import path_without_credentials, without_credentials
from nox.permissions.requests import (
    HttpRequest,
    PermissionRequest,
    PluginRequest,
    ResourceRequest,
)
from nox.permissions.rules import protection
from nox.syntax.source import Location

_LOCK_SECONDS = 0.5


class AuditLog:
    """Each method answers whether its line was written. What cannot be logged must not happen."""

    def __init__(self, path: str) -> None:
        """Raises `OSError` at once if the file cannot be appended to."""
        self.path = os.path.join(os.getcwd(), path)  # After a link, `..` must stay as it is.
        self._has_torn = False
        self._append(b"")
        self.protection = protection(self.path)

    def permission(
        self,
        request: PermissionRequest,
        as_approved: PermissionRequest,
        refusal: str | None,
        decided_by: str,
    ) -> bool:
        described: dict[str, object] = {"capability": request.capability}
        if isinstance(request, HttpRequest):
            described["url"] = _without_secrets(request.url)
            if request.redirected_from:
                described["redirected_from"] = _without_secrets(request.redirected_from)
        elif not isinstance(request, PluginRequest):
            described[fields(request)[-1].name] = path_without_credentials(request.resource)
        if as_approved is not request:
            described["rewritten_path"] = as_approved.resource
        decision = {"decision": "denied", "reason": refusal} if refusal else {"decision": "granted"}
        return self._write(request.location, described, decision, decided_by)

    def extension(self, request: ResourceRequest, new_limit: float | None, decided_by: str) -> bool:
        described = {"kind": request.kind, "used": request.used, "limit": request.limit}
        decision = (
            {"decision": "extended", "new_limit": new_limit}
            if new_limit
            else {"decision": "denied"}
        )
        return self._write(request.location, described, decision, decided_by)

    def _write(
        self,
        location: Location | None,
        request: object,
        decision: Mapping[str, object],
        decided_by: str,
    ) -> bool:
        entry = {
            "time": datetime.now(UTC).isoformat(timespec="milliseconds"),
            "location": location and location.to_json(),
            "request": request,
            **decision,
            "decided_by": decided_by,
        }
        try:
            self._append(json.dumps(entry).encode() + b"\n")
        except OSError:
            return False
        return True

    def _append(self, line: bytes) -> None:
        # One write in append mode, so that the lines of concurrent runs do not mingle.
        with open(self.path, "ab", buffering=0, opener=_privately) as file:
            if not line:
                return
            if self._ends_within_a_line(file.fileno()):
                line = b"\n" + line
            written = file.write(line)
            self._has_torn = not line[:written].endswith(b"\n")
            if written != len(line):
                raise OSError("the disk is full")

    def _ends_within_a_line(self, descriptor: int) -> bool:
        """As a full disk leaves it, perhaps in another process."""
        if stat.S_ISREG(os.fstat(descriptor).st_mode):
            _lock(descriptor)
            with suppress(OSError), open(self.path, "rb", buffering=0) as file:
                file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
                return file.read(1) not in (b"", b"\n")
        return self._has_torn  # All that is known of a log that cannot be read.


def _lock(descriptor: int) -> None:
    """Until it is closed, so that no other writer is half-way. A stuck one holds up no run."""
    if sys.platform == "win32":
        return
    import fcntl

    deadline = time.monotonic() + _LOCK_SECONDS
    while time.monotonic() < deadline:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        except BlockingIOError:
            time.sleep(0.001)
        except OSError:  # The file system has no locks.
            return


def _privately(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _without_secrets(url: str) -> str:
    """A query often carries a token, or data that the script has read."""
    address, mark, _ = without_credentials(url).partition("#")[0].partition("?")
    return address + (mark and "?…")
