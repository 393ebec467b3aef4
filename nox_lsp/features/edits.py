"""Formatting."""

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from nox.host.styles import StyleError, read_style, style_file_for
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
        style = read_style(style_file_for(document.module.key)).style
        text = formatted(document.file.source, LIMITS.max_ast_depth, style)
    except StyleError as problem:
        raise JsonRpcException(str(problem), types.LSPErrorCodes.RequestFailed) from None
    except Unformattable:
        return None
    whole = document.positions.range(Span(0, len(document.text)))
    return [types.TextEdit(whole, text)] if text != document.text else []
