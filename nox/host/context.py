"""The one channel between a running script and its host."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from nox.records import record

if TYPE_CHECKING:
    from nox.host.results import Result
    from nox.permissions.requests import PermissionRequest, ResourceRequest


class RuntimeContext(Protocol):
    """A host, as a run sees it. The script's clock stands still during these calls.

    Under `run_async`, any of them may be async.
    """

    def on_yield(self, text: str) -> object:
        """Receive one output."""

    def on_result(self, result: Result) -> object:
        """Receive the outcome, once."""

    def request_permission(self, request: PermissionRequest) -> object:
        """Answer with a grant of the request's family, `Granted()`, `Denied()` or `Deferred()`."""

    def request_resource(self, request: ResourceRequest) -> object:
        """Answer with `Extended(new_limit)`, `Denied()` or `Deferred()`."""


@record
class Handlers:
    """A context made of optional functions. Where there is none, the answer is no."""

    yields: Callable[[str], object] | None
    permissions: Callable[[PermissionRequest], object] | None
    resources: Callable[[ResourceRequest], object] | None

    def on_yield(self, text: str) -> object:
        return self.yields(text) if self.yields else None

    def on_result(self, result: Result) -> None:
        pass

    def request_permission(self, request: PermissionRequest) -> object:
        return self.permissions(request) if self.permissions else nobody_asked("nothing allows it")

    def request_resource(self, request: ResourceRequest) -> object:
        return self.resources(request) if self.resources else nobody_asked("")


NOBODY = Handlers(None, None, None)


def nobody_asked(reason: str) -> object:
    from nox.permissions.answers import Decided, Denied

    return Decided(Denied(reason), by="default")
