"""The rows above and below the panes."""

from collections.abc import Iterator
from typing import NamedTuple

from rich.style import Style
from rich.text import Text
from textual.geometry import Size
from textual.widget import Widget

from nox.debug import Reason
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible
from nox_tui import palette
from nox_tui.keys import KEYS
from nox_tui.panes.pane import WIDE
from nox_tui.view import View

_STATES = {
    Reason.ENTRY: ("START", palette.BLUE),
    Reason.STEP: ("PAUSED", palette.BLUE),
    Reason.PAUSE: ("PAUSED", palette.BLUE),
    Reason.STUCK: ("PAUSED", palette.YELLOW),
    Reason.BREAKPOINT: ("BREAKPOINT", palette.YELLOW),
    Reason.ERROR: ("ERROR", palette.RED),
    Reason.FINISHED: ("FINISHED", palette.GREEN),
}
_FOOTER_ORDER = ("s", "n", "o", "i", "c", "b", "r", "^C", "q", "?", "N", "C")
_ROOMY = 140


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
    status, instructions, tense = RUNNING, 0, ""

    def show(self, status: Status, instructions: int, tense: str) -> None:
        self.status, self.instructions, self.tense = status, instructions, tense
        self.refresh()

    def render(self) -> Text:
        state, colour, place = self.status
        right = Text.assemble(
            (f" {self.tense} " if self.tense else "", palette.badge(palette.PURPLE)),
            f" {self.instructions:,}",
            (f" instruction{'s' * (self.instructions != 1)} ", palette.MUTED),
        )
        left = Text.assemble((f" {state} ", palette.badge(colour)), f" {visible(place)}")
        left.truncate(
            max(self.size.width - len(right), len(state) + 3), overflow="ellipsis", pad=True
        )
        return Text(no_wrap=True, overflow="crop").join([left, right])


class Footer(Widget):
    """The chief keys, on as many rows as they need. Each can be clicked."""

    def on_mount(self) -> None:
        self.auto_links = False

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(list(_footer_rows(width)))

    def render(self) -> Text:
        return Text("\n", no_wrap=True).join(_footer_rows(self.size.width))


def _footer_rows(width: int) -> Iterator[Text]:
    place = {shown: position for position, shown in enumerate(_FOOTER_ORDER)}
    row = Text()
    for key in sorted(KEYS, key=lambda each: place.get(each.shown, len(place))):
        if not key.label or (key.action == "switch_view" and width >= WIDE):
            continue
        entry = Text.assemble(" ", (key.shown, palette.KEY), (f" {key.label}", palette.MUTED))
        entry.apply_meta({"@click": key.action if "." in key.action else f"screen.{key.action}"})
        if row and len(row) + len(entry) > width:
            yield row
            row = Text()
        row += entry + " " * (width >= _ROOMY)
    yield row


def notice(view: View) -> Text:
    """What the status bar has no room to say about a stop."""
    result = view.stop.result
    if result and (error := result.error):
        return Text.assemble(
            (f"{error.type}: ", palette.RED + palette.STRONG),
            visible(shorten(error.message, 500)),
            (f" {visible(error.suggestion or '')}", palette.MUTED),
        )
    if result and result.tripped:
        return warning(f"The script handled a {result.tripped}, which ended the run early.")
    return warning(view.stop.message)


def warning(message: str) -> Text:
    return Text(visible(shorten(message, 500)), palette.YELLOW)
