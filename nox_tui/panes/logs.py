"""What the run has yielded, and what it has been allowed, up to where it stands."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from rich.segment import Segment

from nox.debug import Decision
from nox.permissions.paths import display_path
from nox.vm.limits import LIMITS
from nox_tui import palette
from nox_tui.panes.pane import Pane, Row

_MOST_ROWS = 5_000
_MOST_OF_ONE_TEXT = 100_000  # Characters.


class _Log(Pane):
    """It keeps its latest row in sight."""

    _state: object = None

    def _is_news(self, entries: Sequence[Any], *more: object) -> bool:
        state, self._state = self._state, (len(entries), id(entries[-1]) if entries else 0, *more)
        return state != self._state

    def _follow(self, count: int) -> None:
        self.set_count(count)
        self.move_to(count - 1)


class OutputPane(_Log):
    NAME = "Output"
    WHEN_EMPTY = "Nothing yet"
    _lines: Sequence[tuple[str, bool]] = ()  # Each with whether it is part of the result.

    def show(self, yields: list[str], result: str | None) -> None:
        if self._is_news(yields, result):
            lines = list(islice(_latest_first(yields, result), _MOST_ROWS + 1))
            lines[_MOST_ROWS:] = [("… (earlier output is not shown)", False)] * (
                len(lines) > _MOST_ROWS
            )
            self._lines = lines[::-1]
            self._follow(len(lines))

    def row(self, index: int) -> Row:
        text, is_result = self._lines[index]
        return Row(
            [Segment(" ")], [palette.harmless(text, palette.GREEN if is_result else palette.PLAIN)]
        )


def _latest_first(yields: list[str], result: str | None) -> Iterator[tuple[str, bool]]:
    texts = yields[-_MOST_ROWS - 1 :] + ([] if result is None else [result])
    for position, text in enumerate(reversed(texts)):
        lines = text[:_MOST_OF_ONE_TEXT].replace("\r\n", "\n").split("\n")
        if len(text) > _MOST_OF_ONE_TEXT:
            lines[-1:] = [lines[-1][: palette.LONGEST_ROW], f"… ({len(text):,} characters in all)"]
        yield from ((line, result is not None and not position) for line in reversed(lines))


class PermissionsPane(_Log):
    NAME = "Permissions"
    WHEN_EMPTY = "Nothing asked yet"
    _decisions: Sequence[Decision] = ()

    def show(self, decisions: list[Decision]) -> None:
        if self._is_news(decisions):
            self._decisions = decisions
            self._follow(len(decisions))

    def row(self, index: int) -> Row:
        each = self._decisions[index]
        resource = (
            display_path(each.resource) if each.subject.startswith("file.") else each.resource
        )
        if each.subject in LIMITS:
            resource = f"{'raised to' if each.is_allowed else 'kept at'} {resource}"
        remark = ", ".join(filter(None, (f"line {each.location.line}", each.reason)))
        mark = Segment(" ✓ ", palette.GREEN) if each.is_allowed else Segment(" ✗ ", palette.RED)
        body = [
            palette.harmless(f"{each.subject} ", palette.BLUE),
            palette.harmless(resource),
            palette.harmless(f"  {remark}", palette.FAINT),
        ]
        return Row([mark], body)
