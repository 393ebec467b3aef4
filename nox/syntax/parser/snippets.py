"""Parsing what is typed at a REPL or a debugger: declarations and statements, in any order."""

from nox.records import record
from nox.syntax import habits, problems, tokens, tree
from nox.syntax.diagnostics import Reporter
from nox.syntax.parser.cursor import Cursor, TooDeep
from nox.syntax.parser.declarations import parse_declaration
from nox.syntax.parser.expressions import parse_expression
from nox.syntax.parser.statements import at_top_level_only, parse_statement
from nox.syntax.parser.types import past_type
from nox.syntax.recursion import DEEPEST_NESTING, with_room
from nox.syntax.source import Source


@record
class Snippet:
    file: tree.File  # Its imports, types and functions.
    statements: list[tree.Statement]  # Its variables are among these.
    reporter: Reporter
    ends_too_soon: bool = False  # Its first mistake is that the text has run out.


class _Cursor(Cursor):
    has_run_out = False
    _errors_before = 0  # The current token.

    def advance(self) -> tokens.Token:
        token = super().advance()
        self._errors_before = len(self.reporter.errors)
        return token

    def lose_track(self) -> None:
        self.has_run_out |= self.kind == tokens.END and not self._errors_before
        super().lose_track()

    def end_statement(self) -> None:
        """The last semicolon is optional."""
        if self.kind != tokens.END:
            super().end_statement()


def parse_snippet(source: Source, max_depth: int = 0) -> Snippet:
    limit = min(max_depth or DEEPEST_NESTING, DEEPEST_NESTING)
    return with_room(lambda: _parse(Snippet(tree.File(source), [], Reporter(source)), limit))


def _parse(snippet: Snippet, max_depth: int) -> Snippet:
    cursor = _Cursor(snippet.file, snippet.reporter, max_depth)
    try:
        while cursor.kind != tokens.END and not snippet.reporter.is_full:
            started_at = cursor.index
            if _at_declaration(cursor) and parse_declaration(cursor):
                cursor.accept(";")
            else:
                snippet.statements.append(_statement(cursor))
            if cursor.is_lost or cursor.index == started_at:
                cursor.recover(started_at)
    except TooDeep:
        snippet.reporter.report(problems.NESTED_TOO_DEEPLY, cursor.previous, limit=max_depth)
    snippet.file.has_syntax_error = bool(snippet.reporter.errors)
    snippet.ends_too_soon = cursor.has_run_out
    return snippet


def _at_declaration(cursor: Cursor) -> bool:
    if at_top_level_only(cursor):
        return True
    if cursor.at_word(*habits.TYPE_WORDS, *habits.IMPORT_WORDS):
        return cursor.peek().kind == tokens.NAME and cursor.peek(2).kind != "="
    # `Node? find() {` starts just as `ready ? go() : stop()` does.
    ahead = past_type(cursor, is_top_level=True)
    if not ahead or cursor.peek(ahead + 1).kind != "(":
        return False
    while cursor.peek(ahead).kind not in ("{", ":", ";", tokens.END):
        ahead += 1
    return cursor.peek(ahead).kind in ("{", tokens.END) and cursor.peek(ahead - 1).kind == ")"


def _statement(cursor: Cursor) -> tree.Statement:
    is_object = cursor.kind == "{" and (cursor.peek().kind == "}" or cursor.peek(2).kind == ":")
    if not is_object:
        return parse_statement(cursor)
    value = parse_expression(cursor)
    cursor.end_statement()
    return tree.Evaluation(value.start, value.end, value)
