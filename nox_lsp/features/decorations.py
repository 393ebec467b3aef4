"""What the editor draws around the text: colours, names and types, and links above `main`."""

import re
from collections.abc import Iterator
from itertools import pairwise

from lsprotocol import types

from nox.analysis.descriptions import kind_of
from nox.analysis.effects import library_uses
from nox.analysis.model import Definition, Function, Module, ResolvedCall
from nox.library.registry import Lambda
from nox.library.types import UNKNOWN
from nox.syntax import tokens, tree
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox_lsp.workspace import Document, Workspace

_BY_TOKEN = {
    **dict.fromkeys(tokens.KEYWORDS, "keyword"),
    **dict.fromkeys(tokens.TYPE_KEYWORDS, "type"),
    **dict.fromkeys((tokens.STRING, tokens.TEMPLATE_TEXT), "string"),
    **dict.fromkeys((tokens.TEMPLATE_OPEN, tokens.TEMPLATE_CLOSE), "string"),
    tokens.NUMBER: "number",
    tokens.COMMENT: "comment",
    tokens.HEADER: "decorator",
}
_BY_KIND = {"field": "property", "type": "struct"}
_OF_NAMES = ("variable", "parameter", "property", "function", "method", "struct", "namespace")
LEGEND = types.SemanticTokensLegend(
    [*sorted(set(_BY_TOKEN.values())), *_OF_NAMES], ["declaration", "defaultLibrary"]
)
_DECLARATION, _LIBRARY = 1, 2
_LINE = re.compile(r"[^\r\n]+")


def semantic_tokens(
    workspace: Workspace, params: types.SemanticTokensParams, *, has_grammar: bool = False
) -> types.SemanticTokens:
    """An editor that has Nox's grammar colours all but the names better by that."""
    document = workspace.document(params.text_document)
    data: list[int] = []
    previous = types.Position(0, 0)
    for start, end, kind, modifiers in _classified(document, has_grammar):
        for line in _LINE.finditer(document.text, start, end):
            at = document.positions.position(line.start())
            down = at.line - previous.line
            data += [down, at.character - (0 if down else previous.character)]
            data += [document.positions.length(line[0]), LEGEND.token_types.index(kind), modifiers]
            previous = at
    return types.SemanticTokens(data)


def _classified(document: Document, has_grammar: bool) -> Iterator[tuple[int, int, str, int]]:
    names = {name.start: name for name in document.module.symbols if name.end > name.start}
    for token, following in pairwise(scan(Reporter(document.file.source))):
        if name := names.get(token.start):
            symbol = document.module.symbols[name]
            kind, modifiers = kind_of(symbol), _LIBRARY
            if isinstance(symbol, Definition):
                modifiers = _DECLARATION * (symbol.identifier is name)
            yield token.start, token.end, _BY_KIND.get(kind, kind), modifiers
        elif token.kind in _BY_TOKEN and not has_grammar:
            yield token.start, token.end, _BY_TOKEN[token.kind], 0
        elif tokens.is_type_word(token, following) and not has_grammar:
            yield token.start, token.end, "type", 0


def inlay_hints(workspace: Workspace, params: types.InlayHintParams) -> list[types.InlayHint]:
    document = workspace.document(params.text_document)
    start, end = map(document.positions.offset, (params.range.start, params.range.end))
    named = (pair for call in document.module.calls.values() for pair in _named_arguments(call))
    kinds = types.InlayHintKind
    hints = [(each.start, f"{name}:", kinds.Parameter) for name, each in named]
    hints += [(at, f": {type_}", kinds.Type) for at, type_ in _inferred_types(document.module)]
    return [
        types.InlayHint(
            document.positions.position(at), label, kind, padding_right=kind is kinds.Parameter
        )
        for at, label, kind in sorted(hints)
        if start <= at <= end
    ]


def _inferred_types(module: Module) -> Iterator[tuple[int, object]]:
    """After the name of each `var`."""
    for variable in (*module.globals.values(), *module.locals):
        written = getattr(variable.declaration, "type", None)
        is_var = written and written.name.text == tokens.VAR and written.name not in module.symbols
        if is_var and variable.type is not UNKNOWN:
            yield variable.identifier.end, variable.type


def _named_arguments(call: ResolvedCall) -> Iterator[tuple[str, tree.Expression]]:
    """Not where the name says nothing: a library function's only one, or an argument so called."""
    names = [each.name * (not isinstance(each.type, Lambda)) for each in call.target.parameters]
    if isinstance(call.target, Function):
        names = names[call.has_receiver :]
    elif len(names) < 2:
        return
    for name, argument in zip(names, call.node.arguments, strict=False):
        last = argument.name if isinstance(argument, tree.Member) else argument
        is_written = argument.end > argument.start and not isinstance(argument, tree.Invalid)
        if is_written and len(name) > 1 and getattr(last, "text", "").lower() != name.lower():
            yield name, argument


def code_lenses(workspace: Workspace, params: types.CodeLensParams) -> list[types.CodeLens]:
    document = workspace.document(params.text_document)
    if document.module.main is None:
        return []
    asked = sorted({each for use in library_uses(document.program) for each in use.capabilities})
    uri, where = params.text_document.uri, document.positions.range(document.module.main.identifier)
    commands = [types.Command("Run", "nox.run", arguments=[uri])]
    commands.append(types.Command("Debug", "nox.debug", arguments=[uri]))
    # Code that does not check may have calls that were not seen.
    nothing = "Can touch nothing" if not document.program.has_errors else ""
    if summary := f"Can ask for {', '.join(asked)}" if asked else nothing:
        commands.append(types.Command(summary, ""))
    return [types.CodeLens(where, command) for command in commands]
