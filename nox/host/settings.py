"""What a host has decided about a run before it starts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.engine.execution import Options
from nox.operations.timekeeper import Flag
from nox.records import record

if TYPE_CHECKING:
    from nox.permissions.audit import AuditLog
    from nox.permissions.policy import Policy
    from nox.workers.pool import WorkerPool


@record
class Settings(Options):
    """The engine's options, and what it is never told."""

    policy: Policy | None = None
    audit_log: AuditLog | None = None
    seed: int | None = None
    cancel: Flag | None = None
    workers: WorkerPool | None = None  # With none, the engine runs in this process.
