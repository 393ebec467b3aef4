"""What the run has yielded, and what it has been allowed, up to where it stands."""

import os
import sys
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import islice

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from nox.debug import Decision, Printed
from nox.permissions.paths import display_path
from nox.vm.limits import LIMITS
from nox_tui import palette
from nox_tui.panes.pane import Pane, Row

MOST_ROWS = 5_000
_SEPARATORS = "/?&="
_MOST_OF_ONE_TEXT = 100_000  # Characters.


class _Log(Pane):
    """It keeps its latest row in sight."""

    _state: object = None

    def _is_news(self, state: object) -> bool:
        old, self._state = self._state, state
        return old != state

    def _follow(self, count: int) -> None:
        self.set_count(count)
        self.move_to(count - 1)


class OutputPane(_Log):
    NAME = "Output"
    WHEN_EMPTY = "Nothing yet"
    _lines: Sequence[tuple[str, Style, str]] = ()  # Each with its style, and its margin.

    def show(self, printed: list[Printed], result: str | None) -> None:
        if self._is_news((printed, result)):
            lines = list(islice(_latest_first(printed, result), MOST_ROWS + 1))
            if len(lines) > MOST_ROWS:
                lines[MOST_ROWS] = "… (earlier output is not shown)", palette.PLAIN, " "
            self._lines = lines[::-1]
            self._follow(len(lines))

    def row(self, index: int) -> Row:
        text, style, margin = self._lines[index]
        return Row([Segment(margin, palette.RED)], [palette.harmless(text, style)])


def _latest_first(printed: list[Printed], result: str | None) -> Iterator[tuple[str, Style, str]]:
    texts = [
        (each.text, palette.MUTED, " ◇ ") if each.logpoint else (each.text, palette.PLAIN, " ")
        for each in printed
    ]
    texts += [] if result is None else [(result, palette.GREEN, " ")]
    for text, style, margin in reversed(texts):
        lines = text[:_MOST_OF_ONE_TEXT].replace("\r\n", "\n").split("\n")
        if len(text) > _MOST_OF_ONE_TEXT:
            lines[-1:] = [lines[-1][: palette.LONGEST_ROW], f"… ({len(text):,} characters in all)"]
        yield from ((line, style, margin) for line in reversed(lines))


class PermissionsPane(_Log):
    """Where a row has no room for all of a path or an address, it shows the part that differs."""

    NAME = "Permissions"
    WHEN_EMPTY = "Nothing asked yet"
    _decisions: Sequence[Decision] = ()
    _sorted: list[str] | None = None  # The resources, so that the most alike are neighbours.

    def show(self, decisions: list[Decision]) -> None:
        if self._is_news(decisions):
            self._decisions, self._sorted = decisions, None
            self._follow(len(decisions))

    def text(self, index: int) -> str:
        return f"{self._decisions[index].subject} {_resource(self._decisions[index])}"

    def row(self, index: int) -> Row:
        each = self._decisions[index]
        remark = ", ".join(filter(None, (f"line {each.location.line}", each.reason)))
        mark = Segment(" ✓ ", palette.GREEN) if each.is_allowed else Segment(" ✗ ", palette.RED)
        room = self.scrollable_content_region.width - len(each.subject) - len(" ✓  …")
        body = [
            palette.harmless(f"{each.subject} ", palette.BLUE),
            *self._telling_part(each, sys.maxsize if self.shift else room, len(remark) + 1),
            palette.harmless(f"  {remark}", palette.FAINT),
        ]
        return Row([mark], body)

    def _telling_part(self, decision: Decision, room: int, spare: int) -> list[Segment]:
        """What it shares with others is left out even to have `spare` columns after it."""
        text = _resource(decision)
        if decision.subject in LIMITS:
            return [palette.harmless(text)]
        # What it shares is reckoned on the whole resource, of which the text may be only the end.
        shared = max(self._shared(decision.resource) - len(decision.resource) + len(text), 0)
        own = max(text.rfind(each, 0, shared) for each in _SEPARATORS) + 1
        start = 0
        if cell_len(text) > room:
            tail = len(text) - len(set_cell_size(text[::-1], max(room - 1, 1)).rstrip(" "))
            start = min(tail, max(own - 1, shared - room // 2)) if shared else tail
        if cell_len(text) + spare > room and own > 2:
            start = max(start, own - 1)
        return [
            palette.harmless("…" * bool(start) + text[start:own], palette.MUTED),
            palette.harmless(text[max(start, own) :]),
        ]

    def _shared(self, resource: str) -> int:
        """How much of its start another one has too."""
        self._sorted = self._sorted or sorted({each.resource for each in self._decisions})
        at = bisect_left(self._sorted, resource)
        others = self._sorted[max(at - 1, 0) : at] + self._sorted[at + 1 : at + 2]
        return max((len(os.path.commonprefix([resource, each])) for each in others), default=0)  # noqa: RUF071


def _resource(decision: Decision) -> str:
    if decision.subject in LIMITS:
        return f"{'raised to' if decision.is_allowed else 'kept at'} {decision.resource}"
    is_file = decision.subject.startswith("file.")
    return display_path(decision.resource) if is_file else decision.resource
