"""Renaming. It is tried out first, and refused unless every name still means what it did."""

import re
from collections import defaultdict

from lsprotocol import types

from nox.analysis.model import Definition, Field, Function, Module
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Span
from nox.syntax.tokens import KEYWORDS
from nox_lsp.features.navigation import symbol_at, uses
from nox_lsp.features.writing import Edit, Refused, applied, text_edits
from nox_lsp.workspace import Document, Workspace


def prepare_rename(workspace: Workspace, params: types.PrepareRenameParams) -> types.Range | None:
    document, _ = _renamed(workspace, params)
    name = document.module.name_at(document.positions.offset(params.position))
    return document.positions.range(name) if name else None


def rename(workspace: Workspace, params: types.RenameParams) -> types.WorkspaceEdit:
    document, symbol = _renamed(workspace, params)
    new = params.new_name
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", new):
        raise Refused(f"`{shorten(new)}` is not a name: use letters, digits and `_`.")
    if new in KEYWORDS and not isinstance(symbol, Field):
        raise Refused(f"`{new}` is a reserved word.")
    edits: defaultdict[Module, list[Edit]] = defaultdict(list)
    for module, name in uses(workspace, document, symbol):
        edits[module].append(Edit(Span(name.start, name.end), new))
    edited = {
        module.key: applied(module.file.source.text, found) for module, found in edits.items()
    }
    # A file that has the new name already may now mean something else by it.
    affected = {each.module.key for each in workspace.documents_with(new)} | edited.keys()
    for key in sorted(affected):
        _require_same_meaning(workspace.checked(key), workspace.check(key, edited), new)
    changes = {
        workspace.uri(module.key): text_edits(workspace, module.file.source, found)
        for module, found in edits.items()
    }
    return types.WorkspaceEdit(changes)


def _renamed(
    workspace: Workspace, params: types.PrepareRenameParams | types.RenameParams
) -> tuple[Document, Definition]:
    document, symbol = symbol_at(workspace, params)
    if symbol is None:
        raise Refused("There is no name here to rename.")
    if not isinstance(symbol, Definition) or not workspace.place_of(symbol):
        raise Refused(f"`{symbol.name}` belongs to the library, so it cannot be renamed.")
    if isinstance(symbol, Function) and symbol.result is None:
        raise Refused("`main` cannot be renamed.")
    return document, symbol


def _require_same_meaning(before: Document, after: Document, new: str) -> None:
    codes = [each.code for each in before.module.reporter.errors]
    for error in after.module.reporter.errors:
        if error.code not in codes:
            raise Refused(f"That would be an error in {error.location.file}: {error.message}")
        codes.remove(error.code)
    if _bindings(before) != _bindings(after):
        file = after.file.source.name
        raise Refused(f"That would clash with another `{new}`, and change what {file} means.")


def _bindings(document: Document) -> list[object]:
    """What each name stands for, in terms that no renaming changes."""
    in_order = {
        module: sorted(module.symbols, key=lambda name: name.start)
        for module in document.program.modules
    }
    numbers = {
        name: (module.key, number)
        for module, names in in_order.items()
        for number, name in enumerate(names)
    }
    symbols = map(document.module.symbols.__getitem__, in_order[document.module])
    return [
        numbers.get(each.identifier) if isinstance(each, Definition) else each for each in symbols
    ]
