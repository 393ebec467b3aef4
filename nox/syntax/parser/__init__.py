"""Tokens to a tree. Any text gives a tree; what could not be read is reported and stood in for."""

from itertools import takewhile

from nox.syntax import problems, tokens, tree
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.parser.cursor import Cursor, TooDeep
from nox.syntax.parser.declarations import parse_declarations
from nox.syntax.recursion import DEEPEST_NESTING, with_room
from nox.syntax.source import Source


def parse(
    source: Source, max_depth: int = 0, most_tokens: int | None = None
) -> tuple[tree.File, Reporter]:
    """The tree of a file, and its diagnostics so far. A `max_depth` of 0 sets no limit."""
    limit = min(max_depth or DEEPEST_NESTING, DEEPEST_NESTING)
    return with_room(lambda: _parse(source, limit, most_tokens))


def parse_headers(source: Source) -> list[tree.Header]:
    """The headers at the top of a file, whatever state the rest is in."""
    kinds = (tokens.HEADER, tokens.STRING, tokens.COMMENT)
    top = list(takewhile(lambda token: token.kind in kinds, scan(Reporter(source))))
    file, _ = parse(Source(source.name, source.text[: top[-1].end if top else 0]))
    return file.headers


def _parse(source: Source, max_depth: int, most_tokens: int | None) -> tuple[tree.File, Reporter]:
    reporter = Reporter(source)
    file = tree.File(source)
    cursor = Cursor(file, reporter, max_depth, most_tokens)
    try:
        parse_declarations(cursor)
    except TooDeep:
        reporter.report(problems.NESTED_TOO_DEEPLY, cursor.previous, limit=max_depth)
        file.is_complete = False
    file.has_syntax_error = bool(reporter.errors)
    file.is_complete &= not reporter.is_full
    if file.has_syntax_error:
        from nox.syntax.parser.aftermath import withdraw_cascades

        withdraw_cascades(cursor)
    return file, reporter
