"""`Csv`."""

from nox.library.context import Context
from nox.library.registry import BUILDS, Group, Parameter
from nox.library.types import JSON, STRING, Value

CSV = Group(
    "Csv",
    "Tables as spreadsheets save them. Unless a separator is given, it is the one that a first line"
    " such as `sep=;` names, or else whichever of comma, semicolon and tab fits the first rows"
    " best. Empty rows are skipped. A quote that is out of place is a `ParseError` naming the row.",
    is_added=True,
)

_TEXT = Parameter("text", STRING)
_SEPARATOR = Parameter("separator", STRING, "")


@CSV.declare(JSON.array, "parse", _TEXT, _SEPARATOR, effects=BUILDS)
def parse(context: Context, text: str, separator: str) -> list[dict[str, str]]:
    """One object of strings for each row, keyed by the header. A title above the header and blanks
    around its names are dropped, and a short row is filled with empty strings. A repeated name, a
    row with too many cells, or a cell under no name, is a `ParseError`."""
    from nox.library.algorithms.csv_tables import read_objects

    return read_objects(context, text, separator)


@CSV.declare(STRING.array.array, "rows", _TEXT, _SEPARATOR, effects=BUILDS)
def rows(context: Context, text: str, separator: str) -> list[list[str]]:
    """The cells of each row, with no row taken for a title or a header. A row with only blanks
    and separators is skipped, so a position in the result need not be a line of the file."""
    from nox.library.algorithms.csv_tables import read_rows

    return read_rows(context, text, separator)


@CSV.declare(STRING, "stringify", Parameter("rows", JSON.array), effects=BUILDS)
def stringify(context: Context, table: list[Value]) -> str:
    """Objects as rows under a header of all their keys, or arrays as rows with no header. Null is
    an empty cell. Text that a spreadsheet would run as a formula gets a `'` before it; numbers,
    even in strings, do not."""
    from nox.library.algorithms.csv_tables import write

    return write(context, table)
