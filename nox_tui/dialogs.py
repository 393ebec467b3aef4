"""The windows that take over the keyboard: a run's questions, and the help."""

import time
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from nox.host.permissions.consent import Question
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location
from nox.syntax.visible import visible
from nox_tui import palette
from nox_tui.keys import GROUPS

_LONGEST_FACT = 5_000
_LONGEST_LINE = 120
_REPEAT = 0.5  # Seconds.


class QuestionDialog(ModalScreen[str | None]):
    """It is dismissed with the key of a choice, or with None to decide later."""

    AUTO_FOCUS: ClassVar[str] = "VerticalScroll"

    def __init__(
        self, question: Question, location: Location | None, last_key: events.Key | None
    ) -> None:
        super().__init__()
        self._question = question
        self._location = location
        self._last_key = last_key
        self._opened_at = time.perf_counter()

    def compose(self) -> ComposeResult:
        question = self._question
        with Vertical(classes="dialog question") as dialog:
            dialog.border_title = Text(question.topic)
            with VerticalScroll():
                yield Static(Text(visible(shorten(question.text, _LONGEST_FACT)), palette.STRONG))
                for fact in question.facts:
                    yield Static(Text(visible(shorten(fact, _LONGEST_FACT))))
                if self._location:
                    yield Static(_excerpt(self._location), classes="excerpt")
            choices = [*((key, key, label) for key, label in question.choices), ("Esc", "", _LATER)]
            for shown, key, label in choices:
                row = Text.assemble((f"{shown:>3}  ", palette.KEY), visible(shorten(label, 500)))
                row.apply_meta({"@click": f"screen.choose({key!r})"})
                choice = Static(row, classes="choice")
                choice.auto_links = False
                yield choice

    def on_key(self, event: events.Key) -> None:
        """`c` and `n` also step, so a key that is only being repeated answers nothing."""
        last, key = self._last_key, event.key
        if last and last.key == key and event.time - last.time < _REPEAT:
            self._last_key = event
        elif key == "q":
            self.app.exit()
        elif key in ("escape", "ctrl+c"):
            self.action_choose("")
        elif event.time > self._opened_at and key in dict(self._question.choices):
            self.action_choose(key)

    def action_choose(self, key: str) -> None:
        if self.is_current and self.app.screen is self:
            self.dismiss(key or None)


_LATER = "pause here, and decide later"


def _excerpt(location: Location) -> Text:
    line, column = location.source.line(location.line), location.column
    start = max(column - _LONGEST_LINE // 2, 0) if len(line) > _LONGEST_LINE else 0
    code = shorten("…" * bool(start) + line[start:].strip(), _LONGEST_LINE)
    return Text.assemble(
        (f"{visible(location.file)}:{location.line}\n", palette.MUTED),
        *((each.text, each.style or "") for each in palette.coloured(code)),
    )


class HelpDialog(ModalScreen[None]):
    AUTO_FOCUS: ClassVar[str] = "VerticalScroll"

    def compose(self) -> ComposeResult:
        groups = [_group(title) for title in GROUPS]
        grid = Table.grid(padding=(0, 3))
        grid.add_row(groups[0], groups[2])
        grid.add_row("")
        grid.add_row(groups[1], groups[3])
        with VerticalScroll(classes="dialog help") as dialog:
            dialog.border_title, dialog.border_subtitle = "Keys", "Esc closes"
            yield Static(grid)
            mouse = "\nArrows move. Click a line number, a frame, a value or a key."
            yield Static(Text(mouse, palette.MUTED))

    def on_key(self, event: events.Key) -> None:
        if event.key not in ("up", "down", "pageup", "pagedown"):
            self.on_click()

    def on_click(self) -> None:
        if self.app.screen is self:
            self.dismiss()


def _group(title: str) -> Text:
    rows = [Text.assemble((f"{key.shown:>5}  ", palette.KEY), key.summary) for key in GROUPS[title]]
    return Text("\n").join([Text(f"{'':7}{title}", palette.PURPLE + palette.STRONG), *rows])
