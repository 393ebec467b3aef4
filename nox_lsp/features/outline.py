"""The symbols of a file or of the workspace, and the parts of a file that fold."""

from collections.abc import Iterator
from itertools import islice

from lsprotocol import types

from nox.analysis.descriptions import describe
from nox.analysis.model import Alias, Definition, Field, Function, Module, Struct, Variable
from nox.syntax import tree
from nox.syntax.source import Span
from nox.syntax.walking import declarations, walk
from nox_lsp.client import Client
from nox_lsp.workspace import Document, Workspace

_KINDS: dict[type, types.SymbolKind] = {
    Alias: types.SymbolKind.Module,
    Struct: types.SymbolKind.Struct,
    Field: types.SymbolKind.Field,
    Variable: types.SymbolKind.Variable,
    Function: types.SymbolKind.Function,
}
_BRACKETED = (tree.Block, tree.Struct, tree.ArrayLiteral, tree.ObjectLiteral, tree.Template)
_MOST_FOUND = 500
_OUTLINE = "textDocument.documentSymbol"


def document_symbols(
    workspace: Workspace, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    document, uri = workspace.document(params.text_document), params.text_document.uri
    symbols = [
        _outlined(workspace.client, document, each) for each in _definitions(document.module)
    ]
    if workspace.client.has(f"{_OUTLINE}.hierarchicalDocumentSymbolSupport"):
        return symbols
    return [
        types.SymbolInformation(
            location=types.Location(uri, each.range),
            name=each.name,
            kind=each.kind,
            container_name=None if each is outer else outer.name,
        )
        for outer in symbols
        for each in (outer, *(outer.children or ()))
    ]


def workspace_symbols(
    workspace: Workspace, params: types.WorkspaceSymbolParams
) -> list[types.SymbolInformation]:
    found = (
        types.SymbolInformation(
            location=workspace.location(document.module, each.identifier),
            name=each.name,
            kind=workspace.client.symbol_kind("workspace.symbol", _KINDS[type(each)]),
            container_name=document.file.source.name,
        )
        for document in workspace.documents_with("")
        for each in _definitions(document.module)
        if not isinstance(each, Alias) and _has_letters(each.name, params.query)
    )
    return list(islice(found, _MOST_FOUND))


def folding_ranges(
    workspace: Workspace, params: types.FoldingRangeParams
) -> list[types.FoldingRange]:
    """A closing bracket's line stays in sight."""
    file, kinds = workspace.document(params.text_document).file, types.FoldingRangeKind

    def lines(start: int, end: int) -> tuple[int, int]:
        return file.source.position(start)[0] - 1, file.source.position(end)[0] - 1

    bracketed = (node for node in walk(*declarations(file)) if isinstance(node, _BRACKETED))
    found = [
        types.FoldingRange(a, max(b - 1, 0)) for a, b in (lines(n.start, n.end) for n in bracketed)
    ]
    if file.imports:
        first, last = lines(file.imports[0].start, file.imports[-1].end)
        found.append(types.FoldingRange(first, last, kind=kinds.Imports))
    for comment in file.comments:
        first, last = lines(comment.start, comment.end)
        if file.source.text[file.source.line_start(first + 1) : comment.start].strip():
            continue
        if found and found[-1].kind == kinds.Comment and found[-1].end_line == first - 1:
            found[-1].end_line = last
        else:
            found.append(types.FoldingRange(first, last, kind=kinds.Comment))
    found = [each for each in found if each.end_line > each.start_line]
    most = workspace.client.get("textDocument.foldingRange.rangeLimit")
    if isinstance(most, int) and len(found) > most:
        return sorted(found, key=lambda each: each.start_line - each.end_line)[:most]
    return found


def _outlined(client: Client, document: Document, definition: Definition) -> types.DocumentSymbol:
    name, whole = definition.identifier, definition.declaration
    fields = definition.fields.values() if isinstance(definition, Struct) else ()
    return types.DocumentSymbol(
        definition.name,
        client.symbol_kind(_OUTLINE, _KINDS[type(definition)]),
        document.positions.range(Span(min(whole.start, name.start), max(whole.end, name.end))),
        document.positions.range(name),
        detail=None if fields else " ".join(describe(definition).declaration.split()),
        children=[_outlined(client, document, each) for each in fields if each.name] or None,
    )


def _definitions(module: Module) -> Iterator[Definition]:
    for node in declarations(module.file):
        name = getattr(node, "name", None)
        symbol = module.symbols.get(name) if name else None
        if isinstance(symbol, Definition) and symbol.name:
            yield symbol


def _has_letters(name: str, query: str) -> bool:
    letters = iter(name.lower())
    return all(letter in letters for letter in query.lower())
