"""Completion, signature help and hover."""

import os
import re
from functools import partial

from lsprotocol import types

from nox.analysis.completion import Scene, call_at, complete
from nox.analysis.descriptions import Description, describe
from nox.analysis.effects import uses_from
from nox.analysis.model import Function, Symbol
from nox.analysis.spelling import shown
from nox.host.loaders import listing
from nox.library.registry import LibraryFunction
from nox.library.types import UNKNOWN
from nox.syntax import tree
from nox.syntax.source import Source, Span
from nox.syntax.visible import visible
from nox_lsp.client import Client
from nox_lsp.features.markup import Markup
from nox_lsp.positions import Positions
from nox_lsp.workspace import Workspace, is_worth_searching

_SIGNATURE = "textDocument.signatureHelp.signatureInformation"
_ITEM = "textDocument.completion.completionItem"
_PARENTHESIS = re.compile(r"\w*[ \t]*\(")
_ARGUMENT_START = re.compile(r"[(,]\s*(\w+\.)?\Z")
_KINDS = {
    "variable": types.CompletionItemKind.Variable,
    "parameter": types.CompletionItemKind.Variable,
    "field": types.CompletionItemKind.Field,
    "function": types.CompletionItemKind.Function,
    "method": types.CompletionItemKind.Method,
    "type": types.CompletionItemKind.Struct,
    "namespace": types.CompletionItemKind.Module,
    "keyword": types.CompletionItemKind.Keyword,
    "value": types.CompletionItemKind.Value,
}


def completion(workspace: Workspace, params: types.CompletionParams) -> types.CompletionList:
    key, positions = _unchecked(workspace, params.text_document)
    offset = positions.offset(params.position)
    start, suggestions = complete(
        positions.source.text,
        offset,
        partial(_scene, workspace, key),
        importable=partial(_importable, key),
    )
    replaced = positions.range(Span(start, offset))
    is_call = _wants_parentheses(workspace, key, positions.source.text, Span(start, offset))
    items = [
        _item(workspace.client, each, rank, replaced, is_call)
        for rank, each in enumerate(suggestions)
    ]
    return types.CompletionList(is_incomplete=False, items=items)


def _wants_parentheses(workspace: Workspace, key: str, text: str, word: Span) -> bool:
    """Not if they are there, nor where a function's name stands for a lambda."""
    if _PARENTHESIS.match(text, word.end):
        return False
    if not _ARGUMENT_START.search(text, max(word.start - 200, 0), word.start):
        return True
    call = call_at(text, word.end, partial(_scene, workspace, key))
    if call is None or call.is_nested or call.active >= len(call.parameters):
        return True
    return "=>" not in call.function.declaration[slice(*call.parameters[call.active])]


def signature_help(
    workspace: Workspace, params: types.SignatureHelpParams
) -> types.SignatureHelp | None:
    key, positions = _unchecked(workspace, params.text_document)
    offset = positions.offset(params.position)
    call = call_at(positions.source.text, offset, partial(_scene, workspace, key))
    if call is None:
        return None
    client, label = workspace.client, call.function.declaration
    takes_offsets = client.has(f"{_SIGNATURE}.parameterInformation.labelOffsetSupport")
    parameters = [
        types.ParameterInformation(
            (positions.length(label[:a]), positions.length(label[:b]))
            if takes_offsets
            else label[a:b]
        )
        for a, b in call.parameters
    ]
    markup = Markup(client.prefers_markdown(f"{_SIGNATURE}.documentationFormat"))
    documentation = markup.documentation(call.function.documentation)
    # Left out, its own active parameter would be sent as null, which means that none is.
    signature = types.SignatureInformation(label, documentation, parameters, call.active)
    return types.SignatureHelp([signature], 0, call.active)


def hover(workspace: Workspace, params: types.HoverParams) -> types.Hover | None:
    document = workspace.document(params.text_document)
    module, offset = document.module, document.positions.offset(params.position)
    markup = Markup(workspace.client.prefers_markdown("textDocument.hover.contentFormat"))
    if name := module.name_at(offset):
        symbol = module.symbols[name]
        said = describe(symbol)
        paragraphs = (
            markup.code(said.declaration),
            markup.prose(said.documentation),
            _permissions(symbol),
        )
        return types.Hover(markup.content(*paragraphs), document.positions.range(name))
    node = module.expression_at(offset)
    if node is None or isinstance(node, tree.Literal) or module.types[node] is UNKNOWN:
        return None
    contents = markup.content(markup.code(shown(module.types[node], module)))
    return types.Hover(contents, document.positions.range(node))


def _permissions(symbol: Symbol) -> str:
    needed: set[str] = set()
    if isinstance(symbol, LibraryFunction):
        needed.update(symbol.capabilities)
    elif isinstance(symbol, Function):
        needed.update(each for use in uses_from([symbol]) for each in use.capabilities)
    names = (visible(each).replace("`", "'") for each in sorted(needed))  # A server chose some.
    listed = ", ".join(f"`{each}`" for each in names)
    return listed and f"Needs permission: {listed}"


def _unchecked(
    workspace: Workspace, document: types.TextDocumentIdentifier
) -> tuple[str, Positions]:
    key = workspace.key(document.uri)
    text = workspace.text(key).replace("\ufeff", " ", 1)
    return key, Positions(Source(key, text), workspace.encoding)


def _scene(workspace: Workspace, key: str, text: str) -> Scene:
    module = workspace.check(key, {key: text}).module
    return Scene([module], module, workspace.library)


def _importable(key: str, written: str) -> list[str]:
    folder = os.path.join(os.path.dirname(key), written)
    return [
        name
        for name in listing(folder, only_scripts=True)
        if (not name.endswith("/") or is_worth_searching(name[:-1]))
        and os.path.realpath(os.path.join(folder, name)) != key
    ]


def _item(
    client: Client, suggestion: Description, rank: int, replaced: types.Range, is_call: bool
) -> types.CompletionItem:
    name, kind, declaration, documentation, parameters = suggestion
    text, is_snippet = name, False
    if is_call and kind in ("function", "method"):
        is_snippet = bool(parameters) and client.has(f"{_ITEM}.snippetSupport")
        # Only a snippet can leave the cursor between the two.
        text += "($0)" if is_snippet else "(" if parameters else "()"
    markup = Markup(client.prefers_markdown(f"{_ITEM}.documentationFormat"))
    return types.CompletionItem(
        name,
        kind=client.completion_kind(_KINDS[kind]),
        detail=" ".join(declaration.split()) or None,
        documentation=markup.documentation(documentation),
        sort_text=f"{rank:05}",
        text_edit=types.TextEdit(replaced, text),
        insert_text_format=types.InsertTextFormat.Snippet if is_snippet else None,
    )
