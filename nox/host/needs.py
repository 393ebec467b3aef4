"""What a sandbox can need from its driver.

Everything that a run does is written as a generator that yields these and is sent the answers. A
driver is then only a loop that meets each need in its own way: by blocking, awaiting or replaying.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from nox.records import record

if TYPE_CHECKING:
    from nox.host.operations.jobs import Job
    from nox.host.permissions.requests import PermissionRequest, ResourceRequest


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
    """Until the job, if any, has something to give, but no longer than this."""

    job: Job | None
    seconds: float


Need: TypeAlias = Emit | AskPermission | AskResource | Wait | None  # None: a slice has ended.

_Outcome = TypeVar("_Outcome")
Task: TypeAlias = Generator[Need, Any, _Outcome]
