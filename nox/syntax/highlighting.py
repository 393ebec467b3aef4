"""What each stretch of text is, for the tools that colour it. It comes from the lexer alone."""

from collections.abc import Iterator
from enum import StrEnum
from itertools import pairwise

from nox.syntax import tokens
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.source import Source


class Role(StrEnum):
    PLAIN = "plain"
    KEYWORD = "keyword"
    TYPE = "type"
    FUNCTION = "function"
    CONSTANT = "constant"
    STRING = "string"
    COMMENT = "comment"


_ROLES = {
    **dict.fromkeys((*tokens.KEYWORDS, tokens.HEADER), Role.KEYWORD),
    **dict.fromkeys((tokens.HOLE_OPEN, tokens.HOLE_CLOSE), Role.KEYWORD),
    **dict.fromkeys(tokens.TYPE_KEYWORDS, Role.TYPE),
    **dict.fromkeys(("true", "false", "null", tokens.NUMBER), Role.CONSTANT),
    **dict.fromkeys((tokens.STRING, tokens.TEMPLATE_TEXT), Role.STRING),
    **dict.fromkeys((tokens.TEMPLATE_OPEN, tokens.TEMPLATE_CLOSE), Role.STRING),
    "main": Role.FUNCTION,
    tokens.COMMENT: Role.COMMENT,
}
_UNCLOSED = {'"': Role.STRING, "/*": Role.COMMENT}


def highlight(text: str) -> Iterator[tuple[Role, str]]:
    """Pieces that join up to the text, whatever mistakes it has."""
    position, previous = 0, ""
    for token, following in pairwise(scan(Reporter(Source("", text)))):
        piece, role = text[token.start : token.end], _ROLES.get(token.kind, Role.PLAIN)
        is_name = token.kind == tokens.NAME or (
            token.kind in tokens.KEYWORDS and previous in (".", "?.")
        )
        if is_name:
            is_call = following.kind == "("
            role = Role.FUNCTION if is_call else Role.TYPE if piece[0].isupper() else Role.PLAIN
            if previous not in (".", "?.") and tokens.is_type_word(token, following):
                role = Role.TYPE
        elif token.kind == tokens.INVALID:
            role = next((each for mark, each in _UNCLOSED.items() if piece.startswith(mark)), role)
        if role is not Role.PLAIN:
            yield Role.PLAIN, text[position : token.start]
            yield role, piece
            position = token.end
        previous = token.kind
    yield Role.PLAIN, text[position:]
