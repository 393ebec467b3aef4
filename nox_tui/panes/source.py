"""The source, with the current statement and the breakpoints."""

from functools import lru_cache

from rich.segment import Segment
from textual.message import Message

from nox.debug import Breakpoint, Breakpoints, Reason
from nox.syntax.highlighting import Role, highlight
from nox.syntax.source import LINE_END, Source
from nox_tui import palette
from nox_tui.panes.pane import Pane, Row
from nox_tui.view import View

_LARGEST_COLOURED = 200_000  # Characters. Lexing more would keep the screen waiting.


class SourcePane(Pane):
    NAME = "Source"

    class Changed(Message):
        """It shows another file."""

    class Toggled(Message):
        """A breakpoint has been set or cleared."""

    def __init__(self, source: Source, breakpoints: Breakpoints) -> None:
        super().__init__()
        self.source = source
        self._breakpoints = breakpoints
        self._view: View | None = None

    @property
    def line(self) -> int:
        return self.cursor + 1

    def show(self, view: View) -> None:
        self._view = view
        self.open(view.frame.location.source)

    def open(self, source: Source, line: int | None = None) -> None:
        """At that line, or else at the current one."""
        self.source, self.shift = source, 0
        self.set_count(len(_lines(source)))
        location = self._view and self._view.frame.location
        current = location.line if location and location.source is source else 1
        self.move_to((current if line is None else line) - 1)
        self.post_message(self.Changed())

    def text(self, index: int) -> str:
        return "".join(piece for _, piece in _lines(self.source)[index]).replace("\t", "    ")

    def find_in_others(self, sources: list[Source], direction: int) -> bool:
        position = sources.index(self.source) if self.source in sources else 0
        for source in (sources[position + 1 :] + sources[:position])[::direction]:
            if self.pattern().search(source.text):
                self.open(source)
                return self.find_from_edge(direction)
        return False

    def activate(self) -> None:
        """Add or remove a breakpoint, here or on the next line that has code."""
        planned = self._breakpoints.plan(self.source, self.line)
        if planned is None:
            self.app.bell()
        elif existing := self._breakpoints.of(self.source).get(planned.line):
            self._breakpoints.remove(existing)
        else:
            self._breakpoints.add(self.source, self.line)
        self.post_message(self.Toggled())

    def clicked(self, column: int) -> None:
        if column < len(str(self.count)) + 3:
            self.activate()

    def row(self, index: int) -> Row:
        view, line = self._view, index + 1
        location = view and view.frame.location
        marked, background, on_span, arrow = range(0), palette.PLAIN, palette.PLAIN, Segment("  ")
        if view and location and location.source is self.source and location.line == line:
            start = location.column - 1
            marked = range(start, start + location.span.end - location.span.start)
            background, on_span = palette.ON_CURRENT, palette.ON_CURRENT_SPAN
            arrow = Segment("▷ " if view.level else "▶ ", palette.BLUE)
            if view.has_failed:
                background, on_span = palette.ON_FAILED, palette.ON_FAILED_SPAN
                arrow = Segment(arrow.text, palette.RED)
            elif view.stop.reason is Reason.FINISHED:
                marked, background, arrow = range(0), palette.PLAIN, Segment("■ ", palette.GREEN)
        body, column = [], 0
        for role, text in _lines(self.source)[index]:
            first, last = (max(edge - column, 0) for edge in (marked.start, marked.stop))
            parts = ((text[:first], None), (text[first:last], on_span), (text[last:], None))
            body += [palette.harmless(part, palette.ROLES[role] + on) for part, on in parts if part]
            column += len(text)
            if column > palette.LONGEST_ROW:
                break
        stop = self._breakpoints.of(self.source).get(line)
        body += [palette.harmless(terms_text(stop), palette.RED)] if stop else []
        mark = marker(stop) if stop else " "
        style = palette.STRONG if index == self.cursor else palette.FAINT
        number = Segment(f"{line:>{len(str(self.count)) + 1}} ", style)
        return Row([Segment(mark, palette.RED), number, arrow], body, background)


def marker(stop: Breakpoint) -> str:
    return "◇" if stop.terms.message else "◆" if any(stop.terms) else "●"


def terms_text(stop: Breakpoint) -> str:
    named = zip(("if", "hit", "print"), stop.terms, strict=True)
    return "".join(f"  {word} {term}" for word, term in named if term)


@lru_cache(maxsize=64)
def _lines(source: Source) -> list[list[tuple[Role, str]]]:
    text = source.text.rstrip("\r\n")
    lines: list[list[tuple[Role, str]]] = [[]]
    for role, piece in highlight(text) if len(text) <= _LARGEST_COLOURED else [(Role.PLAIN, text)]:
        first, *others = LINE_END.split(piece)
        lines[-1].append((role, first))
        lines += ([(role, each)] for each in others)
    return lines
