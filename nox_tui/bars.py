"""The rows above and below the panes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.style import Style
from rich.text import Text
from textual.widget import Widget

from nox.debug import Reason
from nox.library.types import VOID
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible
from nox_tui import palette
from nox_tui.keys import KEYS, Key
from nox_tui.view import Exchange, View

_STATES = {
    Reason.ENTRY: ("START", palette.BLUE),
    Reason.STEP: ("PAUSED", palette.BLUE),
    Reason.PAUSE: ("PAUSED", palette.BLUE),
    Reason.STUCK: ("PAUSED", palette.YELLOW),
    Reason.BREAKPOINT: ("BREAKPOINT", palette.YELLOW),
    Reason.WATCHPOINT: ("WATCHPOINT", palette.YELLOW),
    Reason.ORIGIN: ("SET HERE", palette.YELLOW),
    Reason.ERROR: ("ERROR", palette.RED),
    Reason.FINISHED: ("FINISHED", palette.GREEN),
}
_FOOTERS = {
    "usual": "s n o i c b r ^C q ? N C O t e w L R z /",
    "values": "O W Enter e z Tab ? q n N c C w ! /",
}
_WHILE_TYPING = [
    Key(shown, "", action, label, "")
    for shown, action, label in (
        ("Tab", "", "complete"),
        ("↑ ↓", "", "history"),
        ("Esc", "back_out", "close"),
    )
]
_ROOMY = 170
_MOST_OF_PROMPT = 6  # Rows.


class Status(NamedTuple):
    state: str
    colour: Style
    place: str

    @staticmethod
    def of(view: View) -> "Status":
        frame = view.frames[0]
        place = f"{frame.name} at {frame.location.file}:{frame.location.line}"
        return Status(*_STATES[view.stop.reason], place)


RUNNING = Status("RUNNING", palette.GREEN, "Ctrl-C pauses")
PAUSING = Status("PAUSING", palette.YELLOW, "once this call returns; r and q do not wait")
ASKING = Status("ASKING", palette.YELLOW, "the clock stands still")


class StatusBar(Widget):
    status, instructions = RUNNING, 0
    tense: Sequence[str] = ()

    def show(self, status: Status, instructions: int, tense: Sequence[str]) -> None:
        self.status, self.instructions, self.tense = status, instructions, tense
        self.refresh()

    def render(self) -> Text:
        state, colour, place = self.status
        right = Text.assemble(
            *((f" {each} ", palette.badge(palette.PURPLE)) for each in self.tense),
            f" {self.instructions:,}",
            (f" instruction{'s' * (self.instructions != 1)} ", palette.MUTED),
        )
        left = Text.assemble((f" {state} ", palette.badge(colour)), f" {visible(place)}")
        left.truncate(
            max(self.size.width - len(right), len(state) + 3), overflow="ellipsis", pad=True
        )
        return Text(no_wrap=True, overflow="crop").join([left, right])


class Footer(Widget):
    """As many of the keys as fit, the chief ones first. Each can be clicked."""

    _occasion = "usual"

    def on_mount(self) -> None:
        self.auto_links = False

    def show(self, occasion: str) -> None:
        self._occasion = occasion
        self.refresh()

    def render(self) -> Text:
        row, width = Text(no_wrap=True), self.size.width
        by_name = {key.shown: key for key in KEYS}
        keys = (
            _WHILE_TYPING
            if self._occasion == "typing"
            else map(by_name.__getitem__, _FOOTERS[self._occasion].split())
        )
        for key in keys:
            entry = Text.assemble(" ", (key.shown, palette.KEY), (f" {key.label}", palette.MUTED))
            if key.action:
                entry.apply_meta({"@click": "screen." * ("." not in key.action) + key.action})
            if len(row) + len(entry) > width:
                break
            row += entry + " " * (width >= _ROOMY)
        return row


def notice(view: View) -> Text:
    """What the status bar has no room to say about a stop."""
    if view.exchanges:
        rows = [row for each in view.exchanges for row in _exchange(each)]
        return Text("\n").join(rows[-_MOST_OF_PROMPT:])
    if view.remark:
        return warning(view.remark)
    result = view.stop.result
    if result and (error := result.error) and not view.stop.message:
        return Text.assemble(
            (f"{error.type}: ", palette.RED + palette.STRONG),
            visible(shorten(error.message, 500)),
            (f" {visible(error.suggestion or '')}", palette.MUTED),
        )
    if result and result.tripped:
        return warning(f"The script handled a {result.tripped}, which ended the run early.")
    return warning(view.stop.message)


def _exchange(exchange: Exchange) -> Iterator[Text]:
    if exchange.text:
        yield Text("› ", palette.FAINT) + _code(exchange.text)
    yield from (Text(visible(shorten(each, 200))) for each in exchange.yields[-_MOST_OF_PROMPT:])
    if (item := exchange.item) and item.type is not VOID:
        yield _code(f"{item.text} : {item.type}")
    if exchange.is_change:
        yield Text("Changed. The run has a new future from here.", palette.PURPLE)
    if exchange.problem:
        yield warning(exchange.problem)


def _code(text: str) -> Text:
    return Text.assemble(*((each.text, each.style or "") for each in palette.coloured(text)))


def warning(message: str) -> Text:
    return Text(visible(shorten(message, 500)), palette.YELLOW)
