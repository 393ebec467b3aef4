"""The whole run in one row, with a mark wherever something happened."""

from rich.text import Text
from textual import events
from textual.message import Message
from textual.widget import Widget

from nox.debug import Happening, Mark, Marks
from nox_tui import palette
from nox_tui.panes.pane import WIDE

GLYPHS = {
    Happening.YIELD: ("▪", palette.GREEN),
    Happening.REQUEST: ("▲", palette.YELLOW),
    Happening.BREAKPOINT: ("●", palette.RED),
    Happening.CHANGE: ("≠", palette.PURPLE),
}
_LABEL = " Run "


class TimelineBar(Widget):
    class Chosen(Message):
        def __init__(self, target: Mark | int) -> None:
            super().__init__()
            self.target = target

    def __init__(self, marks: Marks) -> None:
        super().__init__()
        self._marks, self._now = marks, 0

    def show(self, marks: Marks, now: int) -> None:
        self._marks, self._now = marks, now
        self.refresh()

    def render(self) -> Text:
        row, columns = Text(_LABEL, palette.MUTED, no_wrap=True, overflow="crop"), self._columns
        here = self._now * (columns - 1) // self._length
        for column in range(columns):
            mark = self._marks.chief(self._start(column), self._start(column + 1))
            if column == here:
                row.append(
                    GLYPHS[mark.kind][0] if mark else "┃", palette.CHOSEN if mark else palette.KEY
                )
            elif mark:
                row.append(*GLYPHS[mark.kind])
            else:
                row.append(*(("━", palette.BEHIND) if column < here else ("─", palette.AHEAD)))
        return row + self._legend

    def on_click(self, event: events.Click) -> None:
        """A mark is easier to hit than its one cell."""
        column = max(event.x - len(_LABEL), 0)
        if column < self._columns:
            stretches = (
                (self._start(at), self._start(at + 1)) for at in (column, column - 1, column + 1)
            )
            mark = next(filter(None, (self._marks.chief(*each) for each in stretches)), None)
            self.post_message(self.Chosen(mark or self._start(column)))

    @property
    def _legend(self) -> Text:
        names = (
            ((f" {GLYPHS[kind][0]}", GLYPHS[kind][1]), (f" {kind} ", palette.FAINT))
            for kind in GLYPHS
        )
        parts = [part for pair in names for part in pair] if self.size.width >= WIDE else []
        return Text.assemble("  │" if parts else " ", *parts)

    @property
    def _columns(self) -> int:
        return max(self.size.width - len(_LABEL) - len(self._legend), 2)

    @property
    def _length(self) -> int:
        """A very short run is not stretched."""
        return max(self._marks.length, self._now, self._columns - 1)

    def _start(self, column: int) -> int:
        """The first instruction count that is drawn in a column, or after it."""
        return -(-column * self._length // (self._columns - 1))
