"""The list of all breakpoints, logpoints and watchpoints."""

import os
from typing import ClassVar

from rich.segment import Segment
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.screen import ModalScreen

from nox.debug import Breakpoint, Debugger, Watchpoint
from nox.syntax.diagnostics import counted
from nox_tui import palette
from nox_tui.keys import bindings
from nox_tui.panes.pane import Pane, Row
from nox_tui.panes.source import marker, terms_text
from nox_tui.panes.variables import WATCHED


class _List(Pane):
    NAME = "Breakpoints"
    WHEN_EMPTY = "None yet: b sets a breakpoint, L a logpoint and W a watchpoint"


class BreakpointsDialog(ModalScreen[Breakpoint | None]):
    """It is dismissed with the one to be shown in the source, if any."""

    BINDINGS: ClassVar[list[BindingType]] = bindings(
        {
            "up,k": "cursor(-1)",
            "down,j": "cursor(1)",
            "pageup": "cursor(-10)",
            "pagedown": "cursor(10)",
            "x,delete,b": "remove",
            "enter": "choose",
            "escape,a,q,ctrl+c": "close",
        }
    )

    def __init__(self, debugger: Debugger) -> None:
        super().__init__()
        self._debugger = debugger
        self._list = _List()
        self._entries: list[Breakpoint | Watchpoint] = []

    def compose(self) -> ComposeResult:
        self._list.add_class("dialog", "listing")
        self._list.border_title = self._list.NAME
        self._list.border_subtitle = "Enter shows it, x removes it, Esc closes"
        yield self._list

    def on_mount(self) -> None:
        self._fill()

    def on_click(self, event: events.Click) -> None:
        (self.action_choose if event.widget is self._list else self.action_close)()

    def action_cursor(self, rows: int) -> None:
        self._list.move_to(self._list.cursor + rows)

    def action_remove(self) -> None:
        if isinstance(selected := self._selected, Breakpoint):
            self._debugger.breakpoints.remove(selected)
        elif selected:
            self._debugger.watchpoints.remove(selected)
        self._fill()

    def action_choose(self) -> None:
        if self.app.screen is self:
            self.dismiss(self._selected if isinstance(self._selected, Breakpoint) else None)

    def action_close(self) -> None:
        if self.app.screen is self:
            self.dismiss(None)

    @property
    def _selected(self) -> Breakpoint | Watchpoint | None:
        return self._entries[self._list.cursor] if self._entries else None

    def _fill(self) -> None:
        by_line = sorted(self._debugger.breakpoints, key=lambda each: (each.source.name, each.line))
        self._entries = [*by_line, *self._debugger.watchpoints]
        self._list.styles.height = max(len(self._entries), 1) + 2
        self._list.show_rows(list(map(_row, self._entries)))


def _row(entry: Breakpoint | Watchpoint) -> Row:
    if isinstance(entry, Watchpoint):
        body = [palette.harmless(entry.name), Segment("  when it changes", palette.FAINT)]
        return Row([Segment(f" {WATCHED} ", palette.RED)], body)
    body = [
        palette.harmless(f"{os.path.basename(entry.source.name)}:{entry.line}  ", palette.BLUE),
        Segment(f"{counted(len(entry.hit_at), 'hit')}", palette.FAINT),
        palette.harmless(terms_text(entry), palette.RED),
        Segment("  "),
        *palette.coloured(entry.source.line(entry.line).strip()[: palette.LONGEST_ROW]),
    ]
    return Row([Segment(f" {marker(entry)} ", palette.RED)], body)
