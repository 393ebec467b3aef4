"""An array of records as a table that fits the terminal."""

from collections.abc import Callable
from typing import NamedTuple

from nox.debug.inspection import key_text, preview
from nox.library.types import Value
from nox.syntax.diagnostics import counted
from nox.syntax.visible import columns_of

_MOST_ROWS = 40
_MOST_COLUMNS = 50
_NARROWEST = 12  # Rather than cut cells further, the last columns are left out.
_GAP = "  "


class _Column(NamedTuple):
    cells: list[str]  # The heading first.
    is_numeric: bool

    @property
    def width(self) -> int:
        return max(map(columns_of, self.cells))


def is_tabular(value: Value) -> bool:
    """Whether it is an array of objects, which mostly have the same keys."""
    if type(value) is not list or not value or any(type(row) is not dict for row in value):
        return False
    rows = value[:_MOST_ROWS]
    cells = len(_keys(rows)) * len(rows)
    return 2 * sum(map(len, rows)) > cells


def table(records: list[dict[str, Value]], width: int, paint: Callable[[str], str]) -> list[str]:
    """Its last line tells its size, and what is left out."""
    rows = records[:_MOST_ROWS]
    keys = _keys(rows)
    columns = [_Column(["", *map(str, range(len(rows)))], is_numeric=True)]
    columns += [_column(key, rows, width) for key in keys[:_MOST_COLUMNS]]
    widths = _fitted([each.width for each in columns], width)

    def line(number: int) -> str:
        cells = []
        for position, (column, room) in enumerate(zip(columns, widths, strict=False)):
            text = _cut(column.cells[number], room)
            padding = " " * (room - columns_of(text))
            text = paint(text) if number and position else text
            cells.append(padding + text if column.is_numeric else text + padding)
        return _GAP.join(cells).rstrip()

    rule = _GAP.join([" " * widths[0], *("─" * each for each in widths[1:])])
    size = counted(len(rows), "row")
    if len(rows) < len(records):
        size = f"{len(rows)} of {len(records):,} rows"
    if len(widths) <= len(keys):
        size += f", {len(widths) - 1} of {len(keys):,} columns"
    return [line(0), rule, *map(line, range(1, len(rows) + 1)), size]


def _keys(rows: list[dict[str, Value]]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def _column(key: str, rows: list[dict[str, Value]], width: int) -> _Column:
    """A key that a row lacks leaves its cell empty."""
    values = [row[key] for row in rows if row.get(key) is not None]
    is_numeric = all(isinstance(each, int | float) and type(each) is not bool for each in values)
    cells = [preview(row[key], width) if key in row else "" for row in rows]
    return _Column([key_text(key), *cells], is_numeric)


def _fitted(wanted: list[int], width: int) -> list[int]:
    """The widest give way first."""

    def total(widths: list[int], most: int) -> int:
        return sum(min(each, most) for each in widths) + len(_GAP) * (len(widths) - 1)

    while len(wanted) > 2 and total(wanted, _NARROWEST) > width:
        wanted = wanted[:-1]
    most = next((each for each in range(max(wanted), 2, -1) if total(wanted, each) <= width), 2)
    return [min(each, most) for each in wanted]


def _cut(text: str, room: int) -> str:
    if columns_of(text) <= room:
        return text
    text = text[:room]
    while columns_of(text) >= room:
        text = text[:-1]
    return text + "…"
