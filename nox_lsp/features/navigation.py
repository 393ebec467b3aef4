"""From a name to its definition, to its type's, and to its uses."""

from collections.abc import Iterator
from typing import TypeAlias

from lsprotocol import types

from nox.analysis.model import Alias, Definition, Module, Symbol, Variable
from nox.library.types import Type, innermost
from nox.syntax import tree
from nox.syntax.source import Span
from nox.syntax.walking import declarations, walk
from nox_lsp.workspace import Document, Workspace

Name: TypeAlias = tree.Identifier | tree.Name
_AtPosition: TypeAlias = (
    types.DefinitionParams
    | types.TypeDefinitionParams
    | types.ReferenceParams
    | types.DocumentHighlightParams
    | types.PrepareRenameParams
    | types.RenameParams
    | types.CallHierarchyPrepareParams
)


def symbol_at(workspace: Workspace, params: _AtPosition) -> tuple[Document, Symbol | None]:
    document = workspace.document(params.text_document)
    return document, document.module.symbol_at(document.positions.offset(params.position))


def definition(workspace: Workspace, params: types.DefinitionParams) -> types.Location | None:
    document, symbol = symbol_at(workspace, params)
    offset = document.positions.offset(params.position)
    for alias in document.module.aliases.values():
        if alias.target and alias.declaration.start <= offset <= alias.declaration.end:
            return workspace.location(alias.target, Span(0, 0))
    return workspace.place_of(symbol) if isinstance(symbol, Definition) else None


def type_definition(
    workspace: Workspace, params: types.TypeDefinitionParams
) -> types.Location | None:
    document, symbol = symbol_at(workspace, params)
    found: Type | None = getattr(symbol, "type", None) or getattr(symbol, "result", None)
    found = found or document.module.type_at(document.positions.offset(params.position))
    struct = getattr(found and innermost(found), "definition", None)
    return workspace.place_of(struct) if isinstance(struct, Definition) else None


def references(workspace: Workspace, params: types.ReferenceParams) -> list[types.Location]:
    document, symbol = symbol_at(workspace, params)
    if symbol is None:
        return []
    return [
        workspace.location(module, name)
        for module, name in uses(workspace, document, symbol)
        if params.context.include_declaration or not _declares(module, name)
    ]


def highlights(
    workspace: Workspace, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight]:
    document, symbol = symbol_at(workspace, params)
    nodes = list(walk(*declarations(document.file)))
    targets = [node.target for node in nodes if isinstance(node, tree.Assignment)]
    targets += [node.head for node in nodes if isinstance(node, tree.Increment)]
    written = {each.name if isinstance(each, tree.Member) else each for each in targets}
    kinds = types.DocumentHighlightKind
    return [
        types.DocumentHighlight(
            document.positions.range(name),
            kinds.Write if name in written or _declares(document.module, name) else kinds.Read,
        )
        for name in (names_of(document.module, symbol) if symbol else ())
    ]


def uses(workspace: Workspace, document: Document, symbol: Symbol) -> Iterator[tuple[Module, Name]]:
    """In every file that may see it, its declaration included."""
    modules = {module.key: module for module in document.program.modules}
    if not isinstance(symbol, Variable | Alias):
        for other in workspace.documents_with(symbol.name):
            modules.update((module.key, module) for module in other.program.modules)
    for module in modules.values():
        yield from ((module, name) for name in names_of(module, symbol))


def names_of(module: Module, symbol: Symbol) -> list[Name]:
    wanted = identity(symbol)
    named = (name for name, meant in module.symbols.items() if meant.name == symbol.name)
    found = {name.start: name for name in named if identity(module.symbols[name]) == wanted}
    return [found[start] for start in sorted(found) if found[start].end > start]


def identity(symbol: Symbol) -> object:
    """The same for one definition, whichever program it was checked as a part of."""
    if isinstance(symbol, Definition) and symbol.module.file.source.text:
        return symbol.module.key, symbol.identifier.start, symbol.name
    return symbol


def _declares(module: Module, name: Name) -> bool:
    symbol = module.symbols[name]
    return isinstance(symbol, Definition) and symbol.identifier is name
