"""`Csv`."""

from nox.library.context import Context
from nox.library.registry import BUILDS, Group, Parameter
from nox.library.types import CHOSEN, JSON, STRING, TYPE_NAME, ArrayType, StructType, Value

CSV = Group(
    "Csv",
    "Tables as spreadsheets save them. Unless a separator is given, it is the one that a first line"
    " such as `sep=;` names, or else whichever of comma, semicolon and tab fits the first rows"
    " best. Empty rows are skipped. A quote that is out of place is a `ParseError` naming the row."
    " The options for reading are `separator`, `decimal`, `header` (its row, from 1, or 0 for none)"
    " and `columns` (from a field to its header, or to its position from 1). `parse` and"
    " `rows` take them in place of the separator.",
    is_added=True,
)

_TEXT = Parameter("text", STRING)
_SEPARATOR = Parameter("separator", JSON, "")


@CSV.declare(
    CHOSEN.array,
    "read",
    _TEXT,
    Parameter("Row", TYPE_NAME, wants_struct=True),
    Parameter("options", JSON, {}),
    effects=BUILDS,
    takes_type=True,
)
def read(context: Context, text: str, given: Value, wanted: ArrayType) -> list[Value]:
    """A struct for each row. Headers match fields whatever their case, blanks, `_` and `-`, and
    other columns are ignored. Numbers are read as by `Number.parse`. An empty cell gives a string
    field `""`, and any other its default or null. Anything else is a `ParseError` that names the
    row, the column and the cell."""
    from nox.library.algorithms.csv_options import FOR_TABLES, Options
    from nox.library.algorithms.csv_structs import read_structs

    assert isinstance(wanted.element, StructType)
    return read_structs(context, text, wanted.element, Options(context, given, "read", FOR_TABLES))


@CSV.declare(JSON.array, "parse", _TEXT, _SEPARATOR, effects=BUILDS)
def parse(context: Context, text: str, given: Value) -> list[dict[str, str]]:
    """One object of strings for each row, keyed by the header, or by the names in `columns`. A
    title above the header and blanks around its names are dropped, and a short row is filled with
    empty strings. A repeated name, a row with too many cells, or a cell under no name, is a
    `ParseError`. For numbers, use `read`."""
    from nox.library.algorithms.csv_options import FOR_TABLES, Options
    from nox.library.algorithms.csv_tables import read_objects

    return read_objects(context, text, Options(context, given, "parse", FOR_TABLES))


@CSV.declare(STRING.array.array, "rows", _TEXT, _SEPARATOR, effects=BUILDS)
def rows(context: Context, text: str, given: Value) -> list[list[str]]:
    """The cells of each row, with no row taken for a title or a header. A row with only blanks
    and separators is skipped, unless the option `keepEmptyRows` is true. With `header` it starts
    at that row, and with `columns` it gives only those."""
    from nox.library.algorithms.csv_options import FOR_ROWS, Options
    from nox.library.algorithms.csv_tables import read_rows

    return read_rows(context, text, Options(context, given, "rows", FOR_ROWS))


@CSV.declare(
    STRING,
    "stringify",
    Parameter("rows", JSON.array, takes_rows=True),
    Parameter("options", JSON, {}, is_added=True),
    effects=BUILDS,
)
def stringify(context: Context, table: list[Value], given: Value = "") -> str:
    """Objects as rows under a header of all their keys, or arrays as rows with no header. Null is
    an empty cell. Text that a spreadsheet would run as a formula gets a `'` before it; numbers,
    even in strings, do not. The options are `separator`, and `protectFormulas: false` for a file
    that only programs will read."""
    from nox.library.algorithms.csv_options import FOR_WRITING, Options
    from nox.library.algorithms.csv_tables import write

    return write(context, table, Options(context, given, "stringify", FOR_WRITING))
