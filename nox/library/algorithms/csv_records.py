"""CSV text to records, and finding its separator.

Python's `csv` will do only for short blocks of plain lines: its limit on a cell is shared by the
whole process, and it builds a row of any size without a pause in which to check it.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from nox.library.algorithms.csv_blocks import Rows, block_end, split_block, with_text
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, quoted
from nox.library.values import sizes
from nox.library.values.building import CHUNK
from nox.library.values.walking import STEP_WORK
from nox.syntax.diagnostics import counted

SAMPLE_ROWS = 50
CELL = sizes.STRING + sizes.ELEMENT

_SHORT_LINE = 1000  # It has too few cells for them to be counted as it is split.
_SEPARATORS = "\t;,"  # The likelier to be there by chance, the later.
_DECLARATION = re.compile(r'\ufeff?(?:("?)(?i:sep)=([^"\r\n])\1\2{0,999} ?(?:\r\n|\r|\n|\Z))?')
_LINE_WITHOUT_QUOTES = re.compile(rf'([^"\r\n]{{0,{CHUNK}}}+)(?:\r\n|\r|\n|\Z)')
_QUOTES = re.compile(rf'"{{1,{CHUNK}}}')
_QUOTED_CELL = re.compile(rf'(?<![^{_SEPARATORS}\r\n]) *+"[^"]*+(?:""[^"]*+)*+"')
_LINE = re.compile(r"[^\r\n]+")
_FENCE = re.compile(r"```\w{0,20}[\r\n]")


class Record(NamedTuple):
    cells: list[str]
    row: int  # As a spreadsheet numbers it: empty rows count, and line ends within quotes do not.
    offset: int  # -1 if the text has no such record.


def has_text(record: Record) -> bool:
    return any(map(str.strip, record.cells))


class Reader:
    """Iterating gives the records that have anything in them."""

    def __init__(self, context: Context, text: str, separator: str) -> None:
        self._context = context
        self._text = text
        declaration = _DECLARATION.match(text)
        assert declaration is not None
        self._start = declaration.end()
        if _FENCE.match(text, self._start):  # Its last line would pass for a row.
            raise self.invalid(Record([], 1, 0), "it is a Markdown fence", "Remove both fences.")
        self.separator = separator or declaration[2] or _detected(context, text, self._start)
        # Once it is set, it is offered the rows with text, many at a time. It takes all or none,
        # and only those that it leaves are given as records.
        self.take_rows: Callable[[Rows], bool] | None = None

    def __iter__(self) -> Iterator[Record]:
        return filter(has_text, self.all_records())

    def all_records(self) -> Iterator[Record]:
        context, text, separator = self._context, self._text, self.separator
        position, row, offered = self._start, 0, 0
        while position < len(text):
            if self.take_rows and position >= offered:
                offered = block_end(text, position)
                context.spend(16 * (offered - position))
                rows = offered > position and split_block(text[position:offered], separator)
                if rows and self.take_rows(with_text(rows)):
                    position, row = offered, row + len(rows)
                    continue
                offered = max(offered, min(position + CHUNK, len(text)))
            row += 1
            offset = position
            if line := _LINE_WITHOUT_QUOTES.match(text, position):
                cells, position = line[1].split(separator), line.end()
            elif simple := self._simply_quoted(position):
                cells, position = simple
            else:
                cells, position = self._cell_by_cell(Record([], row, offset))
            context.spend(4 * STEP_WORK + position - offset)
            yield Record(cells, row, offset)

    def _simply_quoted(self, start: int) -> tuple[list[str], int] | None:
        end = self._text.find("\n", start, start + _SHORT_LINE) + 1
        rows = split_block(self._text[start:end], self.separator) if end else None
        self._context.spend(_SHORT_LINE)
        return (rows[0], end) if rows else None

    def _cell_by_cell(self, record: Record) -> tuple[list[str], int]:
        """The record's cells, and where the next one starts."""
        context, text, cells = self._context, self._text, record.cells
        opening, plain, ending = _cell_patterns(self.separator)
        position = record.offset
        while True:
            if quote := opening.match(text, position):
                closing = self._closing_quote(record, quote.end())
                cell, position = self._unquoted(quote.end(), closing), closing + 1
            else:
                found = plain.match(text, position)
                assert found is not None
                self._make_room(found.end() - position)
                cell, position = found[0], found.end()
            cells.append(cell)
            context.spend(4 * STEP_WORK + len(cell))
            if len(cells) % 1024 == 0:
                context.check_collection(len(cells), sizes.BARE_ELEMENT)
                context.make_room(CELL * len(cells))
            end = ending.match(text, position)
            if end is None:
                raise self.invalid(
                    record,
                    f"cell {len(cells)} has text after its closing quote",
                    'Within quotes, a quote is written twice: "said ""hi""".',
                )
            position = end.end()
            if end[1] != self.separator:
                return cells, position

    def _make_room(self, length: int) -> None:
        """For a cell that is about to be cut out."""
        if length > CHUNK:
            self._context.spend(length)
            self._context.make_room(length * sizes.width(self._text))

    def _unquoted(self, start: int, end: int) -> str:
        self._make_room(end - start - self._text.count('""', start, end))
        return self._text[start:end].replace('""', '"')

    def _closing_quote(self, record: Record, position: int) -> int:
        while quotes := _QUOTES.search(self._text, position):
            self._context.spend(STEP_WORK + quotes.end() - position)
            position = quotes.end()
            if len(quotes[0]) % 2:
                return position - 1
        cause = f"the quote that opens cell {len(record.cells) + 1} is never closed"
        raise self.invalid(record, cause, "The file may have been cut short.")

    def invalid(self, record: Record, cause: str, suggestion: str, column: str = "") -> Fault:
        def count(line_end: str) -> int:
            return self._text.count(line_end, 0, record.offset)

        line = count("\n") + count("\r") - count("\r\n") + 1
        place = f"row {record.row}" + (
            f" (line {line})" if line != record.row and record.offset >= 0 else ""
        )
        place += f", column {column}" if column else ""
        return Fault(ErrorType.PARSE, f"Invalid CSV in {place}: {cause}.", suggestion)

    def too_wide(self, record: Record, width: int, model: str = "the header") -> Fault:
        return self.invalid(
            record,
            f"it has {counted(len(record.cells), 'cell')}, but {model} has {width}",
            f"A cell that holds {quoted(self.separator)} must be in double quotes. If the file has"
            " text above its header, name the header's row with the option `header`.",
        )


@lru_cache(maxsize=8)
def _cell_patterns(separator: str) -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str]]:
    """An opening quote, a cell without quotes, and what ends a cell."""
    blanks = "" if separator == " " else " *+"  # People type `a, "b, c"`.
    sign = re.escape(separator)
    return (
        re.compile(f'{blanks}"'),
        re.compile(rf"[^{sign}\r\n]*+"),
        re.compile(rf"{blanks}({sign}|\r\n|\r|\n|\Z)"),
    )


def _detected(context: Context, text: str, start: int) -> str:
    """The separator that splits the most of the first rows, and the most evenly."""
    sample = text[start : start + CHUNK]
    context.spend(4 * len(sample))
    if start + CHUNK < len(text):
        sample += '"'  # It may have been cut within a cell.
    lines = islice(_LINE.finditer(_QUOTED_CELL.sub("", sample)), SAMPLE_ROWS)
    rows = [line[0] for line in lines]

    def merit(separator: str) -> tuple[int, int, int]:
        counts = Counter(row.count(separator) for row in rows if separator in row)
        alike, count = max(((alike, count) for count, alike in counts.items()), default=(0, 0))
        return counts.total(), alike, count

    best = max(_SEPARATORS, key=merit)
    return best if any(merit(best)) else ","
