"""The colours of the text."""

import re
from collections.abc import Iterator
from itertools import pairwise

from lsprotocol import types

from nox.analysis.descriptions import kind_of
from nox.analysis.model import Definition
from nox.syntax import tokens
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
