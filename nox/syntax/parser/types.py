"""Parsing the names of types, and telling a declaration from an expression."""

from nox.syntax import habits, problems, tokens, tree
from nox.syntax.parser.cursor import Cursor

OPERAND_STARTS = frozenset(
    {tokens.NAME, tokens.NUMBER, tokens.STRING, tokens.TEMPLATE_OPEN, "true", "false", "null"}
    | {"(", "[", "{", "-", "!", "~"}
)
_NEVER_IN_A_TYPE = frozenset({"(", "=", "+=", "++"})  # What most often follows a leading name.
_AFTER_A_CAST = frozenset({")", "]", "}", ",", ";", "??", tokens.HOLE_CLOSE, tokens.END})
_LONGEST_GENERIC = 100
_IN_A_GENERIC = tokens.TYPE_KEYWORDS | {tokens.NAME, ",", ".", "[", "]", "?"}
TYPE_PARTS = _IN_A_GENERIC | {"<", ">", ">>", ">>>"}


def parse_type(cursor: Cursor, *, in_expression: bool = False) -> tree.TypeName:
    start = cursor.token.start
    if cursor.kind != tokens.NAME and cursor.kind not in tokens.TYPE_KEYWORDS:
        cursor.expected("a type")
        return unknown_type(start)
    namespace, name = None, cursor.identifier(may_be_reserved=True)
    if (
        cursor.kind == "."
        and cursor.peek().kind == tokens.NAME
        and name.text not in tokens.KEYWORDS
    ):
        cursor.advance()
        namespace, name = name, cursor.identifier()
    arguments = []
    if cursor.kind == "<" and name.text == tokens.MAP and not namespace:
        arguments = _map_arguments(cursor)
    elif cursor.kind == "<" and not in_expression and (past := past_generic(cursor, 0)):
        cursor.foreign(name, "generic types but `map`", habits.GENERICS_ADVICE)
        for _ in range(past):
            cursor.advance()
        name.text = ""
    is_marked_nullable = _accept_question_mark(cursor, in_expression)
    dimensions = 0
    while cursor.kind == "[" and cursor.peek().kind == "]":
        cursor.advance()
        cursor.advance()
        cursor.descend()
        dimensions += 1
        _accept_question_mark(cursor, in_expression)
    for _ in range(dimensions):
        cursor.ascend()
    end = cursor.previous.end
    return tree.TypeName(start, end, namespace, name, dimensions, is_marked_nullable, arguments)


def _map_arguments(cursor: Cursor) -> list[tree.TypeName]:
    cursor.advance()
    cursor.descend()
    key = parse_type(cursor)
    has_comma = cursor.expect(",", "`,` and the type of the values")
    value = parse_type(cursor) if has_comma else unknown_type(key.end)
    cursor.ascend()
    if cursor.kind in (">>", ">>>"):
        cursor.take_one_character()
    elif not cursor.accept(">"):
        cursor.expected("`>`")
    return [key, value]


def unknown_type(offset: int) -> tree.TypeName:
    """Stands in for a type whose absence has been reported."""
    return tree.TypeName(offset, offset, None, tree.Identifier(offset, offset, ""))


def parse_typed_name(cursor: Cursor) -> tuple[tree.TypeName, tree.Identifier]:
    """`int x`, reading on past `x`, `x: int` and `int x[]`."""
    if cursor.kind == tokens.NAME and cursor.peek().kind in (",", ")", ":", "=", ";", "in"):
        name = cursor.identifier()
        if cursor.kind == ":":
            _skip_type_after_name(cursor, name)
        else:
            cursor.report(problems.MISSING_TYPE, name, name=name.text)
        return unknown_type(name.start), name
    declared = parse_type(cursor)
    name = cursor.identifier()
    skip_misplaced_type(cursor, declared, name)
    return declared, name


def skip_misplaced_type(cursor: Cursor, declared: tree.TypeName, name: tree.Identifier) -> None:
    """Read on past the end of `int x[]` or `let x: int`."""
    if cursor.kind == "[" and cursor.peek().kind == "]":
        advice = f"Put them on the type: `{declared.name.text}[] {name.text}`."
        cursor.foreign(cursor.advance(), "brackets after a name", advice)
        cursor.advance()
        declared.dimensions += 1
    elif cursor.kind == "[" and cursor.peek(2).kind == "]":
        advice = f"Write `{declared.name.text}[] {name.text} = [];`, and add to it with `push`."
        cursor.foreign(cursor.token, "arrays of a fixed size", advice)
        cursor.lose_track()
        declared.dimensions += 1
    elif cursor.kind == ":" and cursor.peek(2).kind in ("=", "[", ";", "<"):
        _skip_type_after_name(cursor, name)
        declared.name.text = ""


def _skip_type_after_name(cursor: Cursor, name: tree.Identifier) -> None:
    colon, word = cursor.advance(), cursor.token.text
    meant = habits.TYPES.get(word, word) + "[]" * (cursor.peek().kind == "[")
    cursor.foreign(colon, "types after a name", f"Put the type first: `{meant} {name.text}`.")
    parse_type(cursor, in_expression=True)
    if cursor.kind == "<":
        cursor.lose_track()


def past_type(cursor: Cursor, *, is_top_level: bool = False) -> int:
    """How many tokens ahead the name is, if a type and a name start here; else 0."""
    is_keyword = cursor.kind in tokens.TYPE_KEYWORDS
    if not is_keyword and cursor.kind != tokens.NAME:
        return 0
    second = cursor.peek().kind
    if second in _NEVER_IN_A_TYPE and not is_keyword:
        return 0
    if second == tokens.NAME:
        return 1
    ahead = 3 if second == "." and cursor.peek(2).kind == tokens.NAME else 1
    is_generic = bool(past := past_generic(cursor, ahead))
    if not past and cursor.at_word(tokens.MAP) and second == "<":
        return int(
            cursor.peek(2).kind in tokens.TYPE_KEYWORDS
        )  # Reading it will show what is wrong.
    ahead = past or ahead
    has_question_mark = has_brackets = False
    while True:
        if cursor.peek(ahead).kind == "?":
            ahead += 1
            has_question_mark = True
        if cursor.peek(ahead).kind != "[" or cursor.peek(ahead + 1).kind != "]":
            break
        ahead += 2
        has_brackets = True
    if is_keyword:
        return 0 if second in ("(", ".") else ahead
    name, follower = cursor.peek(ahead).kind, cursor.peek(ahead + 1).kind
    if name != tokens.NAME:
        is_reserved_name = name in tokens.KEYWORDS and follower == "="
        return ahead if is_reserved_name or (name == "main" and follower == "(") else 0
    # Among statements, `ready ? go() : stop();` starts just as `Node? find()` does.
    is_certain = has_brackets or is_generic or follower == "=" or is_top_level
    return ahead if is_certain or not has_question_mark else 0


def past_generic(cursor: Cursor, ahead: int) -> int:
    """How far ahead `<string, int>` ends, if that starts `ahead` tokens on as part of a type."""
    if cursor.peek(ahead).kind != "<":
        return 0
    depth = 0
    for index in range(ahead, ahead + _LONGEST_GENERIC):
        kind = cursor.peek(index).kind
        if kind not in TYPE_PARTS or (kind == "?" and cursor.peek(index + 1).kind == tokens.NAME):
            return 0
        if kind not in _IN_A_GENERIC:
            depth += 1 if kind == "<" else -len(kind)
        if depth == 0:
            follower = cursor.peek(index + 1).kind
            return index + 1 if follower in (tokens.NAME, "[", "?", "...") else 0
    return 0


def _accept_question_mark(cursor: Cursor, in_expression: bool) -> bool:
    # In `j as boolean ? a : b` the mark belongs to the conditional.
    if cursor.kind != "?":
        return False
    ahead = 1
    while (cursor.peek(ahead).kind, cursor.peek(ahead + 1).kind) == ("[", "]"):
        ahead += 2
    follower = cursor.peek(ahead).kind
    is_mark = follower not in OPERAND_STARTS if ahead == 1 else follower in _AFTER_A_CAST
    return (is_mark or not in_expression) and cursor.accept("?")
