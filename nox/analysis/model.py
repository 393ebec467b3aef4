"""What the checker found out: the symbol and the type at each place."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias, TypeVar

from nox.library.errors import ErrorType
from nox.library.registry import Group, LibraryFunction
from nox.library.types import StructType, Type
from nox.records import record
from nox.syntax import tree
from nox.syntax.comments import documentation
from nox.syntax.diagnostics import Diagnostic, Reporter
from nox.syntax.source import Location, Source, Span

_Node = TypeVar("_Node", bound=tree.Node)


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
    changing_lambdas: Sequence[int] = ()  # Where those start that assign it, in order.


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
    note: str = ""  # From a tool's schema.

    @property
    def documentation(self) -> str:
        return self.note or documentation(self.module.file, self.declaration)


@record
class Alias(Definition):
    """The name given to an imported module."""

    target: Module | None  # None if the import failed.
    is_read: bool = False


Symbol: TypeAlias = Definition | LibraryFunction | Group


@record
class CheckedLambda:
    node: tree.Lambda
    takes: list[Type]  # What is on offer for its parameters, which may be fewer.
    result: Type
    may_change_arrays: bool
    returns_from_loop: bool


@record
class ResolvedCall:
    node: tree.Call | tree.MethodCall
    target: Function | LibraryFunction
    arguments: list[tree.Expression]  # Those with a value, starting with the receiver if any.
    has_receiver: bool
    packs_variadic: bool = False  # Whether single values must be gathered into the last argument.
    lambda_: CheckedLambda | None = None  # It is not among the arguments.
    is_put_off: bool = False  # As the lambda of `mapParallel`, it only works out its arguments.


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
        self.converted: dict[tree.Expression, Type] = {}  # Where it takes an instruction.
        self.casts_of_null: set[tree.Cast] = set()  # They let it through, to a `??` or a `?.`.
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

    def name_at(self, offset: int) -> tree.Identifier | tree.Name | None:
        return _innermost(self.symbols, offset)

    def symbol_at(self, offset: int) -> Symbol | None:
        name = self.name_at(offset)
        return self.symbols[name] if name else None

    def expression_at(self, offset: int) -> tree.Expression | None:
        """The smallest one around an offset."""
        return _innermost(self.types, offset)

    def type_at(self, offset: int) -> Type | None:
        expression = self.expression_at(offset)
        return self.types[expression] if expression else None


def _innermost(nodes: Iterable[_Node], offset: int) -> _Node | None:
    around = (node for node in nodes if node.start <= offset <= node.end > node.start)
    return min(around, key=lambda node: node.end - node.start, default=None)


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


def definition_of(struct: StructType) -> Struct:
    """One that no script declares, but the library or a plugin, gets a definition with no text."""
    if not isinstance(struct.definition, Struct):
        source = Source("<library>", "")
        module, nowhere = Module(source.name, tree.File(source), Reporter(source)), tree.Node(0, 0)
        fields = {
            key: Field(
                module, tree.Identifier(0, 0, key), nowhere, type_, struct.notes.get(key, "")
            )
            for key, type_ in struct.fields.items()
        }
        name = tree.Identifier(0, 0, struct.name.partition("<")[0].rpartition(".")[2])
        struct.definition = Struct(module, name, nowhere, struct, fields)
    return struct.definition
