"""A file's tokens, nested by their brackets, each with its comments and what it is for."""

from __future__ import annotations

from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from nox.syntax import tokens, tree
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.source import LINE_END
from nox.syntax.tokens import Token
from nox.syntax.walking import declarations, walk


class Role(Enum):
    OTHER = auto()
    BINARY = auto()
    CHOICE = auto()  # The `?` or `:` of a conditional.
    BLOCK = auto()
    BODY = auto()  # A block that is a lambda's.
    ANGLE = auto()  # A bracket or the comma of `map<K, V>`.
    LITERAL = auto()  # Of an array or an object.
    LIST = auto()  # Of arguments or parameters.


class Comment(NamedTuple):
    text: str
    follows_blank_line: bool
    ends_line: bool


class Piece:
    """A token, a whole template, or an opening bracket with all up to its partner."""

    def __init__(self, kind: str, text: str, role: Role = Role.OTHER) -> None:
        self.kind = kind
        self.text = text
        self.role = role
        self.before: list[Comment] = []
        self.after: list[Comment] = []  # On the same line.
        self.follows_blank_line = False
        self.inside: list[Piece] = []
        self.closer: Piece | None = None

    @property
    def last(self) -> Piece:
        return self.closer or self


def pieces_of(file: tree.File) -> Piece:
    """The file as a block, which its end closes."""
    text = file.source.text
    all_tokens = _with_whole_templates(list(scan(Reporter(file.source))))
    roles = _roles(file, [token for token in all_tokens if token.kind != tokens.COMMENT])
    open_pieces = [Piece("{", "", Role.BLOCK)]
    root = open_pieces[0]
    previous: Piece | None = None
    comments: list[Comment] = []
    end = 0
    for index, token in enumerate(all_tokens):
        line_ends = len(LINE_END.findall(text, end, token.start))
        typed, end = text[token.start : token.end], token.end
        if token.kind == tokens.COMMENT:
            following = all_tokens[index + 1]
            ends_line = following.kind == tokens.END or file.source.has_line_end(
                end, following.start
            )
            comment = Comment(typed.rstrip(), line_ends > 1, ends_line)
            is_beside = not (line_ends or comments) and (ends_line or following.kind in _ENDINGS)
            (previous.after if previous and is_beside else comments).append(comment)
            continue
        piece = previous = Piece(token.kind, typed, roles.get(token.start, Role.OTHER))
        piece.before, piece.follows_blank_line, comments = comments, line_ends > 1, []
        if token.kind in (")", "]", "}", tokens.END):
            open_pieces.pop().closer = piece
            continue
        open_pieces[-1].inside.append(piece)
        if token.kind in ("(", "[", "{"):
            open_pieces.append(piece)
    return root


_ENDINGS = frozenset({")", "]", "}", ",", ";", tokens.COMMENT})


def _with_whole_templates(scanned: list[Token]) -> list[Token]:
    merged: list[Token] = []
    depth = 0
    for token in scanned:
        if depth:
            merged[-1].end = token.end
        else:
            merged.append(token)
        depth += (token.kind == tokens.TEMPLATE_OPEN) - (token.kind == tokens.TEMPLATE_CLOSE)
    return merged


def _roles(file: tree.File, code: list[Token]) -> dict[int, Role]:
    """By the offset of a token."""
    after = {token.end: following.start for token, following in pairwise(code)}
    roles: dict[int | None, Role] = {}
    for node in walk(*declarations(file)):
        match node:
            case tree.Block():
                roles.setdefault(node.start, Role.BLOCK)
            case tree.Lambda(body=tree.Block()):
                roles[node.body.start] = Role.BODY
            case tree.TypeName(arguments=[key, value]):
                ends = (node.name.end, key.end, value.end)
                roles.update((after.get(end), Role.ANGLE) for end in ends)
            case tree.Struct():
                roles[after[node.name.end]] = Role.BLOCK
            case tree.ArrayLiteral() | tree.ObjectLiteral():
                roles[node.start] = Role.LITERAL
            case tree.Call() | tree.MethodCall() | tree.Function():
                roles[after.get(node.name.end)] = Role.LIST
            case tree.Binary():
                roles[node.pivot] = Role.BINARY
            case tree.Conditional():
                roles.update(
                    (after.get(part.end), Role.CHOICE) for arm in node.arms for part in arm
                )
    return {offset: role for offset, role in roles.items() if offset is not None}
