"""What a sandbox can need from the host's own code, besides the needs of any task."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.records import record
from nox.tasks import Halt, Need

if TYPE_CHECKING:
    from nox.permissions.requests import PermissionRequest, ResourceRequest


@record
class Emit(Need):
    text: str


@record
class AskPermission(Need):
    request: PermissionRequest


@record
class AskResource(Need):
    request: ResourceRequest


class Postponed(Halt):
    """The host will answer this request another day."""

    def __init__(self, request: PermissionRequest | ResourceRequest) -> None:
        self.request = request
