"""CSV records as a script's values, and a script's values as CSV."""

import re
from collections.abc import Iterable
from heapq import merge
from itertools import chain, islice, pairwise, repeat
from operator import itemgetter

from nox.library.algorithms.csv_blocks import Rows, characters_in
from nox.library.algorithms.csv_columns import Columns, record_at
from nox.library.algorithms.csv_options import Options
from nox.library.algorithms.csv_records import CELL, SAMPLE_ROWS, Reader, Record, has_text
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import CHUNK, TextBuilder, chunks
from nox.library.values.casting import described
from nox.library.values.printing import as_text
from nox.library.values.tally import Tally
from nox.library.values.walking import STEP_WORK, paced

_NUMBER = re.compile(r"[+-]?[.,]?[0-9][0-9.,]*+(?:[eE][+-]?[0-9]++)?%?")
_FORMULA = re.compile(r"[\t\r]|\s*+[=+\-@＝＋－＠]")
# Any of the separators, so that what is written is read back with the same one.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_FIGURE = re.compile(r"[^\w]{0,4}[0-9].{0,40}")  # Also a price, a date, or an amount and its unit.
_YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_MOST_WIDE_TITLES = 4


def read_rows(context: Context, text: str, options: Options) -> list[list[str]]:
    reader, chosen = Reader(context, text, options.separator), None
    records = reader.all_records() if options.keeps_empty_rows else iter(reader)
    if options.header:
        records = chain([record_at(reader, records, options.header)], records)
    rows: list[list[str]] = []
    tally, width = Tally(context, sizes.ARRAY), sizes.width(text)

    def take(block: Rows) -> bool:
        longest = max(map(len, block), default=0)
        if not context.allows_collection(max(len(rows) + len(block), longest), sizes.BARE_ELEMENT):
            return False
        size = (sizes.ELEMENT + sizes.ARRAY) * len(block) + CELL * sum(map(len, block))
        tally.add(size + width * characters_in(block))
        rows.extend(block)
        return True

    if not (options.columns or options.keeps_empty_rows):
        reader.take_rows = take
    for record in records:
        cells = record.cells
        if options.columns and has_text(record):
            chosen = chosen or list(_chosen(context, reader, record, options).values())
            cells = _picked(context, cells, chosen)
        context.check_collection(max(len(rows) + 1, len(cells)), sizes.BARE_ELEMENT)
        tally.add(sizes.ELEMENT + sizes.ARRAY + CELL * len(cells) + width * sum(map(len, cells)))
        rows.append(cells)
    tally.charge()
    return rows


def read_objects(context: Context, text: str, options: Options) -> list[dict[str, str]]:
    reader = Reader(context, text, options.separator)
    records = iter(reader)
    tally, width = Tally(context, sizes.ARRAY), sizes.width(text)
    sample = [record_at(reader, records, options.header)] if options.header else []
    sample += first_records(context, records)
    if not sample:
        tally.charge()
        return []
    del sample[: title_rows(context, sample) if options.header is None else 0]
    if options.header == 0:
        sample.insert(0, _numbered(context, sample[0]))
    top = sample.pop(0)
    chosen = _chosen(context, reader, top, options) if options.columns else {}
    header = _Header(context, reader, top, len(sample[0].cells) if sample else 0, chosen)
    count = len(header.names)
    tally.add(sum(map(sizes.of_text, header.names)))
    row_size = sizes.ELEMENT + sizes.OBJECT + (sizes.ENTRY + sizes.STRING) * count
    rows: list[dict[str, str]] = []

    def take(block: Rows) -> bool:
        is_allowed = context.allows_collection(len(rows) + len(block), sizes.BARE_ELEMENT)
        if not is_allowed or set(map(len, block)) != {count}:
            return False
        tally.add(row_size * len(block) + width * characters_in(block))
        rows.extend(map(dict, map(zip, repeat(header.names), block)))
        return True

    if not header.has_gaps:
        reader.take_rows = take
    for record in chain(sample, records):
        cells = header.named_cells(record)
        context.check_collection(len(rows) + 1, sizes.BARE_ELEMENT)
        tally.add(row_size + width * sum(map(len, cells)))
        rows.append(dict(zip(header.names, chain(cells, repeat("")), strict=False)))
    tally.charge()
    return rows


def _numbered(context: Context, first: Record) -> Record:
    """A header for a table that has none."""
    count = len(first.cells)
    context.make_room(CELL * count)
    return first._replace(cells=list(map(str, paced(context, range(1, count + 1), count))))


def _chosen(context: Context, reader: Reader, header: Record, options: Options) -> dict[str, int]:
    """The index of each of the option `columns`."""
    columns, wanted = Columns(context, reader, header), options.columns
    context.make_room((CELL + sizes.ENTRY) * len(wanted))
    pairs = paced(context, wanted.items(), len(wanted))
    return {name: columns.index(name, column) for name, column in pairs}


def _picked(context: Context, cells: list[str], indexes: list[int]) -> list[str]:
    chosen = paced(context, indexes, len(indexes))
    return [cells[index] if index < len(cells) else "" for index in chosen]


def first_records(context: Context, records: Iterable[Record]) -> list[Record]:
    sample, held = [], Tally(context)
    for record in islice(records, SAMPLE_ROWS):
        held.add(CELL * len(record.cells))
        sample.append(record)
    return sample


def title_rows(context: Context, sample: list[Record]) -> int:
    """How many records stand above the header. In doubt it is none, and a misfit is an error."""
    widest = 0
    for index in range(1, len(sample)):
        above, candidate, below = sample[index - 1], sample[index], sample[index + 1 :]
        context.spend(STEP_WORK * len(candidate.cells))
        names = [name for cell in candidate.cells if (name := cell.strip())]
        numbers = sum(bool(_NUMBER.fullmatch(name)) for name in names[:SAMPLE_ROWS])
        is_set_apart = candidate.row > above.row + 1
        widest = max(widest, _filled_width(above))
        if widest == 1 and len(names) > 1:
            has_table = 2 * sum(len(each.cells) > 1 for each in below) > len(below)
            is_header = numbers < len(names) and (has_table or (is_set_apart and not below))
            return index if is_header and not _looks_like_data(context, candidate, below) else 0
        # A title with a separator in it looks like a row, so it must have an empty row after it.
        if is_set_apart and widest < len(names) and not numbers:
            return index
        if widest > 1 and index >= _MOST_WIDE_TITLES:
            break
    return 0


def _looks_like_data(context: Context, record: Record, below: list[Record]) -> bool:
    """Whether it has a number in a column where the rows beneath it have numbers, or nothing."""
    figures = {
        column: cell.strip()
        for column, cell in enumerate(paced(context, record.cells, len(record.cells)))
        if column < SAMPLE_ROWS and _shape(cell)
    }
    years = [int(cell) for cell in figures.values() if _YEAR.fullmatch(cell)]
    steps = {later - earlier for earlier, later in pairwise(years)}
    is_calendar = len(years) == len(figures) and len(steps) == 1 and 0 < abs(min(steps)) <= 10
    for column, figure in figures.items():
        cells = [each.cells[column].strip() for each in below if column < len(each.cells)]
        context.spend(STEP_WORK * len(cells) + sum(map(len, cells)))
        if is_calendar:  # Columns named for a run of years are common, over numbers that are not.
            if any(cells) and all(map(_YEAR.fullmatch, filter(None, cells))):
                return True
        elif not any(cells) or _shape(figure) in map(_shape, cells):
            return True
    return False


def _shape(cell: str) -> str | None:
    """What surrounds the digits of a figure, with a 0 for each number. None if it is no figure."""
    cell = cell.strip()
    if _NUMBER.fullmatch(cell):
        return "0"
    return re.sub(r"[+-]?[0-9][0-9.,]*", "0", cell) if _FIGURE.fullmatch(cell) else None


def _filled_width(record: Record) -> int:
    """Spreadsheets pad every row to the width of the widest."""
    cells = record.cells
    return next(end for end in range(len(cells), 0, -1) if cells[end - 1].strip())


class _Header:
    def __init__(
        self,
        context: Context,
        reader: Reader,
        record: Record,
        first_width: int,
        chosen: dict[str, int],
    ) -> None:
        """`chosen` gives some columns other names."""
        self._context = context
        self._reader = reader
        self._own_cells = len(record.cells)
        # Some programs end every row but the header with a separator.
        self._most_cells = max(len(record.cells), first_width)
        context.check_collection(len(record.cells), sizes.BARE_ENTRY)
        context.make_room((CELL + sizes.ENTRY) * len(record.cells))
        self._columns: dict[str, int] = {}
        renamed = set(chosen.values())
        own = ((cell.strip(), n) for n, cell in enumerate(record.cells) if n not in renamed)
        count = len(record.cells) + len(chosen)
        in_order = merge(own, sorted(chosen.items(), key=itemgetter(1)), key=itemgetter(1))
        for name, column in paced(context, in_order, count):
            if name in self._columns and name:
                places = f"columns {self._columns[name] + 1} and {column + 1}"
                cause = f"the header {quoted(name)} is repeated, in {places}"
                raise reader.invalid(record, cause, "Rename one, or read it with `Csv.rows`.")
            if name or column == 0:  # A first column of row labels often has no name.
                self._columns[name] = column
        self.names = list(self._columns)
        self._kept = set(self._columns.values())
        self._width = max(self._kept) + 1
        self.has_gaps = self._width > len(self.names) or len(renamed) < len(chosen)

    def named_cells(self, record: Record) -> list[str]:
        cells = record.cells
        if len(cells) <= self._width and not self.has_gaps:
            return cells
        for column, cell in enumerate(cells[: self._own_cells]):
            if column not in self._kept and cell.strip():
                cause = f"it has a cell in column {column + 1}, which has no header"
                raise self._reader.invalid(record, cause, "Name it, or read it with `Csv.rows`.")
        if len(cells) > self._most_cells or any(map(str.strip, cells[self._width :])):
            raise self._reader.too_wide(record, self._own_cells)
        return _picked(self._context, cells, list(self._columns.values()))


def write(context: Context, rows: list[Value], options: Options) -> str:
    text, separator = TextBuilder(context), options.separator or ","

    def add_row(values: Iterable[Value], count: int) -> None:
        for column, value in enumerate(paced(context, values, count)):
            text.add(separator * bool(column))
            cell = "" if value is None else as_text(context, value, text.size)
            _add_cell(context, text, cell, options)
        text.add("\n")

    names = _column_names(context, rows)
    if names:
        add_row(names, len(names))
    key_work = sum(map(len, names))
    for row in rows:
        context.spend(key_work)
        if type(row) is list:
            add_row(row, len(row))
        else:
            add_row(map(row.get, names), len(names))
    return text.finish()


def _column_names(context: Context, rows: list[Value]) -> list[str]:
    """Every key of every row, in the order that they are first met."""
    names: dict[str, None] = {}
    for index, row in enumerate(rows):
        if type(row) not in (dict, list) or type(row) is not type(rows[0]):
            raise Fault(
                ErrorType.TYPE,
                f"Cannot write element {index} as a row: it is {described(row)}.",
                "The rows must all be objects, or all be arrays.",
            )
        keys = row if type(row) is dict else ()
        context.spend(STEP_WORK * (len(keys) + 1) + sum(map(len, keys)))
        names.update(dict.fromkeys(keys))
    return list(names)


def _add_cell(context: Context, text: TextBuilder, cell: str, options: Options) -> None:
    is_formula = options.protects_formulas and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    mark = "'" if is_formula else ""
    if len(cell) > CHUNK:
        context.spend(len(cell))
    separator = options.separator or ","
    if not (_NEEDS_QUOTES.search(cell) or separator in cell or separator == mark):
        if mark:
            text.add(mark)
        text.add(cell)
        return
    text.add('"' + mark)
    for chunk in chunks(cell):
        text.add(chunk.replace('"', '""'))
    text.add('"')
