"""Parsing expressions, by precedence climbing."""

from nox.syntax import habits, problems, tokens, tree
from nox.syntax.parser.cursor import Cursor
from nox.syntax.parser.lambdas import arrow_ahead, is_at_number_key, parse_lambda
from nox.syntax.parser.numbers import parse_number
from nox.syntax.parser.types import OPERAND_STARTS, parse_type
from nox.syntax.source import Span

_LOOSEST_FIRST = (
    ("??",),
    ("||",),
    ("&&",),
    ("|",),
    ("^",),
    ("&",),
    ("==", "!="),
    ("<", "<=", ">", ">="),
    ("<<", ">>", ">>>"),
    ("+", "-"),
    ("*", "/", "%"),
    ("as",),
)
PRECEDENCE = {
    operator: level for level, group in enumerate(_LOOSEST_FIRST, 1) for operator in group
}
_ENDINGS = frozenset({";", ")", ",", "]"})  # The usual ones, after which no habit is looked for.
_POSTFIX_STARTS = frozenset({".", "?.", "[", "++", "--"})
_AFTER_NAME = frozenset({".", "[", "(", ")", ";", ",", "==", "!=", "+", tokens.HOLE_CLOSE})
_SCALAR_TYPES = frozenset({"int", "double", "boolean", "string"})
_CONSTANTS = {"true": True, "false": False, "null": None}


def parse_expression(cursor: Cursor) -> tree.Expression:
    expression = _binary(cursor, 1)
    if cursor.kind in _ENDINGS:
        return expression
    arms = []
    while cursor.accept("?"):
        value = parse_nested(cursor)
        arms.append((expression, value))
        expression = _binary(cursor, 1) if cursor.expect(":") else _invalid(cursor)
    if arms:
        return tree.Conditional(arms[0][0].start, expression.end, arms, expression)
    return tree.Invalid(expression.start, expression.end) if _is_cut_short(cursor) else expression


def _is_cut_short(cursor: Cursor) -> bool:
    """Whether the expression just read is only a part of something that has been reported."""
    return cursor.kind in (tokens.INVALID, "=>", "->")


def parse_nested(cursor: Cursor) -> tree.Expression:
    cursor.descend()
    expression = parse_expression(cursor)
    cursor.ascend()
    return expression


def _binary(cursor: Cursor, loosest: int) -> tree.Expression:
    left = _unary(cursor)
    while True:
        operator = cursor.kind
        if operator in _ENDINGS:
            return left
        if operator not in PRECEDENCE:
            operator = _synonym(cursor) if cursor.token.text in habits.SYNONYMS else ""
        level = PRECEDENCE.get(operator, 0)
        if level < loosest:
            return left
        token = cursor.advance()
        if token.kind != operator:
            operator = _report_synonym(cursor, operator)
        if operator == "as":
            target = parse_type(cursor, in_expression=True)
            left = tree.Cast(left.start, target.end, left, token.start, target)
        else:
            right = _binary(cursor, level + 1)
            left = tree.Binary(left.start, right.end, left, token.start, operator, right)


def _synonym(cursor: Cursor) -> str:
    """The operator meant by `===` or `and`. A word that starts a line is an ordinary name."""
    is_word = cursor.kind == tokens.NAME and not cursor.starts_line()
    return habits.SYNONYMS.get(cursor.token.text if is_word else cursor.kind, "")


def _report_synonym(cursor: Cursor, meant: str) -> str:
    start, written = cursor.previous.start, cursor.previous.text
    if written == "is" and cursor.at_word("not"):
        written, meant = f"is {cursor.advance().text}", "!="
    where, advice = Span(start, cursor.previous.end), f"Write `{meant}`."
    cursor.report(problems.FOREIGN_OPERATOR, where, fix=meant, operator=written, advice=advice)
    return meant


def _unary(cursor: Cursor) -> tree.Expression:
    kind = cursor.kind
    if kind not in ("-", "!", "~"):
        operand = _primary(cursor)
        return _postfix(cursor, operand) if cursor.kind in _POSTFIX_STARTS else operand
    is_before_number = kind == "-" and cursor.peek().kind == tokens.NUMBER
    if is_before_number and cursor.peek(2).kind not in _POSTFIX_STARTS:
        return parse_number(cursor)
    start = cursor.advance().start
    operand = _nested_unary(cursor)
    return tree.Unary(start, operand.end, kind, operand)


def _nested_unary(cursor: Cursor) -> tree.Expression:
    cursor.descend()
    operand = _unary(cursor)
    cursor.ascend()
    return operand


def _postfix(cursor: Cursor, head: tree.Expression) -> tree.Expression:
    start, has_null_test = head.start, False
    while cursor.kind in _POSTFIX_STARTS:
        opener, token = cursor.index, cursor.advance()
        if token.kind == "?.":
            head, has_null_test = tree.NullTest(start, head.end, head, token.start), True
            if cursor.kind == "[":
                opener, token = cursor.index, cursor.advance()
        if token.kind in (".", "?."):
            name = _member_name(cursor)
            if cursor.kind == "(":
                arguments = cursor.separated(_argument, ")")
                end = cursor.previous.end
                head = tree.MethodCall(start, end, head, token.start, name, arguments)
            else:
                head = tree.Member(start, name.end, head, token.start, name)
        elif token.kind == "[":
            index = parse_nested(cursor)
            cursor.close(opener, "]")
            head = tree.Index(start, cursor.previous.end, head, token.start, index)
        else:
            head, has_null_test = _rejoined(head) if has_null_test else head, False
            head = tree.Increment(start, token.end, head, token.start, token.kind)
    return _rejoined(head) if has_null_test else head


def _rejoined(head: tree.Expression) -> tree.Expression:
    return tree.Rejoin(head.start, head.end, head, head.start)


def _member_name(cursor: Cursor) -> tree.Identifier:
    # After an unfinished `point.`, a keyword on the next line starts the next statement.
    is_next_statement = (
        cursor.kind != tokens.NAME
        and cursor.starts_line()
        and cursor.peek().kind in OPERAND_STARTS - {"(", "["}
    )
    return cursor.identifier("a field or a method", may_be_reserved=not is_next_statement)


def _argument(cursor: Cursor) -> tree.Expression:
    if (
        cursor.kind == tokens.NAME
        and cursor.peek().kind in ("=", ":")
        and cursor.peek(2).kind != ":"
    ):
        cursor.foreign(cursor.advance(), "named arguments", "Pass the values in order.")
        cursor.advance()
    elif cursor.kind in _SCALAR_TYPES and cursor.previous.kind == cursor.peek().kind == ",":
        token = cursor.advance()  # As in `j.getArray("sizes", int, [])`.
        return tree.Name(token.start, token.end, token.text)
    return parse_lambda(cursor) if arrow_ahead(cursor) == "->" else parse_expression(cursor)


def _primary(cursor: Cursor) -> tree.Expression:
    token, kind = cursor.token, cursor.kind
    if kind == tokens.NAME:
        return _name_or_call(cursor)
    if kind == "(" and arrow_ahead(cursor) == "=>":
        return parse_lambda(cursor)
    if kind == tokens.NUMBER:
        return parse_number(cursor)
    if kind == tokens.STRING or kind in _CONSTANTS:
        cursor.advance()
        return tree.Literal(token.start, token.end, _CONSTANTS.get(kind, token.text))
    if kind == tokens.TEMPLATE_OPEN:
        return _template(cursor)
    if kind == "(":
        return _group(cursor)
    if kind == "[":
        elements = cursor.separated(parse_expression, "]")
        return tree.ArrayLiteral(token.start, cursor.previous.end, elements)
    if kind == "{":
        entries = cursor.separated(_entry, "}")
        if cursor.is_lost:
            return tree.Invalid(token.start, cursor.previous.end)
        return tree.ObjectLiteral(token.start, cursor.previous.end, entries)
    return _no_operand(cursor)


def _name_or_call(cursor: Cursor) -> tree.Expression:
    token, follower = cursor.token, cursor.peek()
    if follower.kind == "=>":
        return parse_lambda(cursor)
    if follower.kind in (tokens.NAME, tokens.STRING) or follower.kind in tokens.TYPE_KEYWORDS:
        foreign = _foreign_prefix(cursor)
        if foreign is not None:
            return foreign
    cursor.advance()
    if cursor.kind != "(":
        return tree.Name(token.start, token.end, token.text)
    name = tree.Identifier(token.start, token.end, token.text)
    arguments = cursor.separated(_argument, ")")
    return tree.Call(token.start, cursor.previous.end, name, arguments)


def _template(cursor: Cursor) -> tree.Expression:
    start = cursor.advance().start
    parts: list[tree.Expression] = []
    while cursor.kind in (tokens.TEMPLATE_TEXT, tokens.HOLE_OPEN):
        opener, token = cursor.index, cursor.advance()
        if token.kind == tokens.TEMPLATE_TEXT:
            parts.append(tree.Literal(token.start, token.end, token.text))
        else:
            parts.append(parse_nested(cursor))
            cursor.close(opener, tokens.HOLE_CLOSE, "`}`")
    cursor.expect(tokens.TEMPLATE_CLOSE, "the template's closing backtick")
    return tree.Template(start, cursor.previous.end, parts)


def _group(cursor: Cursor) -> tree.Expression:
    opener, start = cursor.index, cursor.advance().start
    if cursor.kind in tokens.TYPE_KEYWORDS and cursor.peek().kind == ")":
        cursor.advance()
        advice = "Write `x.toInt()` or `x.toDouble()` for a number, and `j as int` for json."
        cursor.foreign(Span(start, cursor.advance().end), "casts in parentheses", advice)
        return tree.Invalid(start, _nested_unary(cursor).end)
    inner = parse_nested(cursor)
    cursor.close(opener, ")")
    return tree.Group(start, cursor.previous.end, inner)


def _entry(cursor: Cursor) -> tree.Entry:
    if cursor.kind == tokens.STRING:
        token = cursor.advance()
        key = tree.Identifier(token.start, token.end, token.text)
    elif is_at_number_key(cursor, 0):
        number = parse_number(cursor)
        key = tree.Identifier(number.start, number.end, str(getattr(number, "value", "")))
    else:
        key = cursor.identifier("a key", may_be_reserved=True)
    value = parse_expression(cursor) if cursor.expect(":") else _invalid(cursor)
    return tree.Entry(key.start, value.end, key, value)


def _foreign_prefix(cursor: Cursor) -> tree.Expression | None:
    """Read `new T(…)`, `not x` or `f"…"`, if that is what the name here starts."""
    token = cursor.token
    if cursor.starts_line(1):
        return None
    if token.text == "new":
        cursor.foreign(token, "`new`", habits.NEW_ADVICE)
        cursor.lose_track()
        cursor.advance()
    elif token.text in habits.PREFIXES:
        cursor.foreign(cursor.advance(), f"`{token.text}`", habits.PREFIXES[token.text])
        _nested_unary(cursor)
    elif token.text == "f" and cursor.peek().kind == tokens.STRING:
        cursor.foreign(cursor.advance(), "f-strings", "Write a template: `total: ${total}`.")
        cursor.advance()
    else:
        return None
    return tree.Invalid(token.start, cursor.previous.end)


def _no_operand(cursor: Cursor) -> tree.Expression:
    token = cursor.token
    if token.kind in ("++", "--", "+") and cursor.peek().kind in (tokens.NAME, tokens.NUMBER):
        advice = "Leave it out." if token.kind == "+" else f"Write it after: `i{token.kind}`."
        cursor.foreign(cursor.advance(), f"`{token.kind}` before an operand", advice)
        return _nested_unary(cursor)
    if token.kind in tokens.TYPE_KEYWORDS and cursor.peek().kind == "(":
        advice = "Use a method: `text.toInt()`, `number.toDouble()`, `value.toString()`."
        cursor.foreign(cursor.advance(), f"`{token.kind}(…)` conversion", advice)
        cursor.separated(_argument, ")")
        return tree.Invalid(token.start, cursor.previous.end)
    if token.kind in ("type", "main", "json") and cursor.peek().kind in _AFTER_NAME:
        _report_word_as_name(cursor)
        cursor.advance()
        cursor.lose_track()
    cursor.expected("a value")
    return _invalid(cursor)


def _report_word_as_name(cursor: Cursor) -> None:
    if cursor.kind == "main" and cursor.peek().kind == "(":
        cursor.report(problems.MAIN_CALLED, cursor.token)
    elif cursor.kind == "json" and cursor.peek(2).text in ("loads", "dumps", "parse", "stringify"):
        advice = "Write `Json.parse(text)` or `Json.stringify(value)`."
        cursor.foreign(cursor.token, "namespace `json`", advice)
    else:
        cursor.reserved_word()


def _invalid(cursor: Cursor) -> tree.Expression:
    return tree.Invalid(cursor.previous.end, cursor.previous.end)
