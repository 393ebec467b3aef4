"""Checks one input of a session against the names defined before it.

Each definition is checked as a module of its own, whose symbols then tell what it depends on. The
input's statements become the body of a function, and its variables become globals.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from nox.analysis import declarations, problems
from nox.analysis.expressions import Expressions
from nox.analysis.model import Alias, Definition, Function, Module, Struct, Variable
from nox.analysis.scope import Scope
from nox.analysis.statements import check_body, check_declaration, is_inferred
from nox.library.registry import Registry
from nox.library.types import JSON, NULL, UNKNOWN, VOID, ArrayType, MapType, Type, innermost
from nox.records import record
from nox.syntax import tree
from nox.syntax.diagnostics import Diagnostic, Reporter
from nox.syntax.parser.snippets import Snippet
from nox.syntax.source import Span
from nox.syntax.walking import walk

_Defined = TypeVar("_Defined", bound=Definition)

LAST_VALUE = "_"
INPUT_NAME = "<input>"


@record
class Names:
    aliases: dict[str, Alias]
    structs: dict[str, Struct]
    globals: dict[str, Variable]
    functions: dict[str, Function]

    def without(self, unwanted: Iterable[Definition]) -> "Names":
        """A copy."""
        names = Names(*(table.copy() for table in self.tables()))
        for definition in unwanted:
            for table in names.tables():
                if table.get(definition.name) is definition:
                    del table[definition.name]
        return names

    def __contains__(self, definition: Definition) -> bool:
        return any(table.get(definition.name) is definition for table in self.tables())

    def tables(self) -> tuple[dict[str, Any], ...]:
        return self.aliases, self.structs, self.globals, self.functions

    def redefined_by(self, snippet: Snippet) -> list[Definition]:
        file = snippet.file
        variables = [each for each in snippet.statements if isinstance(each, tree.Declaration)]
        nodes: tuple[list[Any], ...] = (file.imports, file.structs, variables, file.functions)
        return [
            table[node.name.text]
            for table, declared in zip(self.tables(), nodes, strict=True)
            for node in declared
            if node.name.text in table
        ]


class CheckedSnippet:
    def __init__(
        self,
        snippet: Snippet,
        names: Names,
        library: Registry,
        imported: dict[tree.Import, Module | None] | None = None,
        again: Iterable[Definition] = (),
    ) -> None:
        """`names` is changed. `again` are earlier definitions to check anew with the input."""
        self.names = names
        self.defined: list[Definition] = []
        self.renewed: dict[Definition, Definition] = {}
        self.main: Function | None = None
        self.echo: Variable | None = None  # Receives the value of a final expression.
        self.modules: list[Module] = []
        self._library = library
        self._reporter = snippet.reporter.copy()
        self._file = file = snippet.file
        self._scope = self._new_scope(file, self._reporter)
        for node in file.imports:
            declarations.declare_alias(self._scope, node, (imported or {}).get(node))
            self.defined += [names.aliases[node.name.text]] if node.name.text else []
        work: list[tuple[tree.Node, Definition | None]] = [
            *((node, None) for node in (*file.structs, *file.functions)),
            *((earlier.declaration, earlier) for earlier in again),
        ]
        structs = self._declare(work, tree.Struct, declarations.declare_struct)
        for scope, struct in structs:
            declarations.declare_fields(scope, struct)
        for scope, struct in structs:
            declarations.check_defaults(Expressions(scope), struct)
        self._declare(work, tree.Declaration, declarations.declare_global)
        functions = self._declare(work, tree.Function, declarations.declare_function)
        self.body = self._body(snippet.statements)
        last_value = names.globals.pop(LAST_VALUE, None)  # A function must not depend on it.
        for scope, function in functions:
            check_body(Expressions(scope), function)
        if last_value := self.echo or last_value:
            names.globals[LAST_VALUE] = last_value
        for module in self.modules:  # Or each would keep its own copy of every table.
            module.aliases, module.structs, module.globals, module.functions = {}, {}, {}, {}

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """Of the input itself."""
        return self._scope.module.diagnostics

    def _new_scope(self, file: tree.File, reporter: Reporter) -> Scope:
        module, names = Module(file.source.name, file, reporter), self.names
        module.aliases, module.structs = names.aliases, names.structs
        module.globals, module.functions = names.globals, names.functions
        self.modules.append(module)
        return Scope(module, self._library)

    def _declare(
        self,
        work: list[tuple[tree.Node, Definition | None]],
        kind: type[tree.Node],
        declare: Callable[[Scope, Any], _Defined],
    ) -> list[tuple[Scope, _Defined]]:
        declared = []
        for node, earlier in work:
            if not isinstance(node, kind):
                continue
            file = earlier.module.file if earlier else self._file
            scope = self._new_scope(file, Reporter(file.source) if earlier else self._reporter)
            definition = declare(scope, node)
            declared.append((scope, definition))
            if isinstance(earlier, Variable) and isinstance(definition, Variable):
                _keep_inferred_type(scope, earlier, definition)
            if earlier:
                self.renewed[earlier] = definition
            elif scope.module.main:
                self.main = scope.module.main
            else:
                self.defined.append(definition)
        return declared

    def _body(self, statements: list[tree.Statement]) -> Function:
        expressions = Expressions(self._scope)
        checked: list[tree.Statement] = []
        for node in statements:
            if isinstance(node, tree.Declaration):
                node = self._variable(expressions, node)
            elif isinstance(node, tree.Evaluation) and node is statements[-1]:
                node = self._final_expression(expressions, node)
            else:
                check_body(expressions, self._function([node]))
            checked.append(node)
        return self._function(checked)

    def _variable(self, expressions: Expressions, node: tree.Declaration) -> tree.Statement:
        declared = check_declaration(expressions, node)
        variable = self.names.globals[node.name.text] = self._global(node.name, node, declared)
        self.defined.append(variable)
        return self._assignment(node, variable, node.value)

    def _final_expression(self, expressions: Expressions, node: tree.Evaluation) -> tree.Statement:
        found = expressions.infer(node.expression)
        if found is VOID:
            return node
        name = tree.Identifier(node.start, node.start, LAST_VALUE)
        self.echo = self._global(name, node, JSON if found is NULL else found)
        return self._assignment(node, self.echo, node.expression)

    def _global(self, name: tree.Identifier, node: tree.Node, type_: Type) -> Variable:
        return Variable(self._scope.module, name, node, type_, "global", Span(0, 0))

    def _assignment(
        self, node: tree.Node, variable: Variable, value: tree.Expression
    ) -> tree.Statement:
        return tree.Assignment(node.start, node.end, self._name(node, variable), "=", value)

    def _name(self, node: tree.Node, variable: Variable) -> tree.Name:
        name, module = tree.Name(node.start, node.end, variable.name), self._scope.module
        module.symbols[name], module.types[name] = variable, variable.type
        return name

    def return_echo(self) -> None:
        """Make the value of the final expression the result too, as `main`'s would be."""
        if self.echo:
            node = self.echo.declaration
            returned = tree.Return(node.start, node.end, self._name(node, self.echo))
            self.body.declaration.body.statements.append(returned)

    def _function(self, statements: list[tree.Statement]) -> Function:
        end = max(len(self._file.source.text), 1)
        name, body = tree.Identifier(0, 0, INPUT_NAME), tree.Block(0, end, statements)
        node = tree.Function(0, end, None, name, [], body, False, self._file.has_syntax_error)
        return Function(self._scope.module, name, node, [], None, [])


def _keep_inferred_type(scope: Scope, earlier: Variable, variable: Variable) -> None:
    """A `var` is not worked out again, but its struct gives way to the new one of that name."""

    def renewed(old: Type) -> Type:
        if not isinstance(old, ArrayType | MapType):
            if old.name not in scope.module.structs:
                scope.report(problems.UNKNOWN_TYPE, variable.identifier, name=old.name)
            return getattr(scope.module.structs.get(old.name), "type", UNKNOWN)
        inner = renewed(old.member(0))
        return inner.keyed_by(old.key) if isinstance(old, MapType) else inner.array

    node = variable.declaration
    if isinstance(node, tree.Declaration) and is_inferred(scope, node.type):
        variable.type = renewed(earlier.type)


def dependencies(definition: Definition) -> set[Definition]:
    """The definitions whose change means that this one must be checked again."""
    if isinstance(definition, Variable):
        used = [getattr(innermost(definition.type), "definition", None)]
        if isinstance(node := definition.declaration, tree.Declaration):
            names = (each for each in walk(node.type) if isinstance(each, tree.TypeName))
            used += [
                definition.module.symbols.get(each.namespace) for each in names if each.namespace
            ]
        return {each for each in used if isinstance(each, Struct | Alias)}
    if isinstance(definition, Alias):
        return set()
    named = {each for each in definition.module.symbols.values() if isinstance(each, Definition)}
    return {each for each in named if each.module is not definition.module}
