"""Withdraws the errors that come of reading as code what was never meant as code."""

import re
from collections.abc import Iterator

from nox.syntax import problems, tokens
from nox.syntax.diagnostics import Diagnostic, Problem
from nox.syntax.parser.cursor import Cursor
from nox.syntax.source import Span


def withdraw_cascades(cursor: Cursor) -> None:
    reporter = cursor.reporter
    if fences := _errors(cursor, problems.MARKDOWN_FENCE):
        start, end = fences[0].location.span
        inside = range(start, (reporter.source.text + "```").index("```", end) + 1)
        reporter.errors = [each for each in reporter.errors if each.location.span.start in inside]
    holes = _errors(cursor, problems.HOLE_OUTSIDE_TEMPLATE)
    if (unclosed := _errors(cursor, problems.UNCLOSED_TEMPLATE)) or len(holes) > 1:
        # From a missing backtick on, text has been read as code and code as text.
        suspects = [(each.location.span.start, problems.HOLE_OUTSIDE_TEMPLATE) for each in holes]
        openers = [*(each.location.span.start for each in unclosed), *_runaway_templates(cursor)]
        suspects += [(start, problems.UNCLOSED_TEMPLATE) for start in openers]
        _distrust_the_rest(cursor, *min(suspects, key=lambda suspect: suspect[0]))
    elif comments := _errors(cursor, problems.UNCLOSED_COMMENT):
        _distrust_the_rest(cursor, comments[0].location.span.start, problems.UNCLOSED_COMMENT)


def _errors(cursor: Cursor, problem: Problem) -> list[Diagnostic]:
    return [each for each in cursor.reporter.errors if each.code == problem.code]


def _runaway_templates(cursor: Cursor) -> Iterator[int]:
    """Where those start that end on a later line, and there run into a mistake."""
    position = cursor.file.source.position
    faulty_lines = {each.location.line for each in cursor.reporter.errors}
    opened = []
    for token in cursor.tokens:
        if token.kind == tokens.TEMPLATE_OPEN:
            opened.append(token.start)
        elif token.kind == tokens.TEMPLATE_CLOSE:
            start, last_line = opened.pop(), position(token.start)[0]
            if position(start)[0] < last_line and last_line in faulty_lines:
                yield start


def _distrust_the_rest(cursor: Cursor, start: int, cause: Problem) -> None:
    file, reporter, source = cursor.file, cursor.reporter, cursor.file.source
    first, last = source.position(start)[0], source.position(len(source.text))[0]
    reporter.errors = [each for each in reporter.errors if each.location.line < first]
    reporter.report(cause, Span(start, start + (1 if cause is problems.UNCLOSED_TEMPLATE else 2)))
    file.broken_lines.update(range(first, last + 1))
    file.skipped_names.update(re.findall(r"\w+", source.text[start:]))
