"""Offsets in a text as the protocol's positions, in the encoding that was agreed, and back.

pygls has its own, but that ends lines at characters where Nox and the protocol do not.
"""

from lsprotocol import types

from nox.syntax.source import Source, Spanned

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    def __init__(self, source: Source, encoding: str) -> None:
        self.source = source
        self._codec, self._unit = _CODECS[encoding]
        self._is_plain = source.text.isascii()

    def length(self, text: str) -> int:
        if text.isascii():
            return len(text)
        return len(text.encode(self._codec, "surrogatepass")) // self._unit

    def position(self, offset: int) -> types.Position:
        line, column = self.source.position(offset)
        before = column - 1
        if not self._is_plain:
            before = self.length(self.source.text[offset - before : offset])
        return types.Position(line - 1, before)

    def range(self, span: Spanned) -> types.Range:
        return types.Range(self.position(span.start), self.position(span.end))

    def offset(self, position: types.Position) -> int:
        """One past the end of its line, or of the text, means that end."""
        if position.line >= self.source.line_count:
            return len(self.source.text)
        line = self.source.line(position.line + 1)
        low, high = 0, min(position.character, len(line))
        while low < high:
            middle = (low + high + 1) // 2
            is_within = self.length(line[:middle]) <= position.character
            low, high = (middle, high) if is_within else (low, middle - 1)
        return self.source.line_start(position.line + 1) + low
