"""What an editor or a REPL says about a name."""

from typing import Literal, NamedTuple, TypeAlias

from nox.analysis.model import Alias, Field, Function, Struct, Symbol, Variable
from nox.analysis.signatures import signature
from nox.analysis.spelling import TypeNames, shown
from nox.analysis.tool_texts import is_tool, tool_text
from nox.library.registry import Group, LibraryFunction
from nox.syntax import tree
from nox.syntax.diagnostics import shorten

Kind: TypeAlias = Literal[
    "variable", "parameter", "field", "function", "method", "type", "namespace", "keyword", "value"
]
_MOST_FIELDS = 30


class Description(NamedTuple):
    name: str
    kind: Kind
    declaration: str = ""  # As it would be written in Nox.
    documentation: str = ""
    parameters: int = 0  # How many a call of it can be given.


def kind_of(symbol: Symbol) -> Kind:
    match symbol:
        case Variable():
            return "parameter" if symbol.kind == "parameter" else "variable"
        case LibraryFunction():
            return "method" if symbol.owner.receiver else "function"
        case Function():
            return "function"
        case Field():
            return "field"
    return "type" if isinstance(symbol, Struct) else "namespace"


def describe(symbol: Symbol, names: TypeNames | None = None) -> Description:
    """Types are spelt for a place that has these names, or else for the symbol's own file."""
    documentation = symbol.documentation
    if isinstance(symbol, LibraryFunction) and (twin := symbol.with_lambda):
        documentation += f" With a lambda, it is `{signature(twin)}`."
    count = len(symbol.parameters) if isinstance(symbol, Function | LibraryFunction) else 0
    return Description(
        symbol.name, kind_of(symbol), _declaration(symbol, names), documentation, count
    )


def _declaration(symbol: Symbol, names: TypeNames | None) -> str:
    match symbol:
        case Field(declaration=tree.Field(default=tree.Expression() as default)):
            written = symbol.module.file.source.text[default.start : default.end]
            return f"{_typed(symbol, names)} = {shorten(' '.join(written.split()), 60)}"
        case Variable() | Field():
            return _typed(symbol, names)
        case LibraryFunction() if is_tool(symbol):
            return tool_text(symbol)
        case Function() | LibraryFunction():
            return signature(symbol)
        case Struct():
            fields = [f"    {_declaration(each, names)};\n" for each in symbol.fields.values()]
            fields[_MOST_FIELDS:] = ["    // …\n"] if fields[_MOST_FIELDS:] else []
            return f"type {symbol.name} {{\n{''.join(fields)}}}"
        case Alias():
            return shorten(
                symbol.module.file.source.text[symbol.declaration.start : symbol.declaration.end]
            )
    assert isinstance(symbol, Group)
    return symbol.name


def _typed(symbol: Variable | Field, names: TypeNames | None) -> str:
    return f"{shown(symbol.type, names or symbol.module)} {symbol.name}"
