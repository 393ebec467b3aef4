"""Source text and positions in it.

Offsets count code points in the text exactly as it was decoded: line ends are never rewritten.
"""

import re
from bisect import bisect_right
from typing import NamedTuple, Protocol

LINE_END = re.compile(r"\r\n?|\n")


class Spanned(Protocol):
    """Anything that covers `text[start:end]`: a token, a node or a `Span`."""

    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...


class Span(NamedTuple):
    start: int
    end: int


class Source:
    """One file's text, under the name that messages call it by."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        self._line_starts: list[int] = []

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        starts = self._starts()
        line = bisect_right(starts, offset)
        return line, offset - starts[line - 1] + 1

    def line(self, number: int) -> str:
        """A line's text without its line end."""
        starts = self._starts()
        end = starts[number] if number < len(starts) else len(self.text)
        return self.text[starts[number - 1] : end].rstrip("\r\n")

    @property
    def line_count(self) -> int:
        return len(self._starts())

    def line_start(self, number: int) -> int:
        """The end of the text, for a line past the last."""
        return self._starts()[number - 1] if number <= self.line_count else len(self.text)

    def has_line_end(self, start: int, end: int) -> bool:
        return LINE_END.search(self.text, start, end) is not None

    def _starts(self) -> list[int]:
        if not self._line_starts:
            self._line_starts = [0, *(found.end() for found in LINE_END.finditer(self.text))]
        return self._line_starts


class Location:
    """A place in a script: `file`, `line` and `column`, the last two counted from 1."""

    def __init__(self, source: Source, span: Spanned) -> None:
        self.source = source
        self.span = Span(span.start, span.end)

    @property
    def file(self) -> str:
        return self.source.name

    @property
    def line(self) -> int:
        return self.source.position(self.span.start)[0]

    @property
    def column(self) -> int:
        return self.source.position(self.span.start)[1]

    def to_json(self) -> dict[str, str | int]:
        return {"file": self.file, "line": self.line, "column": self.column}

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def __repr__(self) -> str:
        return f"<Location {self}>"
