"""What a host has decided about a run before it starts, and what that rules out."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.analysis import problems
from nox.host.program import Compiled
from nox.host.timekeeper import Flag
from nox.library.registry import Effect, LibraryFunction
from nox.records import record
from nox.syntax.diagnostics import Diagnostic, Reporter
from nox.syntax.source import Location, Span
from nox.vm.limits import Limits

if TYPE_CHECKING:
    from nox.host.permissions.audit import AuditLog
    from nox.host.permissions.policy import Policy
    from nox.jit.tier import Store

MODES = ("interpreted", "compiled", "auto")


@record
class Settings:
    limits: Limits
    policy: Policy | None = None
    audit_log: AuditLog | None = None
    forbidden_effects: frozenset[str] = frozenset()
    seed: int | None = None
    cancel: Flag | None = None
    keeps_yields: bool = True
    mode: str = "interpreted"
    shares_thread: bool = False  # With an event loop, which must never be kept waiting.
    code_cache: Store | None = None


def objections(program: Compiled, settings: Settings) -> list[Diagnostic]:
    """The errors that keep a well-formed program from starting."""
    entry = program.checked.entry
    if entry.main is None:
        reporter = Reporter(entry.file.source)
        reporter.report(problems.NO_MAIN, Span(0, 0))
        return reporter.errors
    return forbidden_uses(program, settings.forbidden_effects)


def forbidden_uses(program: Compiled, forbidden: frozenset[str]) -> list[Diagnostic]:
    uses = program.uses if forbidden else []
    return [each for use in uses for each in forbidden_call(use.function, use.location, forbidden)]


def forbidden_call(
    function: LibraryFunction, location: Location, forbidden: frozenset[str]
) -> list[Diagnostic]:
    if forbidden.isdisjoint(function.effects):
        return []
    reporter, effect = Reporter(location.source), min(forbidden & function.effects)
    hint = "The host can opt in to async plugins." if effect == Effect.CONCURRENCY else None
    facts = {"name": function.full_name, "effect": effect}
    reporter.report(problems.FORBIDDEN_EFFECT, location.span, hint=hint, fix=None, **facts)
    return reporter.errors
