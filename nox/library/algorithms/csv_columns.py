"""Finding a table's columns by their headers or positions."""

import re
import unicodedata
from collections.abc import Iterator

from nox.library.algorithms.csv_records import CELL, Reader, Record
from nox.library.context import Context
from nox.library.errors import Fault, quoted
from nox.library.values import sizes
from nox.library.values.walking import STEP_WORK, paced
from nox.syntax.diagnostics import counted

_LONGEST_NAME = 1_000  # A longer one is matched only as it is written.
_MOST_LISTED = 12
_IGNORED = re.compile(r"[\s_\-\ufeff]+")
_UNIT = re.compile(r"[(\[].*|\W", re.DOTALL)


def loosened(context: Context, name: str) -> str:
    """Without its case, blanks, `_` and `-`."""
    context.spend(4 * STEP_WORK + 8 * len(name))
    if len(name) > _LONGEST_NAME:
        return name
    return _IGNORED.sub("", unicodedata.normalize("NFC", name).casefold())


def record_at(reader: Reader, records: Iterator[Record], row: int) -> Record:
    """The header, where the script has said which row it is."""
    found = next((record for record in records if record.row >= row), None)
    if found is None or found.row != row:
        advice = "Rows count from 1 as in a spreadsheet, empty ones too."
        raise reader.invalid(Record([], row, -1), "the header's row is empty", advice)
    return found


class Columns:
    """Those of one header."""

    def __init__(self, context: Context, reader: Reader, header: Record) -> None:
        self._context = context
        self._reader = reader
        self.header = header
        context.make_room((2 * CELL + sizes.ARRAY) * len(header.cells))
        self._by_name: dict[str, list[int]] = {}
        for index, cell in enumerate(header.cells):
            self._by_name.setdefault(loosened(context, cell), []).append(index)

    def has(self, name: str) -> bool:
        return loosened(self._context, name) in self._by_name

    def index(self, field: str, chosen: str | int | None) -> int:
        """`chosen` is what the option `columns` says of the field."""
        cells = self.header.cells
        if isinstance(chosen, int):
            if chosen > len(cells):
                cause = f"it has {counted(len(cells), 'cell')}, so there is no column {chosen}"
                raise self._reader.invalid(self.header, cause, "Positions count from 1.")
            return chosen - 1
        found = self._by_name.get(loosened(self._context, field if chosen is None else chosen))
        if not found:
            raise self._missing(field, chosen)
        if chosen is not None and len(found) > 1:
            alike = paced(self._context, found, len(found))
            found = [each for each in alike if cells[each].strip() == chosen.strip()] or found
        if len(found) > 1:
            first, second = (f"{each + 1} ({quoted(cells[each].strip())})" for each in found[:2])
            cause = f"columns {first} and {second} both match {quoted(field)}"
            advice = f"Choose one: `{{ columns: {{ {quoted(field)}: {found[0] + 1} }} }}`."
            raise self._reader.invalid(self.header, cause, advice)
        return found[0]

    def near_misses(
        self, absent: list[str], present: dict[str, str | int | None]
    ) -> dict[str, str]:
        """For a field such as `price`, a header such as "Price (€)" that no other field has."""
        if not absent:
            return {}
        context, cells = self._context, self.header.cells
        taken = {self.index(field, chosen) for field, chosen in present.items()}
        fields = {loosened(context, field): field for field in absent}
        found: dict[str, str] = {}
        for index, cell in enumerate(cells):
            field = fields.get(loosened(context, _UNIT.sub("", cell[:_LONGEST_NAME])))
            if field and index not in taken:
                found.setdefault(field, cell.strip())
        return found

    def misnamed(self, field: str, header: str) -> Fault:
        return self._reader.invalid(
            self.header,
            f"no column matches {quoted(field)}, though {quoted(header)} is close",
            f"Name its header: `{{ columns: {{ {quoted(field)}: {quoted(header)} }} }}`.",
        )

    def _missing(self, field: str, chosen: str | None) -> Fault:
        cells = self.header.cells
        listed = ", ".join(quoted(cell.strip()) for cell in cells[:_MOST_LISTED])
        listed += ", …" * (len(cells) > _MOST_LISTED)
        return self._reader.invalid(
            self.header,
            f"no column matches {quoted(field if chosen is None else chosen)}, among {listed}",
            f'Name its header, as in `{{ columns: {{ {quoted(field)}: "Header" }} }}`.'
            + " A field with a default needs none, if another has one." * (chosen is None)
            + " The option `header` names the header's row, or is 0 for none.",
        )
