"""What a sandbox can need from its driver.

Everything that a run does is written as a generator that yields these and is sent the answers. A
driver is then only a loop that meets each need in its own way: by blocking or by awaiting.
"""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Generator
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from nox.records import record

if TYPE_CHECKING:
    from nox.host.operations.jobs import Signal
    from nox.host.permissions.requests import PermissionRequest, ResourceRequest
    from nox.vm.events import Trip

TURN = 0.02  # The longest wait between looks at the clock and the cancel flag.


@record
class Emit:
    text: str


@record
class AskPermission:
    request: PermissionRequest


@record
class AskResource:
    request: ResourceRequest


@record
class Wait:
    """Until the signal, if any, is set, but no longer than this."""

    signal: Signal | None
    seconds: float


@record
class Start:
    """Set a plugin's coroutine going. The answer is a function that cancels it."""

    begin: Callable[[], Awaitable[None]]


class Nest:
    """The answer is a function that runs a task to its end at once, for code that cannot yield."""


# None says that a slice has ended, so that others may have their turn.
Need: TypeAlias = Emit | AskPermission | AskResource | Wait | Start | Nest | None

_Outcome = TypeVar("_Outcome")
Task: TypeAlias = Generator[Need, Any, _Outcome]


class Refused(Exception):
    """Ends a task: a guard has tripped, and the host would not extend it."""

    def __init__(self, trip: Trip, reason: str | None) -> None:
        self.trip = trip
        self.reason = reason


class Postponed(Exception):
    """Ends a task: the host will answer this request another day."""

    def __init__(self, request: PermissionRequest | ResourceRequest) -> None:
        self.request = request
