"""Code actions: the fixes for what is wrong in a range, and what can be extracted from it."""

from collections.abc import Iterator, Sequence
from itertools import islice

from lsprotocol import types

from nox.syntax.source import Span
from nox_lsp.features.diagnostics import converted
from nox_lsp.features.extraction import extract_function, extract_variable
from nox_lsp.features.fixes import fixes
from nox_lsp.features.writing import Change, Refused, text_edits
from nox_lsp.workspace import Document, Workspace

_FIX = types.CodeActionKind.QuickFix
_EXTRACTIONS = {
    "refactor.extract.variable": ("Extract a variable", extract_variable),
    "refactor.extract.function": ("Extract a function", extract_function),
}
KINDS = types.CodeActionOptions([_FIX, types.CodeActionKind.RefactorExtract])
_MOST_MENDED = 20  # Some fixes search the workspace.


def code_actions(workspace: Workspace, params: types.CodeActionParams) -> list[types.CodeAction]:
    document = workspace.document(params.text_document)
    span = Span(*sorted(map(document.positions.offset, (params.range.start, params.range.end))))
    only = params.context.only
    wants_fixes = _is_wanted(_FIX.value, only)
    actions = list(_fixes(workspace, document, span)) if wants_fixes else []
    # Why one is refused is told only to someone who has asked for it.
    explains = not wants_fixes and workspace.client.has("textDocument.codeAction.disabledSupport")
    for kind, (title, extract) in _EXTRACTIONS.items():
        if _is_wanted(kind, only) and (explains or span.start < span.end):
            try:
                edit = _edit(workspace, document, Change(title, extract(workspace, document, span)))
                actions.append(types.CodeAction(title, kind, edit=edit))
            except Refused as refusal:
                reason = types.CodeActionDisabled(str(refusal))
                actions += [types.CodeAction(title, kind, disabled=reason)] if explains else []
    return actions


def _is_wanted(kind: str, only: Sequence[str] | None) -> bool:
    asked = (getattr(each, "value", each) for each in only or [""])
    return any(not each or f"{kind}.".startswith(f"{each}.") for each in asked)


def _fixes(workspace: Workspace, document: Document, span: Span) -> Iterator[types.CodeAction]:
    may_prefer = workspace.client.has("textDocument.codeAction.isPreferredSupport")
    touched = (
        each
        for each in document.module.diagnostics
        if each.location.span.start <= span.end and span.start <= each.location.span.end
    )
    for diagnostic in islice(touched, _MOST_MENDED):
        for rank, change in enumerate(fixes(workspace, document, diagnostic)):
            yield types.CodeAction(
                change.title,
                _FIX,
                [converted(workspace, document, diagnostic)],
                is_preferred=(may_prefer and rank == 0) or None,
                edit=_edit(workspace, document, change),
            )


def _edit(workspace: Workspace, document: Document, change: Change) -> types.WorkspaceEdit:
    module = change.module or document.module
    edits = text_edits(workspace, module.file.source, change.edits)
    return types.WorkspaceEdit({workspace.uri(module.key): edits})
