"""Markdown in which a script's own text stays text, or plain text for a client that prefers it."""

import re
from typing import NamedTuple

from lsprotocol import types

from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible

_LONGEST = 4_000
_MARKS = re.compile(r"(?<!`)`[^`\n<\[\\]+`(?!`)|[\\`*_\[\]<>#!&|~:$]")


class Markup(NamedTuple):
    is_markdown: bool

    def content(self, *paragraphs: str) -> types.MarkupContent:
        kind = types.MarkupKind.Markdown if self.is_markdown else types.MarkupKind.PlainText
        return types.MarkupContent(kind, "\n\n".join(filter(None, paragraphs)))

    def documentation(self, text: str) -> types.MarkupContent | str | None:
        if not text:
            return None
        return self.content(self.prose(text)) if self.is_markdown else self.prose(text)

    def code(self, text: str) -> str:
        text = _harmless(text)
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall(r"`+", text))])
        return f"{fence}nox\n{text}\n{fence}" if self.is_markdown else text

    def prose(self, text: str) -> str:
        """A comment may quote code in backticks, but it makes no link, image or HTML."""
        text = _harmless(text)
        return _MARKS.sub(_escaped, text) if self.is_markdown else text


def _escaped(found: re.Match[str]) -> str:
    return found[0] if len(found[0]) > 1 else "\\" + found[0]


def _harmless(text: str) -> str:
    return visible(shorten(text, _LONGEST).replace("\r\n", "\n"), keep_layout=True)
