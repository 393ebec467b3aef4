"""Formatting."""

from lsprotocol import types

from nox.syntax.formatter import Unformattable, formatted
from nox.syntax.source import Span
from nox_lsp.workspace import LIMITS, Workspace


def formatting(
    workspace: Workspace, params: types.DocumentFormattingParams
) -> list[types.TextEdit] | None:
    document = workspace.document(params.text_document)
    if not document.file.is_complete:
        return None
    try:
        text = formatted(document.file.source, LIMITS.max_ast_depth)
    except Unformattable:
        return None
    whole = document.positions.range(Span(0, len(document.text)))
    return [types.TextEdit(whole, text)] if text != document.text else []
