"""Parsing blocks and statements."""

from collections.abc import Callable

from nox.syntax import habits, problems, tokens, tree
from nox.syntax.parser.cursor import Cursor
from nox.syntax.parser.expressions import parse_expression
from nox.syntax.parser.types import (
    parse_type,
    parse_typed_name,
    past_type,
    skip_misplaced_type,
    unknown_type,
)
from nox.syntax.tokens import Token

_ASSIGNMENTS = frozenset({"=", "+=", "-=", "*=", "/=", "%="})

_SEQUELS = {"if": "else", "try": "catch", "catch": "catch"}


def parse_block(cursor: Cursor) -> tree.Block:
    cursor.advance()
    return _rest_of_block(cursor, "}")


def _rest_of_block(cursor: Cursor, sequel: str) -> tree.Block:
    """A `sequel` such as `else` also ends the block, which has then lost its `}`."""
    opener, start = cursor.index - 1, cursor.previous.start
    cursor.is_lost = False
    cursor.descend()
    statements = []
    while cursor.kind not in ("}", sequel, tokens.END) and not cursor.reporter.is_full:
        if at_top_level_only(cursor):
            if cursor.column() == 1:
                break  # The block's `}` is what is missing.
            _skip_nested_declaration(cursor)
            continue
        started_at = cursor.index
        statements.append(parse_statement(cursor))
        if cursor.is_lost or cursor.index == started_at:
            cursor.recover(started_at)
    cursor.ascend()
    if not cursor.accept("}"):
        if cursor.previous.kind != tokens.INVALID:
            cursor.unclosed_brace(opener)
        cursor.mistakes += 1
    return tree.Block(start, cursor.previous.end, statements)


def parse_body(cursor: Cursor, keyword: Token) -> tree.Block:
    """The block that `keyword` needs, reading on past a body written without braces."""
    if cursor.kind == ";" and cursor.peek().kind == "{":
        cursor.report(problems.STRAY_SEMICOLON, cursor.advance(), fix="")
    if cursor.accept("{") or cursor.assume_opening_brace():
        return _rest_of_block(cursor, _SEQUELS.get(keyword.kind, "}"))
    start = cursor.token.start
    statements = []
    if cursor.is_lost or cursor.kind in ("}", tokens.END):
        cursor.expected("`{`")
    else:
        cursor.report(problems.MISSING_BRACES, cursor.token, keyword=keyword.text)
        if cursor.kind != ":" and not cursor.accept(";"):
            cursor.descend()
            statements.append(parse_statement(cursor))
            cursor.ascend()
    if cursor.kind == ":":
        cursor.skip_indented(cursor.indentation(keyword))
    return tree.Block(start, max(start, cursor.previous.end), statements)


def at_top_level_only(cursor: Cursor) -> bool:
    """Whether a function, a type, an import or a header starts here."""
    kind = cursor.kind
    if kind in ("import", tokens.HEADER):
        return True
    if kind in tokens.STATEMENT_KEYWORDS:
        return False
    if kind == "type":
        return cursor.peek().kind == tokens.NAME
    if kind == "main":
        return cursor.peek().kind == "(" and not at_call_of_main(cursor)
    ahead = past_type(cursor)
    if not ahead or cursor.peek(ahead + 1).kind != "(" or cursor.starts_line(ahead):
        return False
    return not cursor.at_word("new", *habits.PREFIXES, *habits.STATEMENTS)


def at_call_of_main(cursor: Cursor) -> bool:
    return cursor.kind == "main" and [cursor.peek(n).kind for n in (1, 2, 3)] == ["(", ")", ";"]


def _skip_nested_declaration(cursor: Cursor) -> None:
    names = {"type": "A type", "import": "An import", tokens.HEADER: "A header"}
    cursor.report(problems.MISPLACED, cursor.token, what=names.get(cursor.kind, "A function"))
    cursor.skip_construct()


def parse_statement(cursor: Cursor) -> tree.Statement:
    if cursor.kind in _BY_FIRST_TOKEN:
        return _BY_FIRST_TOKEN[cursor.kind](cursor)
    if cursor.token.text in habits.STATEMENTS and _opens_construct(cursor):
        token = cursor.token
        cursor.foreign(token, f"`{token.text}`", habits.STATEMENTS[token.text])
        cursor.skip_construct()
        if token.text == "do" and cursor.kind == "while":
            cursor.skip_construct()
        return tree.Block(token.start, cursor.previous.end, [])
    statement = _simple(cursor)
    cursor.end_statement()
    statement.end = max(statement.end, cursor.previous.end)
    return statement


def _opens_construct(cursor: Cursor) -> bool:
    """Whether the name here is used as a keyword: `switch (x) {` is, `switch(x);` is not."""
    if cursor.kind != tokens.NAME or cursor.declares_type(cursor.token.text):
        return False
    if cursor.peek().kind != "(":
        return cursor.peek().kind in ("{", "}", ":", tokens.NAME, tokens.END)
    ahead = depth = 1
    while depth and cursor.peek(ahead).kind not in (";", tokens.END):
        ahead += 1
        depth += (cursor.peek(ahead).kind == "(") - (cursor.peek(ahead).kind == ")")
    return cursor.peek(ahead + 1).kind == "{"


def skip_modifiers(cursor: Cursor) -> None:
    """Read on past `public static`, `final` and their like."""
    is_first = True
    while cursor.kind == tokens.NAME and cursor.token.text in habits.MODIFIERS:
        follower = cursor.peek().kind
        if follower not in (tokens.NAME, "main", "type") and follower not in tokens.TYPE_KEYWORDS:
            return
        if cursor.peek(2).kind in ("=", ":") or cursor.declares_type(cursor.token.text):
            return
        token = cursor.advance()
        if is_first:
            cursor.foreign(token, f"`{token.text}`", "Leave it out.", fix="")
        is_first = False


def _simple(cursor: Cursor) -> tree.Statement:
    """A declaration, an assignment or an expression, without its semicolon."""
    skip_modifiers(cursor)
    ahead = past_type(cursor)
    # A name alone on its line has lost its semicolon; it is no type for the next line's name.
    if ahead and (cursor.kind != tokens.NAME or _reads_as_declaration(cursor, ahead)):
        return finish_declaration(cursor, parse_type(cursor), cursor.identifier())
    target = parse_expression(cursor)
    if cursor.kind not in _ASSIGNMENTS:
        return tree.Evaluation(target.start, target.end, target)
    operator = cursor.advance().kind
    value = parse_expression(cursor)
    return tree.Assignment(target.start, value.end, target, operator, value)


def _reads_as_declaration(cursor: Cursor, ahead: int) -> bool:
    if cursor.peek(ahead + 1).kind == "=":
        return True
    return not cursor.starts_line(ahead) and not cursor.at_word("new", *habits.PREFIXES)


def finish_declaration(
    cursor: Cursor, declared: tree.TypeName, name: tree.Identifier
) -> tree.Declaration:
    """What follows a variable's type and name, without the semicolon."""
    skip_misplaced_type(cursor, declared, name)
    value: tree.Expression = tree.Invalid(name.end, name.end)
    if cursor.kind in (";", ","):
        typed = cursor.file.source.text[declared.start : declared.end]
        if typed in habits.VARIABLE_WORDS:
            typed, declared.name.text = "int", ""
        cursor.report(problems.MISSING_INITIALISER, name, name=name.text, type=typed)
    elif cursor.expect("="):
        value = parse_expression(cursor)
    if cursor.kind == "," and cursor.peek().kind == tokens.NAME:
        advice = "Declare each variable in a statement of its own."
        cursor.foreign(cursor.token, "lists of declarations", advice)
        cursor.lose_track()
    return tree.Declaration(declared.start, value.end, declared, name, value)


def _condition(cursor: Cursor) -> tree.Expression:
    opener = cursor.index
    has_parentheses = cursor.expect("(", "the condition in `(` and `)`")
    condition = parse_expression(cursor)
    if cursor.kind == "=":
        advice = "To compare, write `==`."
        cursor.foreign(cursor.advance(), "assignment inside a condition", advice, fix="==")
        condition = tree.Invalid(condition.start, parse_expression(cursor).end)
    if has_parentheses:
        cursor.close(opener, ")")
    return condition


def _if(cursor: Cursor) -> tree.Statement:
    start = cursor.token.start
    branches = []
    otherwise = None
    while True:
        keyword = cursor.advance()
        branches.append((_condition(cursor), parse_body(cursor, keyword)))
        if cursor.at_word("elif", "elsif", "elseif") and _opens_construct(cursor):
            cursor.foreign(cursor.token, f"`{cursor.token.text}`", "Write `else if`.", "else if")
        elif not cursor.accept("else"):
            break
        elif cursor.kind != "if":
            otherwise = parse_body(cursor, cursor.previous)
            break
    return tree.If(start, cursor.previous.end, branches, otherwise)


def _while(cursor: Cursor) -> tree.Statement:
    keyword = cursor.advance()
    condition = _condition(cursor)
    body = parse_body(cursor, keyword)
    return tree.While(keyword.start, body.end, condition, body)


def _for(cursor: Cursor) -> tree.Statement:
    if ahead := _foreign_loop_variable(cursor):
        return _foreign_foreach(cursor, ahead)
    keyword = cursor.advance()
    opener = cursor.index
    cursor.expect("(")
    initialiser = None if cursor.kind == ";" else _simple(cursor)
    cursor.expect(";")
    condition = None if cursor.kind == ";" else parse_expression(cursor)
    cursor.expect(";")
    update = None if cursor.kind == ")" else _simple(cursor)
    if isinstance(update, tree.Declaration):
        cursor.report(problems.EXPECTED, update, wanted="an update", found="a declaration")
    cursor.close(opener, ")")
    body = parse_body(cursor, keyword)
    return tree.For(keyword.start, body.end, initialiser, condition, update, body)


def _foreign_loop_variable(cursor: Cursor) -> int:
    """How far ahead `x` is in `for (x of y)`, `for (int x : y)` or `for x in y`; else 0."""
    for ahead in range(1, 8):
        token, follower = cursor.peek(ahead), cursor.peek(ahead + 1)
        if token.kind in ("=", ";", "?"):
            break
        if token.kind == tokens.NAME and follower.text in ("of", "in", ":"):
            return 0 if cursor.peek(ahead + 2).kind == "=" else ahead
    return 0


def _foreign_foreach(cursor: Cursor, ahead: int) -> tree.Statement:
    keyword, joiner = cursor.token, cursor.peek(ahead + 1).text
    first = cursor.peek(ahead + 2)
    is_counting = first.text == "range" or first.kind == tokens.NUMBER
    advice = habits.COUNTING_ADVICE if is_counting else habits.FOREACH_ADVICE
    cursor.foreign(keyword, f"`for (… {joiner} …)`", advice)
    for _ in range(ahead):
        cursor.advance()
    name = cursor.identifier()
    cursor.advance()
    cursor.lose_track()
    iterable = parse_expression(cursor)
    while cursor.kind not in ("{", "}", ":", ";", tokens.END) and not cursor.starts_line():
        if cursor.advance().kind == ")":
            break
    body = parse_body(cursor, keyword)
    unknown = tree.Invalid(iterable.start, iterable.end)
    return tree.Foreach(keyword.start, body.end, unknown_type(name.start), name, unknown, body)


def _foreach(cursor: Cursor) -> tree.Statement:
    keyword = cursor.advance()
    opener = cursor.index
    cursor.expect("(")
    declared, name = parse_typed_name(cursor)
    if not cursor.expect("in") and cursor.token.text in ("of", ":"):
        cursor.advance()
    iterable = parse_expression(cursor)
    cursor.close(opener, ")")
    body = parse_body(cursor, keyword)
    return tree.Foreach(keyword.start, body.end, declared, name, iterable, body)


def _try(cursor: Cursor) -> tree.Statement:
    keyword = cursor.advance()
    body = parse_body(cursor, keyword)
    catches = []
    while cursor.kind == "catch":
        catches.append(_catch(cursor))
    if not catches and not cursor.at_word("except", "finally"):
        cursor.report(problems.MISSING_CATCH, keyword)
    return tree.Try(keyword.start, cursor.previous.end, body, catches)


def _catch(cursor: Cursor) -> tree.Catch:
    keyword = cursor.advance()
    opener = cursor.index
    has_parentheses = cursor.expect("(", "a name for the message, as in `catch (e)`")
    error_type, name = None, cursor.identifier()
    if cursor.kind == tokens.NAME:
        error_type, name = name, cursor.identifier()
    if has_parentheses:
        cursor.close(opener, ")")
    body = parse_body(cursor, keyword)
    return tree.Catch(keyword.start, body.end, error_type, name, body)


def _return(cursor: Cursor) -> tree.Statement:
    start = cursor.advance().start
    value = None if cursor.kind in (";", "}") else parse_expression(cursor)
    cursor.end_statement()
    return tree.Return(start, cursor.previous.end, value)


def _yield_or_throw(cursor: Cursor) -> tree.Statement:
    keyword = cursor.advance()
    if keyword.kind == "throw" and cursor.at_word("new") and cursor.peek().kind == tokens.NAME:
        cursor.foreign(cursor.token, "error objects", 'Throw the message itself: `throw "text";`.')
        cursor.lose_track()
    value = parse_expression(cursor)
    cursor.end_statement()
    node = tree.Yield if keyword.kind == "yield" else tree.Throw
    return node(keyword.start, cursor.previous.end, value)


def _break_or_continue(cursor: Cursor) -> tree.Statement:
    keyword = cursor.advance()
    cursor.end_statement()
    node = tree.Break if keyword.kind == "break" else tree.Continue
    return node(keyword.start, cursor.previous.end)


def _no_statement(cursor: Cursor) -> tree.Statement:
    token = cursor.token
    if token.kind == ";":
        cursor.report(problems.STRAY_SEMICOLON, cursor.advance(), fix="")
    else:
        owner = "an `if`" if token.kind == "else" else "a `try`"
        hint, found = f"It must come right after the `}}` of {owner}.", f"`{token.text}`"
        cursor.report(problems.EXPECTED, token, hint=hint, wanted="a statement", found=found)
        cursor.skip_construct()
    return tree.Block(token.start, token.end, [])


_BY_FIRST_TOKEN: dict[str, Callable[[Cursor], tree.Statement]] = {
    "{": parse_block,
    "if": _if,
    "while": _while,
    "for": _for,
    "foreach": _foreach,
    "try": _try,
    "return": _return,
    "yield": _yield_or_throw,
    "throw": _yield_or_throw,
    "break": _break_or_continue,
    "continue": _break_or_continue,
    ";": _no_statement,
    "else": _no_statement,
    "catch": _no_statement,
}
