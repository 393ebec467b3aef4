"""A document's errors and warnings."""

from lsprotocol import types

from nox.analysis import problems
from nox.analysis.model import Module
from nox.syntax.diagnostics import Diagnostic, counted
from nox_lsp.workspace import Document, Workspace

_PUBLISHING = "textDocument.publishDiagnostics"
_NEEDLESS = {
    each.code for each in (problems.UNREACHABLE, problems.UNUSED_VARIABLE, problems.UNUSED_IMPORT)
}


def diagnostics(workspace: Workspace, document: Document) -> list[types.Diagnostic]:
    """Errors in what it imports are told at the import, since those files may not be open."""
    found = [converted(workspace, document, each) for each in document.module.diagnostics]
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
            message = f"What this imports has {counted(len(related), 'error')}."
            takes_places = workspace.client.has(f"{_PUBLISHING}.relatedInformation")
            found.append(
                types.Diagnostic(
                    document.positions.range(alias.declaration),
                    message if takes_places else f"{message}\n{related[0].message}",
                    types.DiagnosticSeverity.Error,
                    problems.IMPORT_FAILED.code,
                    source="nox",
                    related_information=related[:20] if takes_places else None,
                )
            )
    return found


def converted(workspace: Workspace, document: Document, diagnostic: Diagnostic) -> types.Diagnostic:
    is_error = diagnostic.severity == "error"
    tag = types.DiagnosticTag.Unnecessary
    takes_tag = workspace.client.lists(f"{_PUBLISHING}.tagSupport.valueSet", tag.value)
    return types.Diagnostic(
        document.positions.range(diagnostic.location.span),
        "\n".join(filter(None, [diagnostic.message, diagnostic.suggestion])),
        types.DiagnosticSeverity.Error if is_error else types.DiagnosticSeverity.Warning,
        diagnostic.code,
        source="nox",
        tags=[tag] if takes_tag and diagnostic.code in _NEEDLESS else None,
    )


def _with_imports(module: Module) -> list[Module]:
    modules = [module]
    for each in modules:
        targets = dict.fromkeys(alias.target for alias in each.aliases.values())
        modules += [target for target in targets if target and target not in modules]
    return modules
