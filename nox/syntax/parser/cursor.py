"""The parser's place in the tokens, and how it gets back on track after a mistake.

After one mistake the cursor is *lost*: it reports nothing more until `recover` has found the start
of the next statement or declaration. That is what keeps one mistake to one message.
"""

from bisect import bisect_left
from collections.abc import Callable
from itertools import islice, pairwise
from typing import TypeVar

from nox.syntax import problems, tokens, tree
from nox.syntax.diagnostics import Problem, Reporter, shorten
from nox.syntax.lexer import scan
from nox.syntax.source import Span, Spanned
from nox.syntax.tokens import Token

_Item = TypeVar("_Item")
_OPENERS = frozenset({"(", "[", "{", tokens.HOLE_OPEN})
_CLOSERS = frozenset({")", "]", "}", tokens.HOLE_CLOSE})
_LINE_OPENERS = (
    tokens.STATEMENT_KEYWORDS
    | tokens.TYPE_KEYWORDS
    | {tokens.NAME, tokens.HEADER, "type", "main", "import"}
)


class TooDeep(Exception):
    """The nesting limit was passed, which ends parsing."""


class TooManyTokens(Exception):
    """Raised before any of them is parsed."""


class Cursor:
    def __init__(
        self, file: tree.File, reporter: Reporter, max_depth: int, most_tokens: int | None = None
    ) -> None:
        self.file = file
        self.reporter = reporter
        scanned = list(islice(scan(reporter), None if most_tokens is None else most_tokens + 1))
        self.tokens = [token for token in scanned if token.kind != tokens.COMMENT]
        if len(self.tokens) < len(scanned):
            file.comments += [token for token in scanned if token.kind == tokens.COMMENT]
        if not self.tokens or self.tokens[-1].kind != tokens.END:
            raise TooManyTokens
        file.token_count = len(self.tokens) + len(file.comments) - 1
        self.index = 0
        self.token = self.previous = self.tokens[0]
        self.kind = self.token.kind
        self.is_lost = False
        self.mistakes = 0
        self._levels_left = max_depth
        self._lexer_errors = sorted([error.location.span.start for error in reporter.errors])
        self._declared_types: set[str] | None = None
        self._misused_words: set[str] = set()
        self._has_reported_brace_at = -1
        self._spare_braces: int | None = None

    def advance(self) -> Token:
        token = self.token
        if token.kind != tokens.END:
            self.previous = token
            self.index += 1
            self.token = following = self.tokens[self.index]
            self.kind = following.kind
        return token

    def take_one_character(self) -> None:
        """Of an operator, as where the `>>` of `map<int, map<int, int>>` closes two types."""
        whole, rest = self.token, self.kind[1:]
        self.previous = Token(self.kind[0], whole.start, whole.start + 1, self.kind[0])
        self.token = self.tokens[self.index] = Token(rest, whole.start + 1, whole.end, rest)
        self.kind = rest

    def peek(self, ahead: int = 1) -> Token:
        try:
            return self.tokens[self.index + ahead]
        except IndexError:
            return self.tokens[-1]

    def accept(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str, wanted: str = "") -> bool:
        if self.kind == kind:
            self.advance()
            return True
        self.expected(wanted or f"`{kind}`")
        return False

    def identifier(
        self, wanted: str = "a name", *, may_be_reserved: bool = False
    ) -> tree.Identifier:
        if self.kind in tokens.KEYWORDS and not may_be_reserved:
            if self.peek().kind not in ("=", ",", ")", "(", ";", "{", "in"):
                return self._missing_identifier(wanted)
            self.reserved_word()
        elif self.kind != tokens.NAME and self.kind not in tokens.KEYWORDS:
            return self._missing_identifier(wanted)
        token = self.advance()
        return tree.Identifier(token.start, token.end, token.text)

    def reserved_word(self) -> None:
        """The word here is used as a name. Its later uses are part of the same mistake."""
        self.mistakes += 1
        if self.kind not in self._misused_words and not self.is_lost:
            self._misused_words.add(self.kind)
            self.report(problems.RESERVED_WORD, self.token, word=self.kind)

    def _missing_identifier(self, wanted: str) -> tree.Identifier:
        self.expected(wanted)
        return tree.Identifier(self.previous.end, self.previous.end, "")

    def separated(self, item: Callable[["Cursor"], _Item], closer: str) -> list[_Item]:
        """Read from an opening bracket to its `closer`: items, commas, perhaps a trailing one."""
        opener = self.index
        self.advance()
        self.descend()
        items = []
        while self.kind != closer and not self.reporter.is_full:
            items.append(item(self))
            if not self.accept(",") and not (closer == "}" and self._accept_semicolon_as_comma()):
                break
        self.ascend()
        self.close(opener, closer, f"`,` or `{closer}`")
        return items

    def _accept_semicolon_as_comma(self) -> bool:
        is_last = self.peek().kind == "}" and self.peek(2).kind == ";"
        if self.kind != ";" or not (is_last or self.peek(2).kind == ":"):
            return False
        self.foreign(self.advance(), "`;` in an object", "Separate its members with `,`.", ",")
        return True

    def close(self, opener: int, closer: str, wanted: str = "") -> None:
        """Expect the partner of the bracket at index `opener`; if lost, skip to it."""
        if self.expect(closer, wanted):
            return
        depth = 0
        for index in range(opener, min(self.index + 200, len(self.tokens))):
            kind = self.tokens[index].kind
            depth += (kind in _OPENERS) - (kind in _CLOSERS)
            if depth == 0 or (kind == ";" and index >= self.index and closer != ")"):
                while kind == closer and self.index <= index:
                    self._skip_token()
                return

    def descend(self) -> None:
        self._levels_left -= 1
        if self._levels_left < 0:
            raise TooDeep

    def ascend(self) -> None:
        self._levels_left += 1

    def at_word(self, *words: str) -> bool:
        return self.kind == tokens.NAME and self.token.text in words

    def starts_line(self, ahead: int = 0) -> bool:
        before = self.peek(ahead - 1) if ahead else self.previous
        return self.file.source.has_line_end(before.end, self.peek(ahead).start)

    def column(self) -> int:
        return self.file.source.position(self.token.start)[1]

    def indentation(self, token: Token) -> int:
        """The column at which the line of `token` starts."""
        source = self.file.source
        line = source.line(source.position(token.start)[0])
        return len(line) - len(line.lstrip()) + 1

    def unclosed_brace(self, opener: int) -> None:
        """The `{` at index `opener` has no partner, perhaps because an inner one has taken it."""
        source, culprit = self.file.source, self.tokens[opener]
        self.mistakes += 1
        if self._has_reported_brace_at == self.index:
            return  # The blocks around an unclosed one end at the same place.
        self._has_reported_brace_at = self.index
        opened = []
        for before, token in pairwise(self.tokens[opener : self.index]):
            if token.kind == "{":
                opened.append(token)
            elif token.kind == "}" and opened:
                partner = opened.pop()
                is_first_on_line = source.has_line_end(before.end, token.start)
                if is_first_on_line and self.indentation(token) < self.indentation(partner):
                    culprit = partner
                    break
        self.report(problems.UNCLOSED_BRACE, culprit)

    def assume_opening_brace(self) -> bool:
        """Go on as if a `{` stood here, if the file has a `}` to spare for it."""
        if self._spare_braces is None:
            self._spare_braces = sum(
                (each.kind == "}") - (each.kind == "{") for each in self.tokens
            )
        if self._spare_braces <= 0 or self.is_lost:
            return False
        self._spare_braces -= 1
        where, typed = self.just_after_previous(), shorten(self.token.text, 30)
        self.report(problems.EXPECTED, where, fix=" {", wanted="`{`", found=f"`{typed}`")
        return True

    def declares_type(self, name: str) -> bool:
        """Whether the file has `type name`, which makes a word like `class` an ordinary name."""
        if self._declared_types is None:
            pairs = zip(self.tokens, self.tokens[1:], strict=False)
            self._declared_types = {second.text for first, second in pairs if first.kind == "type"}
        return name in self._declared_types

    def report(
        self,
        problem: Problem,
        where: Spanned,
        /,
        *,
        hint: str | None = None,
        fix: str | None = None,
        **facts: object,
    ) -> None:
        """Report a mistake after which the parser still knows where it is."""
        self.mistakes += 1
        if not self.is_lost:
            self.reporter.report(problem, where, hint=hint, fix=fix, **facts)

    def foreign(self, where: Spanned, construct: str, advice: str, fix: str | None = None) -> None:
        self.report(problems.FOREIGN_SYNTAX, where, fix=fix, construct=construct, advice=advice)

    def lose_track(self) -> None:
        self.mistakes += 1
        self.is_lost = True
        self._mark_broken(self.previous)

    def _mark_broken(self, token: Token) -> None:
        self.file.broken_lines.add(self.file.source.position(token.start)[0])

    def expected(self, wanted: str) -> None:
        if not self.is_lost and not self.lexer_has_explained():
            self._report_unexpected(wanted)
        self.lose_track()

    def _report_unexpected(self, wanted: str) -> None:
        from nox.syntax.parser.guesses import guess

        token = self.token
        # What is missing at the end of a line belongs to that line, not to the next.
        is_unfinished = self.starts_line() and self.previous.kind not in (";", "{", "}")
        is_next_statement = is_unfinished and self.kind in tokens.STATEMENT_KEYWORDS
        if not is_next_statement and (habit := guess(self.tokens, self.index, wanted)):
            self.foreign(self.previous if is_unfinished else token, habit.construct, habit.advice)
            return
        typed = shorten(self.file.source.text[token.start : token.end], 30)
        found = "the end of the file" if self.kind == tokens.END else f"`{typed}`"
        where = self.just_after_previous() if is_unfinished or self.kind == tokens.END else token
        self.report(problems.EXPECTED, where, wanted=wanted, found=found)

    def lexer_has_explained(self) -> bool:
        """Whether the lexer has reported something so near that it is the likely cause."""
        if tokens.INVALID in (self.kind, self.previous.kind):
            return True
        index = bisect_left(self._lexer_errors, self.previous.start)
        return index < len(self._lexer_errors) and self._lexer_errors[index] < self.token.end

    def just_after_previous(self) -> Span:
        return Span(self.previous.end, self.previous.end)

    def end_statement(self) -> None:
        if self.accept(";"):
            self.is_lost = False
        elif self.lexer_has_explained():
            self.lose_track()
        elif self.kind in ("}", tokens.END) or self.starts_line():
            rest = self.file.source.text[self.previous.end : self.token.start].partition("\n")[0]
            if rest.strip().startswith("// ") and rest.rstrip().endswith(";"):
                hint = "`//` starts a comment. To divide, write `/`, which truncates ints."
                self.report(problems.MISSING_SEMICOLON, self.just_after_previous(), hint=hint)
            else:
                self.report(problems.MISSING_SEMICOLON, self.just_after_previous(), fix=";")
        else:
            self.expected("`;`")

    def recover(self, started_at: int) -> None:
        """Skip what is left of a broken statement, which began at token index `started_at`."""
        self._mark_broken(self.tokens[started_at])
        if self.index == started_at:
            self._skip_one()
        while self.is_lost and self.kind not in ("}", tokens.END):
            if self.previous.kind == ";" or (self.kind in _LINE_OPENERS and self.starts_line()):
                break
            self._skip_one()
        self.is_lost = False

    def _skip_one(self) -> None:
        """Skip a token, the head of a `for`, or everything between a pair of braces."""
        if self.kind == "for":
            while self.peek().kind not in ("{", "}", tokens.END) and not self.starts_line(1):
                self.advance()
        depth = 0
        while self.kind != tokens.END:
            kind = self._skip_token().kind
            depth += (kind == "{") - (kind == "}")
            if depth <= 0:
                return

    def _skip_token(self) -> Token:
        if self.kind == tokens.NAME:
            self.file.skipped_names.add(self.token.text)
        return self.advance()

    def skip_construct(self) -> None:
        """Skip something foreign: up to its `;` or past its braces, or its indented lines."""
        column = self.column()
        self.mistakes += 1
        self.advance()
        while self.kind not in ("}", tokens.END):
            if self.kind != "{" and self.starts_line() and self.column() <= column:
                break
            kind = self.kind
            self._skip_one()
            if kind in (";", "{"):
                break
        self.is_lost = False

    def skip_indented(self, column: int) -> None:
        """Skip a body written in Python's way, under a line that starts at `column`."""
        while self.kind != tokens.END and not (self.starts_line() and self.column() <= column):
            if self.kind == "}":
                break
            self._skip_one()
        self.is_lost = False
