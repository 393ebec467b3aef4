"""The windows that take over the keyboard: a run's questions, and the help."""

import math
from typing import ClassVar, NamedTuple

from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from nox.permissions.consent import Question
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location
from nox.syntax.visible import visible
from nox_tui import palette
from nox_tui.keys import GROUPS
from nox_tui.panes.pane import TALL

_LONGEST_FACT = 5_000
_LONGEST_LINE = 120
_QUIET = 0.5  # Seconds.
# The key here for each of the prompt's. None of them steps, and what outlasts a request has none.
_SHORTCUTS = {"y": "y", "n": "D", "x": "x"}
_CHOOSING = ("up", "down", "enter")
_LATER = "pause here, and decide later"


class Interruption(NamedTuple):
    """What the person was doing when a question came."""

    last_key: events.Key | None
    is_typing: bool

    def goes_on_with(self, event: events.Key) -> bool:
        last = self.last_key
        if last is None or event.time - last.time > _QUIET:
            return False
        return self.is_typing or event.key == last.key or {event.key, last.key} <= {*_CHOOSING}


class QuestionDialog(ModalScreen[str | None]):
    """It is dismissed with the key of a choice, or with None to decide later."""

    AUTO_FOCUS: ClassVar[str] = ""

    def __init__(
        self,
        question: Question,
        location: Location | None,
        interruption: Interruption,
        why_not_wait: str,
    ) -> None:
        super().__init__()
        self._question = question
        self._location = location
        self._interruption = interruption
        self._why_not_wait = why_not_wait
        self._opened_at = math.inf
        self._selected: int | None = None

    def compose(self) -> ComposeResult:
        question = self._question
        with Vertical(classes="dialog question") as dialog:
            dialog.border_title = Text(question.topic)
            dialog.border_subtitle = "↑ ↓ select, Enter chooses"
            with VerticalScroll():
                yield Static(Text(visible(shorten(question.text, _LONGEST_FACT)), palette.STRONG))
                for fact in question.facts:
                    yield Static(Text(visible(shorten(fact, _LONGEST_FACT))))
                if self._location:
                    yield Static(_excerpt(self._location), classes="excerpt")
            for key, label in question.choices:
                yield _choice(_SHORTCUTS.get(key, ""), key, label)
            if self._why_not_wait:
                yield Static(Text(f"This cannot wait: {self._why_not_wait}.", palette.MUTED))
            else:
                yield _choice("Esc", "", _LATER)

    def on_mount(self, event: events.Mount) -> None:
        self._opened_at = event.time

    def on_key(self, event: events.Key) -> None:
        """A key that was meant for the screen beneath answers nothing."""
        key, keys = event.key, [choice.key for choice in self._question.choices]
        if key in ("escape", "ctrl+c"):
            self.action_choose("")
        elif self._interruption.goes_on_with(event):
            self._interruption = self._interruption._replace(last_key=event)
        elif key == "q":
            self.app.exit()
        elif event.time < self._opened_at:
            return
        elif key in ("up", "down"):
            self._select(1 if key == "down" else -1)
        elif key == "enter" and self._selected is not None:
            self.action_choose(keys[self._selected])
        elif key in ("pageup", "pagedown"):
            facts = self.query_one(VerticalScroll)
            (facts.scroll_page_up if key == "pageup" else facts.scroll_page_down)(animate=False)
        elif chosen := [each for each in keys if _SHORTCUTS.get(each) == key]:
            self.action_choose(chosen[0])

    def action_choose(self, key: str) -> None:
        if self.is_current and self.app.screen is self and (key or not self._why_not_wait):
            self.dismiss(key or None)

    def _select(self, rows: int) -> None:
        """It starts on no choice, and then at the narrowest."""
        wanted = 0 if self._selected is None else self._selected + rows
        self._selected = max(min(wanted, len(self._question.choices) - 1), 0)
        for position, row in enumerate(self.query(".choice")):
            row.set_class(position == self._selected, "-selected")


def _choice(shown: str, key: str, label: str) -> Static:
    row = Text.assemble((f"{shown:>3}  ", palette.KEY), visible(shorten(label, 500)))
    row.apply_meta({"@click": f"screen.choose({key!r})"})
    choice = Static(row, classes="choice")
    choice.auto_links = False
    return choice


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
        gap = "\n" * (1 + (self.app.size.height >= TALL))
        groups = [_group(title) for title in GROUPS]
        grid = Table.grid(padding=(0, 1))
        grid.add_row(*(Text(gap).join(each) for each in (groups[:3], groups[3:])))
        with VerticalScroll(classes="dialog help") as dialog:
            dialog.border_title = "Keys"
            dialog.border_subtitle = (
                "Click a line number, a value, the timeline or a key. Esc closes"
            )
            yield Static(grid)

    def on_key(self, event: events.Key) -> None:
        if event.key not in ("up", "down", "pageup", "pagedown"):
            self.on_click()

    def on_click(self) -> None:
        if self.app.screen is self:
            self.dismiss()


def _group(title: str) -> Text:
    rows: list[tuple[str, str]] = []
    for key in GROUPS[title]:
        shown, summary = ("", key.summary) if key.summary else rows.pop()
        rows.append((f"{shown} {key.shown}".strip(), summary))
    texts = [Text.assemble((f"{shown:>5}  ", palette.KEY), summary) for shown, summary in rows]
    return Text("\n").join([Text(f"{'':7}{title}", palette.PURPLE + palette.STRONG), *texts])
