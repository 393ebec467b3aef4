"""Parsing the top level of a file: headers, imports, types, globals and functions."""

from nox.syntax import habits, problems, tokens, tree
from nox.syntax.parser.cursor import Cursor
from nox.syntax.parser.expressions import parse_expression
from nox.syntax.parser.statements import (
    at_call_of_main,
    finish_declaration,
    parse_body,
    skip_modifiers,
)
from nox.syntax.parser.types import (
    parse_type,
    parse_typed_name,
    past_generic,
    past_type,
    unknown_type,
)

_HEADER_PREFIX = "@tool:"
_TYPE_PARTS = tokens.TYPE_KEYWORDS | {tokens.NAME, ".", "[", "]", "?"}


def parse_declarations(cursor: Cursor) -> None:
    has_stray_text = False
    while cursor.kind != tokens.END and not cursor.reporter.is_full:
        started_at = cursor.index
        if parse_declaration(cursor):
            if cursor.is_lost:
                cursor.recover(started_at)
            continue
        # A script written as loose statements has one mistake, not one on each line.
        if not has_stray_text:
            _report_stray_text(cursor)
        has_stray_text = True
        cursor.skip_construct()


def _report_stray_text(cursor: Cursor) -> None:
    if cursor.kind == tokens.NAME or cursor.kind in tokens.STATEMENT_KEYWORDS:
        is_left_over = bool(cursor.file.functions) and cursor.column() > 1
        hint = "A `}` above may end the function too early." if is_left_over else None
        cursor.report(problems.STATEMENT_OUTSIDE_FUNCTION, cursor.token, hint=hint)
    elif cursor.kind == "}":
        hint = "It has no `{` to close, so remove it."
        cursor.report(
            problems.EXPECTED, cursor.token, hint=hint, wanted="a declaration", found="`}`"
        )
    elif cursor.kind != tokens.INVALID:
        found = f"`{cursor.file.source.text[cursor.token.start : cursor.token.end]}`"
        cursor.report(problems.EXPECTED, cursor.token, wanted="a declaration", found=found)


def parse_declaration(cursor: Cursor) -> bool:
    """Read one declaration into the file, if one starts here."""
    skip_modifiers(cursor)
    start = cursor.token.start
    if cursor.kind == tokens.HEADER:
        _header(cursor)
    elif cursor.kind == "import":
        _import(cursor)
    elif cursor.kind == "type":
        _struct(cursor)
    elif cursor.kind == ";":
        cursor.report(problems.STRAY_SEMICOLON, cursor.advance(), fix="")
    elif at_call_of_main(cursor):
        cursor.report(problems.MAIN_CALLED, cursor.token)
        cursor.skip_construct()
    elif cursor.kind == "main":
        _function(cursor, start, None, cursor.identifier(may_be_reserved=True))
    elif _at_foreign_word(cursor, habits.TYPE_WORDS):
        advice = habits.ENUM_ADVICE if cursor.at_word("enum") else habits.TYPE_ADVICE
        cursor.foreign(cursor.token, f"`{cursor.token.text}`", advice)
        cursor.skip_construct()
    elif _at_foreign_word(cursor, habits.FUNCTION_WORDS):
        _foreign_function(cursor)
    elif _at_foreign_word(cursor, habits.IMPORT_WORDS):
        advice = "Leave this line out." if cursor.at_word("package") else habits.IMPORT_ADVICE
        cursor.foreign(cursor.token, f"`{cursor.token.text}`", advice)
        cursor.skip_construct()
    elif past_type(cursor, is_top_level=True):
        _function_or_global(cursor)
    elif _at_function_without_type(cursor):
        name = cursor.identifier()
        cursor.foreign(name, "functions without a return type", habits.FUNCTION_ADVICE)
        _function(cursor, start, unknown_type(start), name)
    else:
        return False
    return True


def _at_foreign_word(cursor: Cursor, words: frozenset[str]) -> bool:
    if not cursor.at_word(*words) or cursor.peek().kind not in (tokens.NAME, "main"):
        return False
    return not cursor.declares_type(cursor.token.text)


def _at_function_without_type(cursor: Cursor) -> bool:
    if cursor.kind != tokens.NAME or cursor.peek().kind != "(":
        return False
    ahead = 2
    while cursor.peek(ahead).kind not in (")", "(", ";", tokens.END):
        ahead += 1
    return cursor.peek(ahead).kind == ")" and cursor.peek(ahead + 1).kind == "{"


def _header(cursor: Cursor) -> None:
    file, token = cursor.file, cursor.advance()
    key = token.text.removeprefix(_HEADER_PREFIX)
    if key == token.text or not key or key.endswith(":"):
        wanted = 'a header such as `@tool:name "my_tool"`'
        cursor.report(problems.EXPECTED, token, wanted=wanted, found=f"`{token.text}`")
        cursor.lose_track()
    elif file.imports or file.structs or file.globals or file.functions:
        cursor.report(problems.MISPLACED, token, what="A header")
    if cursor.expect(tokens.STRING, "the header's text in double quotes"):
        file.headers.append(
            tree.Header(token.start, cursor.previous.end, key, cursor.previous.text)
        )


def _import(cursor: Cursor) -> None:
    file, keyword = cursor.file, cursor.token
    if cursor.peek().kind != tokens.STRING:
        cursor.foreign(keyword, "imports of this form", habits.IMPORT_ADVICE)
        cursor.lose_track()
        return
    if file.structs or file.globals or file.functions:
        cursor.report(problems.MISPLACED, keyword, what="An import")
    cursor.advance()
    token = cursor.advance()
    if cursor.expect("as"):
        name = cursor.identifier()
        cursor.end_statement()
        path = tree.Identifier(token.start, token.end, token.text)
        file.imports.append(tree.Import(keyword.start, cursor.previous.end, path, name))


def _struct(cursor: Cursor) -> None:
    mistakes = cursor.mistakes
    start = cursor.advance().start
    name = cursor.identifier("the type's name")
    opener = cursor.index
    fields = []
    if (past_type(cursor) and cursor.assume_opening_brace()) or cursor.expect("{"):
        while cursor.kind not in ("}", tokens.END) and not cursor.reporter.is_full:
            if _at_next_declaration(cursor):
                break
            started_at = cursor.index
            if cursor.peek(past_type(cursor) + 1).kind == "(":
                cursor.foreign(cursor.token, "functions inside a type", habits.METHOD_ADVICE)
                cursor.skip_construct()
            else:
                fields.append(_field(cursor))
            if cursor.is_lost:
                cursor.recover(started_at)
        if not cursor.accept("}"):
            cursor.unclosed_brace(opener)
    is_broken = cursor.mistakes > mistakes
    cursor.file.structs.append(tree.Struct(start, cursor.previous.end, name, fields, is_broken))


def _at_next_declaration(cursor: Cursor) -> bool:
    ahead = past_type(cursor)
    is_function = ahead > 0 and cursor.peek(ahead + 1).kind == "("
    return (is_function or cursor.kind in ("type", "main")) and cursor.column() == 1


def _field(cursor: Cursor) -> tree.Field:
    if cursor.peek().kind in (":", ";", ","):
        declared, name = parse_typed_name(cursor)
        if cursor.kind in (",", ";"):  # The advice shows the whole field.
            cursor.advance()
        return tree.Field(declared.start, cursor.previous.end, declared, name)
    declared = parse_type(cursor)
    name = cursor.identifier("the field's name", may_be_reserved=True)
    default = parse_expression(cursor) if cursor.accept("=") else None
    if cursor.kind == "," and cursor.peek(2).kind in (",", ";"):
        cursor.foreign(cursor.token, "lists of fields", "Give each its own type: `int a; int b;`.")
        cursor.lose_track()
    elif cursor.kind == ",":
        cursor.foreign(cursor.advance(), "commas between fields", "End each with `;`.", fix=";")
    else:
        cursor.end_statement()
    return tree.Field(declared.start, cursor.previous.end, declared, name, default)


def _function_or_global(cursor: Cursor) -> None:
    declared = parse_type(cursor)
    if cursor.kind == "main" and cursor.peek().kind == "(":
        cursor.report(problems.MAIN_WITH_TYPE, declared, fix="")
        _function(cursor, declared.start, None, cursor.identifier(may_be_reserved=True))
        return
    name = cursor.identifier()
    if cursor.kind == "(":
        _function(cursor, declared.start, declared, name)
    else:
        cursor.file.globals.append(finish_declaration(cursor, declared, name))
        cursor.end_statement()


def _foreign_function(cursor: Cursor) -> None:
    keyword = cursor.advance()
    is_main = cursor.kind == "main"
    advice = "Write just `main() { … }`." if is_main else habits.FUNCTION_ADVICE
    cursor.foreign(keyword, f"`{keyword.text}`", advice)
    name = cursor.identifier(may_be_reserved=True)
    cursor.lose_track()  # The advice covers the parameters' missing types too.
    _function(cursor, keyword.start, None if is_main else unknown_type(keyword.start), name)


def _function(
    cursor: Cursor, start: int, result: tree.TypeName | None, name: tree.Identifier
) -> None:
    mistakes = cursor.mistakes - cursor.is_lost
    name_token = cursor.previous
    parameters = []
    if cursor.kind == "(":
        parameters = cursor.separated(_parameter, ")")
    else:
        cursor.expected("`(`")
    if cursor.kind == "->" or (cursor.kind == ":" and cursor.peek(2).kind in ("{", "[")):
        cursor.foreign(cursor.advance(), "return types after the name", habits.FUNCTION_ADVICE)
        parse_type(cursor)
    has_broken_signature = cursor.mistakes > mistakes
    body = parse_body(cursor, name_token)
    is_broken = cursor.mistakes > mistakes
    cursor.file.functions.append(
        tree.Function(
            start, body.end, result, name, parameters, body, has_broken_signature, is_broken
        )
    )


def _parameter(cursor: Cursor) -> tree.Parameter:
    ahead = past_generic(cursor, 1)
    while cursor.peek(ahead).kind in _TYPE_PARTS:
        ahead += 1
    is_variadic = cursor.peek(ahead).kind == "..."
    if is_variadic:
        declared = parse_type(cursor)
        cursor.expect("...")
        name = cursor.identifier()
        if cursor.expect("[", "`[]` after the name of a variadic parameter"):
            cursor.expect("]")
    else:
        declared, name = parse_typed_name(cursor)
    default = parse_expression(cursor) if not is_variadic and cursor.accept("=") else None
    return tree.Parameter(declared.start, cursor.previous.end, declared, name, default, is_variadic)
