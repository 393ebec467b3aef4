"""A value laid out for a person. However large, shared or cyclic it is, its text is short."""

from collections.abc import Iterator
from itertools import islice

from nox.debug.inspection import key_text, preview
from nox.library.types import Value

_LONGEST_STRING = 2_000
_LONGEST_INNER_STRING = 200
_MOST_MEMBERS = 100
_MOST_LINES = 40  # Once there are this many, what is open is closed.
_DEEPEST = 8
_INDENT = "  "


def pretty(value: Value, width: int) -> str:
    if not _is_container(value):
        return preview(value, _LONGEST_STRING)
    layout = _Layout(width)
    layout.add("", value, "")
    return "\n".join(layout.lines)


class _Layout:
    def __init__(self, width: int) -> None:
        self.lines: list[str] = []
        self._width = width
        self._open: list[int] = []  # The containers around the current one.

    def add(self, label: str, value: Value, end: str) -> None:
        start = _INDENT * len(self._open) + label
        if not _is_container(value):
            self.lines.append(start + preview(value, _LONGEST_INNER_STRING) + end)
            return
        opener, closer = _brackets(value)
        if id(value) in self._open or len(self._open) >= _DEEPEST:
            self.lines.append(f"{start}{opener}{'…' * bool(value)}{closer}{end}")
        elif flat := self._flat(value, self._width - len(start + end)):
            self.lines.append(start + flat + end)
        else:
            self.lines.append(start + opener)
            self._open.append(id(value))
            self._add_members(value)
            self._open.pop()
            self.lines.append(_INDENT * len(self._open) + closer + end)

    def _add_members(self, container: Value) -> None:
        members = list(islice(_members(container), _MOST_MEMBERS))
        fills = type(container) is list and not any(_is_container(each) for _, each in members)
        shown = 0
        for label, member in members:
            if len(self.lines) >= _MOST_LINES:
                break
            self.add(label, member, ",")
            if fills and shown and len(joined := self._last_two_joined()) <= self._width:
                self.lines[-2:] = [joined]
            shown += 1
        if shown < len(container):
            self.lines.append(f"{_INDENT * len(self._open)}… {len(container) - shown:,} more")

    def _last_two_joined(self) -> str:
        return f"{self.lines[-2]} {self.lines[-1].lstrip()}"

    def _flat(self, value: Value, room: int) -> str | None:
        text = ""
        for piece in _pieces(value, self._open):
            text += piece
            if value and len(text) > room:
                return None
        return text


def _pieces(value: Value, around: list[int]) -> Iterator[str]:
    if not _is_container(value):
        yield preview(value, _LONGEST_INNER_STRING)
        return
    opener, closer = _brackets(value)
    yield opener
    if value and (id(value) in around or len(around) >= _DEEPEST):
        yield "…"
    else:
        for position, (label, member) in enumerate(_members(value)):
            yield ", " * bool(position) + label
            yield from _pieces(member, [*around, id(value)])
    yield closer


def _members(container: Value) -> Iterator[tuple[str, Value]]:
    if type(container) is list:
        return (("", each) for each in container)
    return ((f"{key_text(key)}: ", each) for key, each in container.items())


def _brackets(container: Value) -> tuple[str, str]:
    return ("[", "]") if type(container) is list else ("{", "}")


def _is_container(value: Value) -> bool:
    return type(value) in (list, dict)
