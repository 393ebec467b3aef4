"""One layout for Nox source, in which only the indent, the width and the line ends can be chosen.

It works on the tokens, and asks the tree only what each one is for. So it can change nothing but
blanks and trailing commas, and it checks that before it gives anything back.
"""

from nox.syntax import tokens
from nox.syntax.diagnostics import Diagnostic, Reporter
from nox.syntax.formatter.layout import Style, render
from nox.syntax.formatter.pieces import pieces_of
from nox.syntax.formatter.rules import file_layout
from nox.syntax.lexer import scan
from nox.syntax.parser import parse
from nox.syntax.recursion import with_room
from nox.syntax.source import LINE_END, Source

_MOST_PASSES = 4
_USUAL = Style()


class Unformattable(Exception):
    """The source has syntax errors, so what it means is not certain."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        self.diagnostics = diagnostics


def formatted(source: Source, max_depth: int = 0, style: Style = _USUAL) -> str:
    if style.line_end:  # In comments and templates too. A template reads them all as `\n`.
        source = Source(source.name, LINE_END.sub(style.line_end, source.text))
    first_end = LINE_END.search(source.text)
    line_end, text = style.line_end or (first_end[0] if first_end else "\n"), source.text
    # A comment in an odd place may end up beside another token, and be placed anew from there.
    for _ in range(_MOST_PASSES):
        before = text
        text, has_comments = _once(Source(source.name, text), style, line_end, max_depth)
        if text == before or not has_comments:
            break
    assert _essence(text) == _essence(source.text), "formatting has changed the program"
    return text


def _once(source: Source, style: Style, line_end: str, max_depth: int) -> tuple[str, bool]:
    file, reporter = parse(source, max_depth)
    if reporter.errors:
        raise Unformattable(reporter.errors)
    layout = with_room(lambda: file_layout(pieces_of(file)))
    return render(layout, style, line_end), bool(file.comments)


def _essence(text: str) -> tuple[list[tuple[str, str]], list[str]]:
    code: list[tuple[str, str]] = []
    comments = []
    for token in scan(Reporter(Source("", text))):
        if token.kind == tokens.COMMENT:
            comments.append(token.text.rstrip())
            continue
        if token.kind in (")", "]", "}") and code[-1][0] == ",":
            code.pop()
        code.append((token.kind, token.text))
    return code, comments
