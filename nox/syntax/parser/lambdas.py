"""Parsing lambdas. Their bodies hold expressions and statements, which may hold lambdas."""

from nox.syntax import tokens, tree
from nox.syntax.parser.cursor import Cursor
from nox.syntax.parser.types import TYPE_PARTS, parse_type


def arrow_ahead(cursor: Cursor) -> str:
    """The kind of token that follows a lambda's parameters, if those could start here."""
    if cursor.kind != "(":
        return cursor.peek().kind if cursor.kind == tokens.NAME else ""
    ahead = 1
    while cursor.peek(ahead).kind in TYPE_PARTS:
        ahead += 1
    return cursor.peek(ahead + 1).kind if cursor.peek(ahead).kind == ")" else ""


def parse_lambda(cursor: Cursor) -> tree.Expression:
    from nox.syntax.parser.expressions import parse_nested
    from nox.syntax.parser.statements import parse_block

    start = cursor.token.start
    is_bare = cursor.kind != "("
    parameters = [_parameter(cursor)] if is_bare else cursor.separated(_parameter, ")")
    arrow = cursor.advance()
    if arrow.kind == "->":
        cursor.foreign(arrow, "`->`", "A lambda's arrow is `=>`.", fix="=>")
    is_object = cursor.peek(2).kind == ":" or is_at_number_key(cursor, 1)
    is_block = cursor.kind == "{" and not is_object and cursor.peek().kind != "}"
    body = parse_block(cursor) if is_block else parse_nested(cursor)
    return tree.Lambda(start, body.end, parameters, arrow.start, body)


def _parameter(cursor: Cursor) -> tree.LambdaParameter:
    start = cursor.token.start
    declared = None if cursor.peek().kind in (",", ")", "=>", "->") else parse_type(cursor)
    name = cursor.identifier()
    return tree.LambdaParameter(start, name.end, declared, name)


def is_at_number_key(cursor: Cursor, ahead: int) -> bool:
    ahead += cursor.peek(ahead).kind == "-"
    return (cursor.peek(ahead).kind, cursor.peek(ahead + 1).kind) == (tokens.NUMBER, ":")
