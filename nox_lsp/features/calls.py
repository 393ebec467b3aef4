"""Who calls a function, and whom it calls."""

from collections import defaultdict

from lsprotocol import types

from nox.analysis.model import Function, Module
from nox.syntax.source import Span
from nox_lsp.features.navigation import symbol_at, uses
from nox_lsp.workspace import Document, Workspace


def prepare(
    workspace: Workspace, params: types.CallHierarchyPrepareParams
) -> list[types.CallHierarchyItem] | None:
    _, symbol = symbol_at(workspace, params)
    return [_item(workspace, symbol)] if isinstance(symbol, Function) else None


def incoming(
    workspace: Workspace, params: types.CallHierarchyIncomingCallsParams
) -> list[types.CallHierarchyIncomingCall]:
    document, function = _function(workspace, params.item)
    callers: defaultdict[Function | Module, list[types.Range]] = defaultdict(list)
    for module, name in uses(workspace, document, function) if function else ():
        functions = [*module.functions.values(), *filter(None, [module.main])]
        around = [f for f in functions if f.declaration.start <= name.start < f.declaration.end]
        if not around or around[0].identifier is not name:
            callers[around[0] if around else module].append(workspace.location(module, name).range)
    return [
        types.CallHierarchyIncomingCall(_item(workspace, caller), ranges)
        for caller, ranges in callers.items()
    ]


def outgoing(
    workspace: Workspace, params: types.CallHierarchyOutgoingCallsParams
) -> list[types.CallHierarchyOutgoingCall]:
    document, function = _function(workspace, params.item)
    callees: defaultdict[Function, list[types.Range]] = defaultdict(list)
    for call in function.calls if function else ():
        if isinstance(call.target, Function):
            callees[call.target].append(document.positions.range(call.node.name))
    return [
        types.CallHierarchyOutgoingCall(_item(workspace, callee), ranges)
        for callee, ranges in callees.items()
    ]


def _function(
    workspace: Workspace, item: types.CallHierarchyItem
) -> tuple[Document, Function | None]:
    document = workspace.checked(workspace.key(item.uri))
    module = document.module
    return document, module.main if item.name == "main" else module.functions.get(item.name)


def _item(workspace: Workspace, caller: Function | Module) -> types.CallHierarchyItem:
    """A module stands for the initialisers of its globals."""
    if isinstance(caller, Module):
        top, name = workspace.location(caller, Span(0, 0)), caller.file.source.name
        return types.CallHierarchyItem(name, types.SymbolKind.File, top.uri, top.range, top.range)
    whole = workspace.location(caller.module, caller.declaration)
    named = workspace.location(caller.module, caller.identifier).range
    kind, file = types.SymbolKind.Function, caller.module.file.source.name
    return types.CallHierarchyItem(caller.name, kind, whole.uri, whole.range, named, detail=file)
