"""What the checker found out: the symbol and the type at each place."""

from __future__ import annotations

from typing import Literal, TypeAlias, TypeVar

from nox.library.errors import ErrorType
from nox.library.registry import Group, LibraryFunction
from nox.library.types import StructType, Type
from nox.records import record
from nox.syntax import tree
from nox.syntax.comments import documentation
from nox.syntax.diagnostics import Diagnostic, Reporter
from nox.syntax.source import Location, Span

_Found = TypeVar("_Found")


@record
class Definition:
    """Something that the program itself declares."""

    module: Module
    identifier: tree.Identifier
    declaration: tree.Node

    @property
    def name(self) -> str:
        return self.identifier.text

    @property
    def location(self) -> Location:
        return Location(self.module.file.source, self.identifier)

    @property
    def documentation(self) -> str:
        return documentation(self.module.file, self.declaration)


@record
class Variable(Definition):
    type: Type
    kind: Literal["global", "local", "parameter"]
    scope: Span
    is_read: bool = False
    is_reassigned: bool = False
    changes_inside_expression: bool = False  # As in `i + i++`, where a reading must be copied.


@record
class Function(Definition):
    declaration: tree.Function
    parameters: list[Variable]
    result: Type | None  # None for `main`, which may return anything.
    calls: list[ResolvedCall]


@record
class Struct(Definition):
    type: StructType
    fields: dict[str, Field]


@record
class Field(Definition):
    type: Type


@record
class Alias(Definition):
    """The name given to an imported module."""

    target: Module | None  # None if the import failed.
    is_read: bool = False


Symbol: TypeAlias = Definition | LibraryFunction | Group


@record
class ResolvedCall:
    node: tree.Call | tree.MethodCall
    target: Function | LibraryFunction
    arguments: list[tree.Expression]  # Those with a value, starting with the receiver if any.
    has_receiver: bool
    packs_variadic: bool = False  # Whether single values must be gathered into the last argument.


class Module:
    def __init__(self, key: str, file: tree.File, reporter: Reporter) -> None:
        self.key = key
        self.file = file
        self.reporter = reporter
        self.imported_keys: dict[str, str] = {}  # By the path as it is written.
        self.aliases: dict[str, Alias] = {}
        self.structs: dict[str, Struct] = {}
        self.globals: dict[str, Variable] = {}
        self.functions: dict[str, Function] = {}
        self.main: Function | None = None
        self.locals: list[Variable] = []
        self.initialiser_calls: list[ResolvedCall] = []

        self.symbols: dict[tree.Identifier | tree.Name, Symbol] = {}
        self.types: dict[tree.Expression, Type] = {}
        self.widened: set[tree.Expression] = set()  # Ints that must become doubles.
        self.calls: dict[tree.Expression, ResolvedCall] = {}
        self.caught: dict[tree.Catch, ErrorType] = {}  # A clause of unknown type is absent.

    @property
    def diagnostics(self) -> list[Diagnostic]:
        found = self.reporter.errors + self.reporter.warnings
        return sorted(found, key=lambda diagnostic: diagnostic.location.span.start)

    def variable(self, name: tree.Identifier | tree.Name) -> Variable:
        """For a program without errors, where `name` is known to be a variable's."""
        symbol = self.symbols[name]
        assert isinstance(symbol, Variable)
        return symbol

    def symbol_at(self, offset: int) -> Symbol | None:
        return _innermost(list(self.symbols.items()), offset)

    def type_at(self, offset: int) -> Type | None:
        """The type of the smallest expression around an offset."""
        return _innermost(list(self.types.items()), offset)

    def variables_at(self, offset: int) -> dict[str, Variable]:
        """The variables in scope at an offset, by name."""
        visible = (each for each in self.locals if each.scope.start <= offset <= each.scope.end)
        return self.globals | {variable.name: variable for variable in visible}


def _innermost(found: list[tuple[tree.Node, _Found]], offset: int) -> _Found | None:
    around = [pair for pair in found if pair[0].start <= offset <= pair[0].end]
    return min(around, key=lambda pair: pair[0].end - pair[0].start)[1] if around else None


class CheckedProgram:
    def __init__(self, modules: list[Module]) -> None:
        self.modules = modules  # Each comes after those that it imports.
        self.entry = modules[-1]

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [diagnostic for module in self.modules for diagnostic in module.diagnostics]

    @property
    def has_errors(self) -> bool:
        return any(module.reporter.errors for module in self.modules)

    def references(self, symbol: Symbol) -> list[Location]:
        """Every place that names a symbol, its declaration included."""
        return [
            Location(module.file.source, name)
            for module in self.modules
            for name, meant in module.symbols.items()
            if meant is symbol
        ]
