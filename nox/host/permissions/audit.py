"""The audit log: one line of JSON for each decision. It never holds contents, bodies or values."""

import json
import os
from collections.abc import Mapping
from dataclasses import fields
from datetime import UTC, datetime

from nox.host.permissions.policy import protection
from nox.host.permissions.requests import (
    HttpRequest,
    PermissionRequest,
    PluginRequest,
    ResourceRequest,
)
from nox.syntax.source import Location


class AuditLog:
    """Each method answers whether its line was written. What cannot be logged must not happen."""

    def __init__(self, path: str) -> None:
        """Raises `OSError` at once if the file cannot be appended to."""
        self.path = os.path.join(os.getcwd(), path)  # After a link, `..` must stay as it is.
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
            described["url"] = _without_query(request.resource)
            if request.redirected_from:
                described["redirected_from"] = _without_query(request.redirected_from)
        elif not isinstance(request, PluginRequest):
            described[fields(request)[-1].name] = request.resource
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
            if line and file.write(line) != len(line):
                raise OSError("the disk is full")


def _privately(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _without_query(url: str) -> str:
    """A query often carries a token, or data that the script has read."""
    address, mark, _ = url.partition("#")[0].partition("?")
    return address + (mark and "?…")
