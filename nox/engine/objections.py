"""What keeps a well-formed program from starting. Each function raises `CompileError`."""

from collections.abc import Iterable

from nox.analysis import problems
from nox.analysis.model import Module
from nox.engine.program import Compiled, CompileError
from nox.library.registry import Effect, LibraryFunction
from nox.syntax.diagnostics import Diagnostic, Reporter
from nox.syntax.source import Location, Span


def require_main(program: Compiled) -> None:
    entry = program.checked.entry
    if entry.main is None:
        reporter = Reporter(entry.file.source)
        reporter.report(problems.NO_MAIN, Span(0, 0))
        raise CompileError(reporter.errors)


def require_allowed(program: Compiled, forbidden: frozenset[str]) -> None:
    uses = program.uses if forbidden_calls(program.checked.modules, forbidden) else []
    if errors := [each for use in uses for each in _errors(use.function, use.location, forbidden)]:
        raise CompileError(errors)


def forbidden_calls(modules: Iterable[Module], forbidden: frozenset[str]) -> list[Diagnostic]:
    """Reachable from `main` or not, as tests and a session's inputs can reach any."""
    return [
        error
        for module in (modules if forbidden else ())
        for node, call in module.calls.items()
        if isinstance(call.target, LibraryFunction)
        for error in _errors(call.target, Location(module.file.source, node), forbidden)
    ]


def _errors(
    function: LibraryFunction, location: Location, forbidden: frozenset[str]
) -> list[Diagnostic]:
    if forbidden.isdisjoint(function.effects):
        return []
    reporter, effect = Reporter(location.source), min(forbidden & function.effects)
    hint = "The host can allow concurrency." if effect == Effect.CONCURRENCY else None
    facts = {"name": function.full_name, "effect": effect}
    reporter.report(problems.FORBIDDEN_EFFECT, location.span, hint=hint, fix=None, **facts)
    return reporter.errors
