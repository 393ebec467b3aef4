"""The options of the `Csv` functions."""

from collections.abc import Sequence

from nox.library.algorithms.written_numbers import check_decimal_mark
from nox.library.context import Context
from nox.library.errors import ErrorType, Fault, null_access, quoted
from nox.library.types import StructType, Value
from nox.library.values.casting import described
from nox.library.values.walking import paced

FOR_TABLES = ("separator", "decimal", "header", "columns")
FOR_ROWS = (*FOR_TABLES, "keepEmptyRows")
FOR_WRITING = ("separator", "protectFormulas")

_KINDS: dict[str, tuple[type, str]] = {
    "separator": (str, "a string"),
    "decimal": (str, "a string"),
    "header": (int, "the number of a row, from 1, or 0 for none"),
    "columns": (dict, "an object"),
    "keepEmptyRows": (bool, "a boolean"),
    "protectFormulas": (bool, "a boolean"),
}


class Options:
    def __init__(self, context: Context, given: Value, function: str, known: Sequence[str]) -> None:
        """A string stands for the separator alone."""
        if given is None and function in ("parse", "rows"):
            raise null_access(f"pass null as `separator` to `Csv.{function}`")
        if type(given) is str:
            given = {"separator": given}
        if type(given) is not dict:
            message = f"The options of `Csv.{function}` must be an object, not {described(given)}."
            raise Fault(ErrorType.TYPE, message, 'Write `{ separator: ";" }`.')
        for name, value in given.items():
            if name not in known:
                message = f"`Csv.{function}` has no option {quoted(name)}."
                raise Fault(ErrorType.TYPE, message, f"It has {', '.join(known)}.")
            kind, words = _KINDS[name]
            if type(value) is not kind or (type(value) is int and value < 0):
                raise _unfit(f"The option `{name}`", words, value)
        self.separator: str = given.get("separator", "")
        self.decimal: str = given.get("decimal", ".")
        self.names_decimal = "decimal" in given
        self.header: int | None = given.get("header")
        self.columns: dict[str, str | int] = given.get("columns", {})
        self.keeps_empty_rows: bool = given.get("keepEmptyRows", False)
        self.protects_formulas: bool = given.get("protectFormulas", True)
        check_decimal_mark(self.decimal)
        _check_separator(self.separator)
        for field, column in paced(context, self.columns.items(), len(self.columns)):
            is_name = type(column) is str and self.header != 0
            if not is_name and (type(column) is not int or column < 1):
                words = "a header or " * (self.header != 0) + "a position from 1"
                raise _unfit(f"The column of {quoted(field)}", words, column)

    def check_fields(self, struct: StructType) -> None:
        """`columns` may name only its fields, and with no header must name all that need one."""
        for name in self.columns:
            if name not in struct.fields:
                message = f"The option `columns` names {quoted(name)}, which is not a field."
                advice = 'The field comes first: `{ columns: { price: "Unit cost" } }`.'
                raise Fault(ErrorType.TYPE, message, advice)
        for name in struct.required if self.header == 0 and self.columns else ():
            if name not in self.columns:
                message = f"With no header, the option `columns` must place {quoted(name)}."
                raise Fault(ErrorType.TYPE, message, "Give its position, or give it a default.")


def _check_separator(separator: str) -> None:
    if len(separator) > 1 or separator in ('"', "\r", "\n"):
        raise Fault(
            ErrorType.PARSE,
            f"{quoted(separator)} cannot separate cells.",
            'Give one character, such as ";" or "\\t", or leave it out to have it detected.',
        )


def _unfit(subject: str, wanted: str, value: Value) -> Fault:
    found = str(value) if type(value) is int else described(value)
    return Fault(ErrorType.TYPE, f"{subject} must be {wanted}, not {found}.")
