"""Quick fixes."""

from collections.abc import Iterator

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
from nox.syntax.source import Span
from nox_lsp.features.imports import missing_imports
from nox_lsp.features.stubs import missing_function
from nox_lsp.features.writing import Change, Edit, end_of_line, insertion, line_end
from nox_lsp.workspace import Document, Workspace

_EMPTY_VALUES = {INT: "0", DOUBLE: "0.0", BOOLEAN: "false", STRING: '""', JSON: "{}"}
_IMPORTABLE = {
    each.code
    for each in (
        problems.UNKNOWN_NAMESPACE,
        problems.UNKNOWN_VARIABLE,
        problems.UNKNOWN_FUNCTION,
        problems.UNKNOWN_TYPE,
    )
}
_WRITABLE = {
    each.code
    for each in (problems.UNKNOWN_FUNCTION, problems.UNKNOWN_METHOD, problems.NOT_IN_NAMESPACE)
}


def fixes(workspace: Workspace, document: Document, diagnostic: Diagnostic) -> Iterator[Change]:
    """The likeliest first."""
    span, source = diagnostic.location.span, document.file.source
    if diagnostic.code in _IMPORTABLE:
        yield from missing_imports(workspace, document, span)
    if fix := diagnostic.fix:
        old, new = shorten(document.text[slice(*fix.span)], 40), shorten(fix.replacement, 40)
        if not new:
            yield Change(f"Remove `{old}`", [Edit(_with_its_line(document, fix.span), "")])
        else:
            title = f"Change to `{new}`" if old else f"Add `{new}`"
            yield Change(title, [Edit(fix.span, fix.replacement)])
    elif diagnostic.code == problems.MISSING_FIELDS.code:
        yield from _missing_fields(document, span)
    elif diagnostic.code == problems.UNDECLARED_PERMISSION.code:
        uses = [use for use in library_uses(document.program) if use.location.span == span]
        for capability in uses[0].capabilities if uses else ():
            header = f'@tool:permission "{capability}"'
            end = end_of_line(source, document.file.headers[-1].end)
            yield Change(f"Add `{header}`", [insertion(end, line_end(source) + header)])
    if diagnostic.code in _WRITABLE:
        yield from missing_function(document.module, span)


def _with_its_line(document: Document, span: Span) -> Span:
    source = document.file.source
    first, last = (source.position(offset)[0] for offset in span)
    whole = Span(source.line_start(first), source.line_start(last + 1))
    is_alone = document.text[slice(*whole)].strip() == document.text[slice(*span)]
    return whole if is_alone else span


def _missing_fields(document: Document, span: Span) -> Iterator[Change]:
    for node, type_ in document.module.types.items():
        is_there = (node.start, node.end) == span
        if is_there and isinstance(node, tree.ObjectLiteral) and isinstance(type_, StructType):
            given = {entry.key.text for entry in node.entries}
            missing = (name for name in type_.required if name not in given)
            added = [f"{name}: {_empty(type_.fields[name])}" for name in missing]
            end = node.entries[-1].end if node.entries else node.start + 1
            text = "".join(f", {each}" for each in added) if given else f" {', '.join(added)} "
            yield Change("Add the missing fields", [insertion(end, text)])


def _empty(type_: Type) -> str:
    if isinstance(type_, ArrayType | MapType):
        return "[]" if isinstance(type_, ArrayType) else "{}"
    return _EMPTY_VALUES.get(type_, "null")
