"""Quick fixes and formatting."""

from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol import types

from nox.analysis import problems
from nox.analysis.effects import library_uses
from nox.library.types import (
    BOOLEAN,
    DOUBLE,
    INT,
    JSON,
    STRING,
    ArrayType,
    MapType,
    StructType,
    Type,
)
from nox.syntax import tree
from nox.syntax.diagnostics import Diagnostic, shorten
from nox.syntax.formatter import Unformattable, formatted
from nox.syntax.source import LINE_END, Span
from nox_lsp.features.diagnostics import converted
from nox_lsp.workspace import LIMITS, Document, Workspace

_EMPTY_VALUES = {INT: "0", DOUBLE: "0.0", BOOLEAN: "false", STRING: '""', JSON: "{}"}


class _Fix(NamedTuple):
    title: str
    span: Span
    text: str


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


def code_actions(workspace: Workspace, params: types.CodeActionParams) -> list[types.CodeAction]:
    document = workspace.document(params.text_document)
    start, end = map(document.positions.offset, (params.range.start, params.range.end))
    return [
        types.CodeAction(
            fix.title,
            types.CodeActionKind.QuickFix,
            [converted(workspace, document, diagnostic)],
            is_preferred=workspace.client.has("textDocument.codeAction.isPreferredSupport") or None,
            edit=types.WorkspaceEdit(
                {
                    params.text_document.uri: [
                        types.TextEdit(document.positions.range(fix.span), fix.text)
                    ]
                }
            ),
        )
        for diagnostic in document.module.diagnostics
        if diagnostic.location.span.start <= end and start <= diagnostic.location.span.end
        for fix in _fixes(document, diagnostic)
    ]


def _fixes(document: Document, diagnostic: Diagnostic) -> Iterator[_Fix]:
    span = diagnostic.location.span
    if fix := diagnostic.fix:
        old, new = shorten(document.text[slice(*fix.span)], 40), shorten(fix.replacement, 40)
        if not new:
            yield _Fix(f"Remove `{old}`", _with_its_line(document, fix.span), "")
        else:
            yield _Fix(f"Change to `{new}`" if old else f"Add `{new}`", fix.span, fix.replacement)
    elif diagnostic.code == problems.MISSING_FIELDS.code:
        yield from _missing_fields(document, span)
    elif diagnostic.code == problems.UNDECLARED_PERMISSION.code:
        uses = [use for use in library_uses(document.program) if use.location.span == span]
        for capability in uses[0].capabilities if uses else ():
            header, end = f'@tool:permission "{capability}"', document.file.headers[-1].end
            end = _end_of_line(document, end)
            yield _Fix(f"Add `{header}`", Span(end, end), _line_end(document) + header)


def _with_its_line(document: Document, span: Span) -> Span:
    source = document.file.source
    first, last = (source.position(offset)[0] for offset in span)
    whole = Span(source.line_start(first), source.line_start(last + 1))
    is_alone = document.text[slice(*whole)].strip() == document.text[slice(*span)]
    return whole if is_alone else span


def _end_of_line(document: Document, offset: int) -> int:
    """Past a comment at the end of the line, but not past more code."""
    found = LINE_END.search(document.text, offset)
    end = found.start() if found else len(document.text)
    return end if document.text[offset:end].strip()[:2] in ("", "//") else offset


def _line_end(document: Document) -> str:
    found = LINE_END.search(document.text)
    return found[0] if found else "\n"


def _missing_fields(document: Document, span: Span) -> Iterator[_Fix]:
    for node, type_ in document.module.types.items():
        is_there = (node.start, node.end) == span
        if is_there and isinstance(node, tree.ObjectLiteral) and isinstance(type_, StructType):
            given = {entry.key.text for entry in node.entries}
            missing = (name for name in type_.required if name not in given)
            added = [f"{name}: {_empty(type_.fields[name])}" for name in missing]
            end = node.entries[-1].end if node.entries else node.start + 1
            text = "".join(f", {each}" for each in added) if given else f" {', '.join(added)} "
            yield _Fix("Add the missing fields", Span(end, end), text)


def _empty(type_: Type) -> str:
    if isinstance(type_, ArrayType | MapType):
        return "[]" if isinstance(type_, ArrayType) else "{}"
    return _EMPTY_VALUES.get(type_, "null")
