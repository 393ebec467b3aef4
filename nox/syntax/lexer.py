"""Text to tokens. Any text gives tokens that finish with `END`; mistakes go to the reporter."""

import re
from collections.abc import Iterator

from nox.syntax import habits, problems, tokens
from nox.syntax.diagnostics import Reporter
from nox.syntax.source import LINE_END, Span
from nox.syntax.tokens import KEYWORDS, Token

_TOKEN = re.compile(
    r"""[ \t\r\n\f]*+(?:
      (?P<word>     [A-Za-z_]\w*+ )
    | (?P<plain>    [()\[\];,:~] | [-+*=](?=[ \w]) | \.(?=[A-Za-z]) )  # The commonest operators.
    | (?P<comment>  //[^\r\n]*+ | /\*.*?(?:\*/|\Z) )
    | (?P<number>   0[xX]\w*+ | \.?\d[\d_]*+ (?:\.\d[\d_]*+)? (?:[eE][+-]\d)? \w*+ )
    | (?P<operator> [{}] | \.\.\. | [=!]== | >>>=? | <<=? | >>=? | && | \|\| | \+\+ | --
                    | \*\* | \?\?=? | \?\.(?!\d) | => | -> | [-+*/%=!<>&|^]=? | [.?] )
    | (?P<string>   "(?!"")(?:[^"\\\r\n]++|\\[^\r\n]?)*+(?P<closed>")? )
    | (?P<header>   @[\w:.-]*+ )
    | (?P<other>    .? )
    )""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_WORD, _PLAIN = _TOKEN.groupindex["word"], _TOKEN.groupindex["plain"]
_SHORT_TEXT = 200
_TEMPLATE_TEXT = r"(?s)(?:[^`$\\]++|\\.?|\$(?!\{))*+"
_TEMPLATE_ESCAPES = {"\\`": "`", "\\$": "$", "\\\\": "\\", "\\n": "\n", "\\t": "\t"}
_STRING_ESCAPES = dict(zip("btnfr\"'\\", "\b\t\n\f\r\"'\\", strict=True))
_WRONG_QUOTES = {
    "'": "single",
    "“": "curly",
    "”": "curly",
    "„": "curly",
    "‘": "curly",
    "’": "curly",
}
_QUOTED = r"""'(?:[^'\\\r\n]|\\.)*+'?|[“”„][^“”"\r\n]*+[“”"]?|[‘’][^‘’'\r\n]*+[‘’']?"""
_PATTERN_ESCAPES = frozenset("dDsSwW.()[]{}+*?|^$")
_PATTERN_ADVICE = r"Write a pattern in backticks, which keep their backslashes: `\d+`."


def scan(reporter: Reporter) -> Iterator[Token]:
    """The tokens of the reporter's source, comments included."""
    return _Lexer(reporter).scan()


class _Lexer:
    def __init__(self, reporter: Reporter) -> None:
        self.reporter = reporter
        self.text = reporter.source.text
        self.position = 0
        # For each open `{`: None, or for a `${` the offset of its template's backtick.
        self.braces: list[int | None] = []
        self.saw_fence = False

    def scan(self) -> Iterator[Token]:
        text, errors = self.text, self.reporter.errors
        if text.startswith("#!"):
            yield self._rest_of_line(0)
        while not (errors and self.reporter.is_full):
            for found in _TOKEN.finditer(text, self.position):
                number = found.lastindex
                start, end = found.span(number or 0)
                word = text[start:end]
                if number == _PLAIN or word in KEYWORDS:
                    yield Token(word, start, end, word)
                elif number == _WORD:
                    yield Token(tokens.NAME, start, end, word)
                else:  # There always is one, since the last alternative matches anything.
                    break
            group, self.position = found.lastgroup, end
            if group == "operator":
                if word == "}" and self.braces and (template := self.braces.pop()) is not None:
                    yield Token(tokens.HOLE_CLOSE, start, self.position, word)
                    yield from self._template_text(template)
                else:
                    yield self._operator(word, start)
            elif group == "number":
                yield Token(tokens.NUMBER, start, self.position, word)
            elif group == "string":
                yield self._string(start, is_closed=found["closed"] is not None)
            elif group == "comment":
                if word.startswith("/*") and not word.endswith("*/", 2):
                    self.reporter.report(problems.UNCLOSED_COMMENT, Span(start, start + 2))
                    yield Token(tokens.INVALID, start, self.position, word)
                else:
                    yield Token(tokens.COMMENT, start, self.position, word)
            elif group == "header":
                yield Token(tokens.HEADER, start, self.position, word)
            elif not word:
                break
            elif word == "`" and not text.startswith("```", start):
                yield Token(tokens.TEMPLATE_OPEN, start, self.position, word)
                yield from self._template_text(start)
            else:
                yield from self._mistake(word, start)
        yield Token(tokens.END, self.position, self.position, "")

    def _operator(self, word: str, start: int) -> Token:
        token = Token(word, start, self.position, word)
        if word == "{":
            self.braces.append(None)
        elif word in habits.OPERATORS:
            advice = habits.OPERATORS[word]
            self.reporter.report(problems.FOREIGN_OPERATOR, token, operator=word, advice=advice)
            token.kind = tokens.INVALID
        return token

    def _string(self, start: int, *, is_closed: bool) -> Token:
        if not is_closed:
            self.reporter.report(problems.UNCLOSED_STRING, Span(start, self.position))
            return Token(tokens.INVALID, start, self.position, "")
        body = self.text[start + 1 : self.position - 1]
        unknown: list[re.Match[str]] = []

        def unescape(escape: re.Match[str]) -> str:
            if len(escape[1]) > 1:
                return chr(int(escape[1][1:], 16))
            if escape[1] not in _STRING_ESCAPES and not unknown:
                unknown.append(escape)
            return _STRING_ESCAPES.get(escape[1], "")

        if "\\" in body:
            body = re.sub(r"\\(u[0-9A-Fa-f]{4}|.)", unescape, body)
            # The round trip joins each surrogate pair into one character.
            body = body.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
        for first in unknown:  # A path or a pattern has one mistake, not one at each backslash.
            where = Span(start + 1 + first.start(), start + 1 + first.end())
            hint = _PATTERN_ADVICE if first[1] in _PATTERN_ESCAPES else None
            self.reporter.report(problems.UNKNOWN_ESCAPE, where, hint=hint, escape=first[0])
        return Token(tokens.STRING, start, self.position, body)

    def _template_text(self, opened_at: int) -> Iterator[Token]:
        """Read up to the next `${` or the closing backtick."""
        start = self.position
        ahead = self.text[start : start + _SHORT_TEXT]
        meant = ahead.partition("`")[0].partition("${")[0]
        if len(meant) < len(ahead) and "\\" not in meant:  # That needs no pattern compiled.
            self.position += len(meant)
        else:
            meant = self._match(_TEMPLATE_TEXT, start)
        end = self.position
        if "\r" in meant or "\\" in meant:
            lines = LINE_END.sub("\n", meant)
            meant = re.sub(r"\\[`$\\nt]", lambda escape: _TEMPLATE_ESCAPES[escape[0]], lines)
        if meant:
            yield Token(tokens.TEMPLATE_TEXT, start, end, meant)
        if self.text.startswith("${", end):
            self.position += 2
            self.braces.append(opened_at)
            yield Token(tokens.HOLE_OPEN, end, self.position, "${")
        elif end < len(self.text):
            self.position += 1
            yield Token(tokens.TEMPLATE_CLOSE, end, self.position, "`")
        else:
            self.reporter.report(problems.UNCLOSED_TEMPLATE, Span(opened_at, opened_at + 1))
            yield Token(tokens.INVALID, end, end, "")

    def _mistake(self, character: str, start: int) -> Iterator[Token]:
        """Report a character that starts no token, and go on as its writer most likely meant."""
        import unicodedata

        report = self.reporter.report
        if character == "`":
            fence = self._rest_of_line(start)
            if not self.saw_fence:
                report(problems.MARKDOWN_FENCE, fence, fix="")
            self.saw_fence = True
        elif character == "#":
            comment = self._rest_of_line(start)
            advice = "Start a comment with `//`."
            where = Span(start, start + 1)
            report(
                problems.FOREIGN_SYNTAX, where, fix="//", construct="`#` comments", advice=advice
            )
            yield comment
        elif self.text.startswith(('"""', "'''"), start):
            self._match(f"(?s).{{3}}.*?(?:{character * 3}|\\Z)", start)
            advice = "Text that spans lines goes between backticks, and a comment after `//`."
            where = Span(start, start + 3)
            report(problems.FOREIGN_SYNTAX, where, construct="triple quotes", advice=advice)
            yield Token(tokens.INVALID, start, self.position, "")
        elif self.text.startswith("${", start):
            report(problems.HOLE_OUTSIDE_TEMPLATE, Span(start, start + 2))
            yield Token(tokens.INVALID, start, self.position, character)
        elif character in _WRONG_QUOTES:
            body = self._match(_QUOTED, start)[1:-1]
            token = Token(tokens.STRING, start, self.position, body)
            fix = None if '"' in body else f'"{body}"'
            hint = None if fix else 'Use backticks, between which `"` needs no escape.'
            report(problems.WRONG_QUOTES, token, hint=hint, fix=fix, kind=_WRONG_QUOTES[character])
            yield token
        else:
            name = "non-breaking space" if character == "\xa0" else unicodedata.name(character, "")
            described = f"U+{ord(character):04X}" + (f" ({name.lower()})" if name else "")
            if unicodedata.category(character) in ("Zs", "Zl", "Zp", "Cf"):
                self._match(re.escape(character) + "+", start)
                where = Span(start, self.position)
                report(problems.INVISIBLE_CHARACTER, where, fix=" ", character=described)
            else:
                word = self._match(r"(?s).(?:\w|[^\s!-~])*+", start)
                report(problems.STRAY_CHARACTER, Span(start, start + 1), character=described)
                yield Token(tokens.INVALID, start, self.position, word)

    def _rest_of_line(self, start: int) -> Token:
        line = self._match(r"[^\r\n]*", start)
        return Token(tokens.COMMENT, start, self.position, line)

    def _match(self, pattern: str, start: int) -> str:
        """Move past a pattern that cannot fail. Rare patterns are compiled only when needed."""
        found = re.compile(pattern).match(self.text, start)
        assert found is not None
        self.position = found.end()
        return found[0]
