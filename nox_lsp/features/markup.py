"""Markdown in which a script's own text stays text."""

import re

from lsprotocol import types

from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible

_LONGEST = 4_000


def markdown(*paragraphs: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, "\n\n".join(filter(None, paragraphs)))


def code(text: str) -> str:
    text = _harmless(text)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall(r"`+", text))])
    return f"{fence}nox\n{text}\n{fence}"


def prose(text: str) -> str:
    """A comment may quote code in backticks, but it makes no link, image or HTML."""

    def escaped(found: re.Match[str]) -> str:
        return found[0] if len(found[0]) > 1 else "\\" + found[0]

    return re.sub(r"(?<!`)`[^`\n<\[\\]+`(?!`)|[\\`*_\[\]<>#!&|~:$]", escaped, _harmless(text))


def _harmless(text: str) -> str:
    return visible(shorten(text, _LONGEST).replace("\r\n", "\n"), keep_layout=True)
