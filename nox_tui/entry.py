"""The box at the foot of the screen in which things are typed, with completion and history."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Input, Static

from nox.analysis.completion import Completions
from nox.syntax.visible import visible
from nox_tui import palette
from nox_tui.keys import bindings

_MOST_OFFERED = 40


class Request(NamedTuple):
    """What the box has been opened for."""

    label: str
    take: Callable[[str], None]
    history: list[str]  # The latest last. It is added to.
    complete: Callable[[str, int], Completions] | None = None
    text: str = ""
    example: str = ""


class _Line(Input):
    # As with `bindings`, so that keys are obeyed in order.
    BINDINGS: ClassVar[list[BindingType]] = [
        *(replace(each, priority=True) for each in Input.BINDINGS if isinstance(each, Binding)),
    ]


class Entry(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = bindings(
        {
            "enter": "take",
            "tab": "complete(1)",
            "shift+tab": "complete(-1)",
            "up": "recall(-1)",
            "down": "recall(1)",
        }
    )

    def __init__(self) -> None:
        super().__init__()
        self.request: Request | None = None
        self.line = _Line(compact=True, select_on_focus=False)
        self._label, self._offers = Static(id="label"), Static(id="offers")
        self._recalled, self._draft = 0, ""  # How far back in the history, and what was left.
        self._cycle: tuple[str, Completions, int] | None = None  # The text that it has led to.

    def compose(self) -> ComposeResult:
        yield from (self._offers, Horizontal(self._label, self.line))

    def open(self, request: Request) -> None:
        self.request, self.display, self._recalled = request, True, 0
        self._label.update(Text(f"{request.label} › ".lstrip(), palette.KEY))
        self.line.placeholder = request.example
        self._write(request.text)
        self.screen.set_focus(self.line, scroll_visible=False)

    def close(self) -> None:
        self.request, self.display = None, False

    def type(self, character: str) -> None:
        self.line.insert_text_at_cursor(character)
        self._offers.display = False

    def action_take(self) -> None:
        if request := self.request:
            if text := self.line.value.strip():
                request.history[:] = [*(each for each in request.history if each != text), text]
            self._recalled, self._offers.display = 0, False
            request.take(text)

    def action_recall(self, direction: int) -> None:
        history = self.request.history if self.request else []
        if not self._recalled:
            self._draft = self.line.value
        self._recalled = max(min(self._recalled - direction, len(history)), 0)
        self._write(history[-self._recalled] if self._recalled else self._draft)

    def action_complete(self, direction: int) -> None:
        """First as far as all agree, and then through each in turn."""
        text, offset = self.line.value, self.line.cursor_position
        if self._cycle and self._cycle[0] == text:
            _, found, chosen = self._cycle
            chosen = max(chosen + direction, -1) % len(found.suggestions)
        elif self.request and self.request.complete:
            found, chosen = self.request.complete(text, offset), -1
        else:
            return
        names = [each.name for each in found.suggestions]
        if not names:
            self.app.bell()
            return
        word = names[chosen] if chosen >= 0 else os.path.commonprefix(names)  # noqa: RUF071
        word = (
            word if len(word) >= offset - found.start or chosen >= 0 else text[found.start : offset]
        )
        self._write(text[: found.start] + word + text[offset:], found.start + len(word))
        if len(names) > 1:
            self._cycle = self.line.value, found, chosen
            self._offer(names, chosen)

    def _offer(self, names: list[str], chosen: int) -> None:
        first = max(chosen - 3, 0)
        shown = (
            Text(visible(name), palette.CHOSEN if at == chosen else palette.MUTED)
            for at, name in enumerate(names[first : first + _MOST_OFFERED], first)
        )
        self._offers.update(Text("  ", no_wrap=True, overflow="ellipsis").join(shown))
        self._offers.display = True

    def _write(self, text: str, cursor: int | None = None) -> None:
        self.line.value = text
        self.line.cursor_position = len(text) if cursor is None else cursor
        self._cycle, self._offers.display = None, False
