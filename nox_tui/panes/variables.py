"""Variables and watches as a tree, whose members are looked at only once they are opened."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from rich.segment import Segment
from textual.message import Message

from nox.debug import Item, Watchpoints
from nox.syntax.diagnostics import shorten
from nox_tui import palette
from nox_tui.panes.pane import Pane, Row
from nox_tui.view import WATCHES, View

WATCHED = "◉"
_PAGE = 100
_LONGEST_NAME = 40
_Path = tuple[str | int, ...]  # A heading, a name, and then the position of each member.


class _Node(NamedTuple):
    row: Row
    path: _Path = ()
    opens_to: int = 0  # How many members are shown once it is activated; 0 closes it.
    item: Item | None = None


class VariablesPane(Pane):
    NAME = "Variables"
    WHEN_EMPTY = "None yet"
    _view: View

    class Opened(Message):
        """It has more rows, or fewer."""

    def __init__(self, is_running: Callable[[], bool], watchpoints: Watchpoints) -> None:
        super().__init__()
        self._is_running = is_running
        self._watchpoints = watchpoints
        self._tree: list[_Node] = []
        self._opened: dict[_Path, int] = {}  # It outlasts a step.

    @property
    def selected_watch(self) -> str | None:
        path = self._tree[self.cursor].path if self._tree else ()
        return str(path[1]) if path[:1] == (WATCHES,) else None

    @property
    def selected(self) -> Item | None:
        return self._tree[self.cursor].item if self._tree else None

    def show(self, view: View) -> None:
        """The cursor stays with its value, if that is still there."""
        was_on = self._tree[self.cursor].path if self.selected else None
        self._view = view
        self._tree = list(self._all_nodes(view))
        self.show_rows([node.row for node in self._tree])
        rows = (index for index, node in enumerate(self._tree) if node.item and node.path == was_on)
        if self.has_focus and (index := next(rows, self.cursor)) != self.cursor:
            self.move_to(index)

    def activate(self) -> None:
        if self._tree and not self._is_running():  # Or the values would be changing.
            node = self._tree[self.cursor]
            self._opened[node.path] = node.opens_to
            self.show(self._view)
            self.post_message(self.Opened())

    def sideways(self, direction: int) -> None:
        node = self._tree[self.cursor] if self._tree else _Node(Row([], []))
        is_open = bool(self._opened.get(node.path))
        if not self.shift and (node.opens_to if direction > 0 else is_open and not node.opens_to):
            self.activate()
        else:
            super().sideways(direction)

    def _all_nodes(self, view: View) -> Iterator[_Node]:
        sections: dict[str, dict[str, Item | str]] = {
            "Evaluated": {each.name: each for each in view.evaluated},
            WATCHES: view.watches,
            **{name: {each.name: each for each in items} for name, items in view.variables.items()},
        }
        shown = {heading: entries for heading, entries in sections.items() if entries}
        for heading, entries in shown.items():
            if shown.keys() != {"Locals"}:
                yield _Node(Row([Segment(f" {heading}", palette.MUTED)], []))
            for name, entry in entries.items():
                if isinstance(entry, Item):
                    yield from self._item(entry, (heading, name), (heading, name) in view.changed)
                else:
                    body = [_name(name), palette.harmless(f"  {entry}", palette.FAINT)]
                    yield _Node(Row([Segment("   ")], body), (heading, name))

    def _item(self, item: Item, path: _Path, is_changed: bool = False) -> Iterator[_Node]:
        count = self._opened.get(path, 0) if item.size else 0
        indent = " " + "  " * (len(path) - 2)
        arrow = "▾ " if count else "▸ " if item.size else "  "
        size = f"({item.size:,})" if type(item.value) is list else ""
        body = [Segment(indent + arrow, palette.MUTED), _name(item.name)]
        if any(each.is_on(item) for each in self._watchpoints):
            body.append(Segment(f" {WATCHED}", palette.RED))
        if not count:
            value = [palette.changed(item.text)] if is_changed else palette.coloured(item.text)
            body += [Segment(" = ", palette.FAINT), *value]
        body.append(palette.harmless(f"  {item.type} {size}".rstrip(), palette.FAINT))
        yield _Node(Row([], body), path, _PAGE if item.size and not count else 0, item)
        for position, member in enumerate(item.members(0, count) if count else ()):
            yield from self._item(member, (*path, position))
        if 0 < count < item.size:
            more = Segment(f"{indent}  ▸ … {item.size - count:,} more", palette.FAINT)
            yield _Node(Row([], [more]), path, count + _PAGE)


def _name(name: str) -> Segment:
    return palette.harmless(shorten(name, _LONGEST_NAME))
