"""A place in text that is still being written."""

import re
from collections.abc import Callable, Iterator
from string import ascii_letters, digits
from typing import NamedTuple, Protocol, TypeAlias

from nox.analysis.model import Alias, Function, Module, Struct, Variable
from nox.library.registry import Registry
from nox.syntax import tokens
from nox.syntax.diagnostics import Reporter
from nox.syntax.lexer import scan
from nox.syntax.source import Source
from nox.syntax.tokens import Token

STAND_IN = "_standIn_"
_CLOSERS = {"(": ")", "[": "]", "{": "}", tokens.HOLE_OPEN: "}", tokens.TEMPLATE_OPEN: "`"}
_CLOSES = {
    ")": "(",
    "]": "[",
    "}": "{",
    tokens.HOLE_CLOSE: tokens.HOLE_OPEN,
    tokens.TEMPLATE_CLOSE: tokens.TEMPLATE_OPEN,
}
_BEFORE_BLOCK = frozenset({")", "=>", "else", "try", ";", "{", "}", tokens.NAME, tokens.END})
_NOTHING = Token(tokens.END, 0, 0, "")


class Names(Protocol):
    aliases: dict[str, Alias]
    structs: dict[str, Struct]
    globals: dict[str, Variable]
    functions: dict[str, Function]


class Scene(NamedTuple):
    """What checking a text has found."""

    modules: list[Module]  # Those whose offsets are the text's. A file has just one.
    names: Names  # What is declared outside functions.
    library: Registry


Check: TypeAlias = Callable[[str], Scene]


class Bracket(NamedTuple):
    kind: str
    position: int  # Among the tokens.
    commas: int
    is_block: bool


class Place:
    def __init__(self, text: str, offset: int) -> None:
        self.text = text
        self.offset = offset
        self.start = offset  # Of the word that is being typed.
        self.end = len(text) - len(text[offset:].lstrip(ascii_letters + digits + "_"))
        self.within: Token | None = None  # A comment, a string, or other text that is no name.
        self.tokens = self._read()  # Up to the word.
        self.open = self._open_brackets()

    def back(self, count: int = 1) -> Token:
        return self.tokens[-count] if len(self.tokens) >= count else _NOTHING

    def scenes(self, check: Check, stand_in: str = STAND_IN) -> Iterator[Scene]:
        """Ever bolder guesses at what was meant."""
        before, after = self.text[: self.start] + stand_in, self.text[self.end :]
        yield check(before + after)
        closers = [_CLOSERS[each.kind] for each in reversed(self.open)]
        unfinished = next((n for n, each in enumerate(reversed(self.open)) if each.is_block), None)
        line = "".join(closers[:unfinished])
        later_lines = re.sub(r"\A[^\r\n]*", "", after)
        yield check(f"{before}{line};{later_lines}")
        yield check(f"{before}{line};{''.join(closers[len(line) :])}")

    def _read(self) -> list[Token]:
        typed = self.text[: self.offset]
        found = list(scan(Reporter(Source("", typed))))[:-1]
        while found and found[-1].start == found[-1].end:  # The end of an unfinished template.
            found.pop()
        last = found[-1] if found and found[-1].end == self.offset else _NOTHING
        is_closed = typed.endswith("*/", last.start + 2) and last.text.startswith("/*")
        if last.kind == tokens.NAME or last.kind in tokens.KEYWORDS:
            self.start = found.pop().start
        elif last.kind in (tokens.HEADER, tokens.INVALID, tokens.NUMBER, tokens.TEMPLATE_TEXT):
            self.within = found.pop()
        elif last.kind in (tokens.TEMPLATE_OPEN, tokens.HOLE_CLOSE) or (
            last.kind == tokens.COMMENT and not is_closed
        ):
            self.within = last
        return [token for token in found if token.kind != tokens.COMMENT]

    def _open_brackets(self) -> list[Bracket]:
        stack: list[Bracket] = []
        for position, token in enumerate(self.tokens):
            kind = token.kind
            if kind in _CLOSERS:
                before = self.tokens[position - 1].kind if position else tokens.END
                stack.append(Bracket(kind, position, 0, kind == "{" and before in _BEFORE_BLOCK))
            elif kind == "," and stack:
                stack[-1] = stack[-1]._replace(commas=stack[-1].commas + 1)
            elif kind in _CLOSES and stack and (kind == "}" or stack[-1].kind == _CLOSES[kind]):
                while stack and stack.pop().kind != _CLOSES[kind]:
                    pass
            elif kind == ";":  # It ends whatever was left open in its statement.
                while stack and not (stack[-1].is_block or self._opens_for(stack[-1])):
                    stack.pop()
        return stack

    def _opens_for(self, bracket: Bracket) -> bool:
        return self.tokens[bracket.position - 1].kind == "for"
