"""CSV records as a script's structs."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from nox.library.algorithms.csv_blocks import Rows
from nox.library.algorithms.csv_columns import Columns, record_at
from nox.library.algorithms.csv_options import Options
from nox.library.algorithms.csv_records import Reader, Record
from nox.library.algorithms.csv_tables import first_records, title_rows
from nox.library.algorithms.written_numbers import (
    Unreadable,
    fits_either_mark,
    read_double,
    read_int,
)
from nox.library.context import Context
from nox.library.errors import Fault, quoted
from nox.library.types import BOOLEAN, DOUBLE, INT, JSON, STRING, StructType, Type, Value
from nox.library.values import defaults, sizes
from nox.library.values.tally import Tally
from nox.library.values.walking import STEP_WORK, paced

_FEW_FIELDS = 32  # So that the values of a block take little memory before they are counted.
_BOOLEANS = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}


def _read_boolean(cell: str, _: str) -> bool:
    found = _BOOLEANS.get(cell[:6].lower())
    if found is None:
        raise Unreadable("is not true, false, yes, no, 1 or 0")
    return found


_READERS: dict[Type, Callable[[str, str], Value]] = {
    INT: read_int,
    DOUBLE: read_double,
    BOOLEAN: _read_boolean,
    JSON: lambda cell, _: cell,
}


def fits_a_cell(type_: Type) -> bool:
    return type_ is STRING or type_.plain in _READERS


class _Field(NamedTuple):
    name: str
    type: Type
    column: int | None


def read_structs(context: Context, text: str, struct: StructType, options: Options) -> list[Value]:
    table = _Table(context, Reader(context, text, options.separator), struct, options)
    rows: list[Value] = []
    width = sizes.width(text)
    row_size = sizes.ELEMENT + sizes.OBJECT + sizes.ENTRY * len(struct.fields)

    def take(block: Rows) -> bool:
        is_allowed = context.allows_collection(len(rows) + len(block), sizes.BARE_ELEMENT)
        columns = table.columns(block) if is_allowed else None
        if columns is None:
            return False
        size = row_size * len(block)
        for column in columns:
            texts = [each for each in column if type(each) is str]
            size += sizes.STRING * len(texts) + width * sum(map(len, texts))
        table.tally.add(size)
        rows.extend(map(dict, map(zip, repeat(struct.fields), zip(*columns, strict=True))))
        return True

    for record in table.body(take):
        context.check_collection(len(rows) + 1, sizes.BARE_ELEMENT)
        context.spend(8 * STEP_WORK * len(struct.fields))
        row = table.row(record)
        texts = [each for each in row.values() if type(each) is str]
        table.tally.add(row_size + sizes.STRING * len(texts) + width * sum(map(len, texts)))
        rows.append(row)
    if table.doubt:
        raise table.doubt
    table.tally.charge()
    return rows


class _Table:
    def __init__(
        self, context: Context, reader: Reader, struct: StructType, options: Options
    ) -> None:
        self._context = context
        self._reader = reader
        self._struct = struct
        self._options = options
        self._fields: list[_Field] = []
        self._headers: list[str] = []
        self._width = 0
        # Semicolons are what spreadsheets write where the comma is the decimal mark.
        self._is_sure_of_mark = options.names_decimal or reader.separator != ";"
        self.doubt: Fault | None = None  # Of a number, until another has shown the mark.
        self.tally = Tally(context, sizes.ARRAY)
        options.check_fields(struct)
        context.check_collection(len(struct.fields), sizes.BARE_ENTRY)

    def body(self, take: Callable[[Rows], bool]) -> Iterator[Record]:
        """The records under the header, by which `row` and `columns` have been set up to read
        them, but for those that `take` has taken."""
        context, reader, row = self._context, self._reader, self._options.header
        records = iter(reader)
        sample = [record_at(reader, records, row)] if row else first_records(context, records)
        if not sample:
            return
        del sample[: self._title_rows(sample) if row is None else 0]
        columns = Columns(context, reader, sample[0])
        self._fields = list(self._placed(columns))
        if row != 0:
            self._headers = sample.pop(0).cells
        width, most = len(columns.header.cells), None
        for record in chain(sample, records):
            # Some programs end every row but the header with a separator.
            most = most or max(width, len(record.cells))
            if len(record.cells) > most or any(map(str.strip, record.cells[width:])):
                raise reader.too_wide(record, width, "the header" if row != 0 else "the first row")
            yield record
            self._width, reader.take_rows = width, take

    def _title_rows(self, sample: list[Record]) -> int:
        """The header is the first of the records that name the most fields."""
        wanted = (self._options.columns.get(name, name) for name in self._struct.fields)
        names = [each for each in wanted if isinstance(each, str)]
        best, most = 0, 0
        for index, record in enumerate(sample if names else ()):
            count = sum(map(Columns(self._context, self._reader, record).has, names))
            if count > most:
                best, most = index, count
            if most == len(names):
                break
        return best if most else title_rows(self._context, sample)

    def _placed(self, columns: Columns) -> Iterator[_Field]:
        struct, chosen = self._struct, self._options.columns
        fields = {name: type_ for name, type_ in struct.fields.items() if fits_a_cell(type_)}
        has_header = self._options.header != 0
        if not has_header and not chosen:
            places = zip(fields, range(1, len(fields) + 1), strict=True)
            width = len(columns.header.cells)
            chosen = {name: n for name, n in places if n <= width or name not in struct.defaults}
        present = {
            name: chosen.get(name)
            for name in fields
            if name in chosen or (has_header and columns.has(name))
        }
        absent = [name for name in fields if name not in present] if has_header else []
        misnamed = columns.near_misses(absent, present)
        for name, type_ in paced(self._context, struct.fields.items(), len(struct.fields)):
            # With no column at all, it is not the table that the script means.
            is_needed = name in present or name not in struct.defaults or not present
            if name in misnamed:
                raise columns.misnamed(name, misnamed[name])
            has_column = is_needed and name in fields
            yield _Field(name, type_, columns.index(name, chosen.get(name)) if has_column else None)

    def row(self, record: Record) -> dict[str, Value]:
        cells = record.cells
        row: dict[str, Value] = {}
        for field in self._fields:
            name, type_, column = field
            cell = cells[column] if column is not None and column < len(cells) else ""
            if type_ is STRING and column is not None:
                row[name] = cell
            elif cell := cell.strip():
                try:
                    row[name] = _READERS[type_.plain](cell, self._options.decimal)
                except Unreadable as problem:
                    cause = f"{quoted(cell)} {problem.cause}"
                    advice = problem.suggestion or f"To take any text, declare `string {name};`."
                    raise self._invalid(record, field, cause, advice) from None
                if not self._is_sure_of_mark and type_.plain in (INT, DOUBLE):
                    self._weigh_mark(record, field, cell)
            elif name in self._struct.defaults:
                row[name] = defaults.fresh(self._context, self._struct, name, self.tally)
            elif type_.is_primitive:
                advice = f"Declare it as `{type_}? {name};`, or give it a default."
                raise self._invalid(record, field, "the cell is empty", advice)
            else:
                row[name] = None
        return row

    def columns(self, block: Rows) -> list[Sequence[Value]] | None:
        """The values of each field. None if any row needs the care of `row`."""
        is_even = set(map(len, block)) == {self._width}
        if not (is_even and self._is_sure_of_mark and 0 < len(self._fields) <= _FEW_FIELDS):
            return None
        given = list(zip(*block, strict=True))
        columns: list[Sequence[Value]] = []
        for name, type_, column in self._fields:
            self._context.spend(8 * STEP_WORK * len(block))
            if column is not None and column >= self._width:
                return None
            if type_ is STRING and column is not None:
                columns.append(given[column])
                continue
            cells = [""] * len(block) if column is None else list(map(str.strip, given[column]))
            values = self._values(name, type_, cells)
            if values is None:
                return None
            columns.append(values)
        return columns

    def _values(self, name: str, type_: Type, cells: list[str]) -> list[Value] | None:
        fallback = None
        if not all(cells):
            if type(self._struct.defaults.get(name)) in (list, dict):
                return None
            if name in self._struct.defaults:
                fallback = defaults.fresh(self._context, self._struct, name)
            elif type_.is_primitive:
                return None
        if not any(cells):
            return [fallback] * len(cells)
        read, decimal = _READERS[type_.plain], self._options.decimal
        try:
            return [read(cell, decimal) if cell else fallback for cell in cells]
        except Unreadable:
            return None

    def _weigh_mark(self, record: Record, field: _Field, cell: str) -> None:
        if "." not in cell and "," not in cell:
            return
        self._context.spend(8 * STEP_WORK)
        if not fits_either_mark(cell):
            self._is_sure_of_mark, self.doubt = True, None
        elif not self.doubt:
            cause = f"{quoted(cell)} could have a decimal point or a decimal comma"
            advice = 'Say which the file has: `{ decimal: "." }` or `{ decimal: "," }`.'
            self.doubt = self._invalid(record, field, cause, advice)

    def _invalid(self, record: Record, field: _Field, cause: str, advice: str) -> Fault:
        column = field.column or 0
        header = self._headers[column].strip() if self._headers else field.name
        return self._reader.invalid(record, cause, advice, f"{column + 1} ({quoted(header)})")
