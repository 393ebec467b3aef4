"""Input that is still being written: whether it is complete, and how deeply it is nested."""

import re

from nox.records import record
from nox.repl.mains import call_in
from nox.syntax import problems, tokens, tree
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.parser.snippets import parse_snippet
from nox.syntax.source import Source

COMMAND_MARK = ":"
TAKING_CODE = ("type", "time", "dis", "debug")  # Of the commands.
_QUESTION = re.compile(r'([\w.\[\]"()]*\w)\?')
_OPENERS = {")": "(", "]": "[", "}": "{", tokens.HOLE_CLOSE: tokens.HOLE_OPEN}
_SPANNING_LINES = (problems.UNCLOSED_COMMENT.code, problems.UNCLOSED_TEMPLATE.code)


@record
class Nesting:
    brackets: list[str]  # Those that are open, outermost first.
    is_in_text: bool  # In a template or a block comment.
    last: str | None  # The kind of the last token that is no comment.

    @property
    def is_open(self) -> bool:
        """Whatever mistakes there are so far, more is on its way."""
        is_in_list = bool(self.brackets) and self.last in (",", "(", "[")
        return self.is_in_text or "{" in self.brackets or is_in_list


def nesting(text: str, before: Nesting | None = None) -> Nesting:
    """At the end of `text`, which may follow lines that ended outside any template or comment."""
    brackets, last = (before.brackets.copy(), before.last) if before else ([], None)
    reporter = Reporter(Source("", text))
    for token in scan(reporter):
        if token.kind in _OPENERS.values():
            brackets.append(token.kind)
        elif _OPENERS.get(token.kind) in brackets:
            while brackets.pop() != _OPENERS[token.kind]:
                pass
        if token.kind not in (tokens.COMMENT, tokens.END):
            last = token.kind
    is_unclosed = any(error.code in _SPANNING_LINES for error in reporter.errors)
    return Nesting(brackets, is_unclosed or tokens.HOLE_OPEN in brackets, last)


def is_command(text: str) -> bool:
    return text.lstrip().startswith(COMMAND_MARK)


def split_command(text: str) -> tuple[str, str]:
    """Its name, and all that follows."""
    name, *rest = text.strip().removeprefix(COMMAND_MARK).split(maxsplit=1) or [""]
    return name, "".join(rest)


def question_in(text: str) -> str | None:
    """The name, if the whole input is `name?`."""
    found = _QUESTION.fullmatch(text.strip())
    return found[1] if found else None


def is_complete(text: str) -> bool:
    """Whether to evaluate it now. Input that more text could not mend counts as complete."""
    if is_command(text):
        name, code = split_command(text)
        return name not in TAKING_CODE or _is_whole_code(code.lstrip(COMMAND_MARK))
    return bool(question_in(text)) or _is_whole_code(text)


def _is_whole_code(text: str) -> bool:
    if call_in(text):
        return True
    if nesting(text).is_open:
        return False
    snippet = parse_snippet(Source("", text))
    last = snippet.statements[-1] if snippet.statements else None
    if isinstance(last, tree.Declaration) and last.name.end == len(text.rstrip()):
        return True  # `int n` is a mistake far more often than the start of two lines.
    return not snippet.ends_too_soon and not (isinstance(last, tree.Try) and not last.catches)


def possible_sequel(text: str) -> str | None:
    """The token with which a further line could go on with a complete input."""
    if call_in(text) and nesting(text).last != ";":
        return "{"
    if not text.rstrip().endswith("}"):
        return None
    statements = parse_snippet(Source("", text)).statements
    last = statements[-1] if statements else None
    if isinstance(last, tree.If) and not last.otherwise:
        return "else"
    return "catch" if isinstance(last, tree.Try) else None
