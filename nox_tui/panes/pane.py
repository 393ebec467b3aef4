"""A titled list of rows with a cursor. Only the rows in sight are ever drawn."""

import re
from typing import ClassVar, NamedTuple

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widget import Widget

from nox_tui import palette

WIDE, TALL = 120, 32  # Columns with room for every pane, and rows with room for their frames.
_SIDEWAYS = 8


class Row(NamedTuple):
    margin: list[Segment]  # It stays in place when the rest is moved sideways.
    body: list[Segment]
    background: Style = palette.PLAIN


def padded(title: Text, owner: Widget) -> Text:
    """Textual leaves room around a title only where the border has corners."""
    return title if owner.app.size.height >= TALL else Text.assemble(" ", title, " ")


class Pane(ScrollView, can_focus=True, inherit_bindings=False):
    NAME: ClassVar[str]
    WHEN_EMPTY: ClassVar[str] = ""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.count = self.cursor = self.shift = 0
        self.sought = ""
        self.auto_links = False  # Its title can be clicked, but is not to look like a link.

    def row(self, index: int) -> Row:
        """A pane with very many rows makes each when it is asked for, and keeps no `rows`."""
        return self.rows[index]

    def activate(self) -> None:
        """What Enter does to the row at the cursor."""

    def text(self, index: int) -> str:
        """What a search looks through."""
        return "".join(each.text for each in self.row(index).body)

    def find(self, direction: int, *, may_stay: bool = False) -> bool:
        """Go to the next row that way with what is sought."""
        start = self.cursor + direction * (not may_stay)
        return self._find_among(range(start, self.count if direction > 0 else -1, direction))

    def find_from_edge(self, direction: int) -> bool:
        return self._find_among(range(self.count)[::direction])

    def pattern(self) -> re.Pattern[str]:
        """Case counts only if what is sought has a capital."""
        return re.compile(
            re.escape(self.sought), re.IGNORECASE * (self.sought == self.sought.lower())
        )

    def _find_among(self, indexes: range) -> bool:
        pattern = self.pattern()
        self.refresh()
        for index in indexes if self.count else ():
            if found := pattern.search(self.text(index)):
                self.move_to(index)
                room = self.size.width - Strip(self.row(index).margin).cell_length
                self.shift = found.start() - room // 2 if found.end() >= room > 0 else 0
                return True
        return False

    def _marked(self, body: list[Segment]) -> list[Segment]:
        text = "".join(each.text for each in body)
        spans = (found.span() for found in self.pattern().finditer(text))
        cuts = [cell_len(text[:edge]) for span in spans for edge in span]
        parts = enumerate(Segment.divide(body, [*cuts, cell_len(text)]))
        return [
            each
            for number, part in parts
            for each in Segment.apply_style(part, post_style=palette.FOUND if number % 2 else None)
        ]

    def sideways(self, direction: int) -> None:
        self.shift = min(max(self.shift + direction * _SIDEWAYS, 0), palette.LONGEST_ROW)
        self.refresh()

    def show_rows(self, rows: list[Row]) -> None:
        self.rows = rows
        self.set_count(len(rows))

    def set_count(self, count: int) -> None:
        self.count, self.virtual_size = count, Size(0, count)
        self.cursor = max(min(self.cursor, count - 1), 0)
        self.refresh()

    def move_to(self, index: int) -> None:
        """A short way it scrolls, and a long way it puts the row in the middle."""
        self.cursor = index = max(min(index, self.count - 1), 0)
        top, height = round(self.scroll_y), self.size.height
        context = min(height // 4, 4)
        if top - 2 <= index < top + height + 2:
            top = min(max(top, index + context + 1 - height), index - context)
        else:
            top = index - height // 2
        self.scroll_to(y=top, animate=False, immediate=True, force=True)
        self.refresh()

    def render_line(self, y: int) -> Strip:
        index, width = y + round(self.scroll_y), self.scrollable_content_region.width
        if index < self.count:
            margin, body, background = self.row(index)
        else:
            remark = "" if index else self.WHEN_EMPTY
            margin, body, background = Row([Segment(f" {remark}", palette.FAINT)], [])
        if self.sought and body:
            body = self._marked(body)
        if index == self.cursor < self.count and self.has_focus and not background:
            background = palette.ON_CURSOR
        strip = Strip([*margin, *Strip(body).crop(self.shift)])
        if strip.cell_length > width:
            strip = Strip([*strip.crop(0, max(width - 1, 0)), Segment("…", palette.FAINT)])
        return strip.adjust_cell_length(width, palette.PLAIN).apply_style(
            self.rich_style + background
        )

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is not None and (index := offset.y + round(self.scroll_y)) < self.count:
            self.cursor = index
            self.clicked(offset.x)
            self.refresh()

    def clicked(self, column: int) -> None:
        self.activate()

    def on_resize(self) -> None:
        self.move_to(self.cursor)
