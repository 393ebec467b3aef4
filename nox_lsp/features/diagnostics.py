"""A document's errors and warnings."""

from lsprotocol import types

from nox.analysis import problems
from nox.analysis.model import Module
from nox.syntax.diagnostics import Diagnostic, counted
from nox_lsp.workspace import Document, Workspace

_NEEDLESS = {
    each.code for each in (problems.UNREACHABLE, problems.UNUSED_VARIABLE, problems.UNUSED_IMPORT)
}


def diagnostics(workspace: Workspace, document: Document) -> list[types.Diagnostic]:
    """Errors in what it imports are told at the import, since those files may not be open."""
    found = [converted(document, each) for each in document.module.diagnostics]
    for alias in document.module.aliases.values():
        modules = _with_imports(alias.target) if alias.target else []
        related = [
            types.DiagnosticRelatedInformation(
                workspace.location(module, error.location.span), error.message
            )
            for module in modules
            for error in module.reporter.errors
        ]
        if related:
            found.append(
                types.Diagnostic(
                    document.positions.range(alias.declaration),
                    f"What this imports has {counted(len(related), 'error')}.",
                    types.DiagnosticSeverity.Error,
                    problems.IMPORT_FAILED.code,
                    source="nox",
                    related_information=related[:20],
                )
            )
    return found


def converted(document: Document, diagnostic: Diagnostic) -> types.Diagnostic:
    is_error = diagnostic.severity == "error"
    return types.Diagnostic(
        document.positions.range(diagnostic.location.span),
        "\n".join(filter(None, [diagnostic.message, diagnostic.suggestion])),
        types.DiagnosticSeverity.Error if is_error else types.DiagnosticSeverity.Warning,
        diagnostic.code,
        source="nox",
        tags=[types.DiagnosticTag.Unnecessary] if diagnostic.code in _NEEDLESS else None,
    )


def _with_imports(module: Module) -> list[Module]:
    modules = [module]
    for each in modules:
        targets = dict.fromkeys(alias.target for alias in each.aliases.values())
        modules += [target for target in targets if target and target not in modules]
    return modules
