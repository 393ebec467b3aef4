"""The checker's place in one module: which names are visible, and where mistakes go."""

from collections.abc import Iterable, Iterator
from typing import Literal, TypeVar

from nox.analysis import problems
from nox.analysis.model import Alias, Definition, Module, ResolvedCall, Variable, definition_of
from nox.library import types
from nox.library.registry import Group, Registry
from nox.library.types import INT, STRING, UNKNOWN, VOID, Type
from nox.syntax import tree
from nox.syntax.diagnostics import Problem
from nox.syntax.habits import TYPES as FOREIGN_TYPES
from nox.syntax.problems import NESTED_TOO_DEEPLY
from nox.syntax.source import Span, Spanned
from nox.syntax.tokens import MAP, VAR

_Defined = TypeVar("_Defined", bound=Definition)

_DEEPEST_INFERRED = 100
_TYPE_ADVICE = {
    MAP: "Give the types of its keys and its values, as in `map<string, int>`.",
    VAR: "`var` is only for a variable with a first value. Write the type in its place.",
}


class Scope:
    def __init__(self, module: Module, library: Registry) -> None:
        self.module = module
        self.library = library
        self.calls: list[ResolvedCall] = module.initialiser_calls  # Of the code being checked.
        self.lambdas: list[tree.Lambda] = []  # Those around the code being checked.
        self.uninferred: set[Variable] = set()  # Globals whose `var` has yet to be worked out.
        self._blocks: list[tuple[dict[str, Variable], int]] = []
        self._reported_names: set[str] = set()

    def open_block(self, block: Spanned) -> None:
        self._blocks.append(({}, block.end))

    def close_block(self) -> None:
        self._blocks.pop()
        if not self._blocks:
            self._reported_names.clear()

    def declare(
        self,
        name: tree.Identifier,
        declaration: tree.Node,
        type_: Type,
        kind: Literal["local", "parameter"] = "local",
        visible_from: int = 0,
    ) -> Variable:
        scope = Span(visible_from or declaration.end, self._blocks[-1][1])
        variable = Variable(self.module, name, declaration, type_, kind, scope)
        self.add(variable)
        return variable

    def add(self, variable: Variable) -> None:
        self.define(self._blocks[-1][0], variable)
        self.module.locals.append(variable)

    def define(self, table: dict[str, _Defined], definition: _Defined) -> None:
        """Enter a definition in a table, unless its name is taken there."""
        self.module.symbols[definition.identifier] = definition
        earlier = table.setdefault(definition.name, definition) if definition.name else definition
        if earlier is not definition:
            name, line = definition.name, earlier.location.line
            self.report(problems.ALREADY_DECLARED, definition.identifier, name=name, line=line)

    def variable(self, name: str) -> Variable | None:
        for variables, _ in reversed(self._blocks):
            if name in variables:
                return variables[name]
        return self.module.globals.get(name)

    def variable_names(self) -> Iterator[str]:
        for variables, _ in reversed(self._blocks):
            yield from variables
        yield from self.module.globals

    def alias(self, name: tree.Identifier | tree.Name) -> Alias | None:
        alias = self.module.aliases.get(name.text)
        if alias:
            alias.is_read = True
            self.module.symbols[name] = alias
        return alias

    def resolve_type(self, written: tree.TypeName, *, may_be_void: bool = False) -> Type:
        if written.arguments:
            resolved = self._map_type(*written.arguments)
        else:
            resolved = self.named_type(written.namespace, written.name)
        if resolved is VOID and (written.dimensions or not may_be_void):
            self.report(problems.MISPLACED_VOID, written)
            return UNKNOWN
        if written.is_marked_nullable and resolved is VOID:
            self.report(problems.NEVER_NULL, written, type=f"`{resolved}`")
        resolved = resolved.nullable if written.is_marked_nullable else resolved
        for _ in range(written.dimensions if resolved is not UNKNOWN else 0):
            resolved = resolved.array
        return resolved

    def _map_type(self, written_key: tree.TypeName, written_value: tree.TypeName) -> Type:
        key, value = self.resolve_type(written_key), self.resolve_type(written_value)
        if key not in (STRING, INT, UNKNOWN):
            self.report(problems.BAD_MAP_KEY, written_key, found=f"`{key}`")
        return value.keyed_by(key) if key in (STRING, INT) and value is not UNKNOWN else UNKNOWN

    def inferred(self, where: Spanned, type_: Type) -> Type:
        """A type that is not written can grow with each line, past any limit on nesting."""
        if type_.depth <= _DEEPEST_INFERRED:
            return type_
        hint = "That is its type, an array or a map of others. Keep such a value in json."
        self.report(NESTED_TOO_DEEPLY, where, hint=hint, limit=_DEEPEST_INFERRED)
        return UNKNOWN

    def named_type(
        self, namespace: tree.Identifier | tree.Name | None, name: tree.Identifier | tree.Name
    ) -> Type:
        owner = self.module
        if not name.text:
            return UNKNOWN
        if namespace:
            alias, plugin = self.alias(namespace), self.library.namespaces.get(namespace.text)
            if alias is None and plugin:
                return self._plugin_type(plugin, namespace, name)
            if alias is None:
                self.unknown(problems.UNKNOWN_NAMESPACE, namespace, self.module.aliases)
            if alias is None or alias.target is None:
                return UNKNOWN
            owner = alias.target
        elif name.text in types.BY_KEYWORD:
            return types.BY_KEYWORD[name.text]
        if name.text in owner.structs:
            self.module.symbols[name] = owner.structs[name.text]
            return owner.structs[name.text].type
        if namespace:
            self.not_in_module(name, namespace.text, owner, "type", owner.structs)
        elif name.text in (MAP, VAR):
            self.report(problems.UNKNOWN_TYPE, name, hint=_TYPE_ADVICE[name.text], name=name.text)
        elif name.text in FOREIGN_TYPES:
            meant = FOREIGN_TYPES[name.text]
            self.foreign(name, f"Write `{meant}`.", fix=meant)
        else:
            self.unknown(problems.UNKNOWN_TYPE, name, self._type_names())
        return UNKNOWN

    def _plugin_type(
        self,
        plugin: Group,
        namespace: tree.Identifier | tree.Name,
        name: tree.Identifier | tree.Name,
    ) -> Type:
        self.module.symbols[namespace] = plugin
        if plugin.problem:
            self.report(problems.NO_SERVER, namespace, namespace=plugin.name, cause=plugin.problem)
            return UNKNOWN
        if name.text not in plugin.structs:
            facts = {"namespace": plugin.name, "what": "type"}
            self.unknown(problems.NOT_IN_NAMESPACE, name, plugin.structs, None, **facts)
            return UNKNOWN
        self.module.symbols[name] = definition_of(plugin.structs[name.text])
        return plugin.structs[name.text]

    def _type_names(self) -> Iterator[str]:
        for group in self.library.namespaces.values():
            yield from (f"{group.name}.{name}" for name in group.structs)
        yield from types.BY_KEYWORD
        yield from self.module.structs
        for prefix, imported in self._imported():
            yield from (f"{prefix}.{name}" for name in imported.structs)

    def function_names(self) -> Iterator[str]:
        """Every function that can be called here without a receiver, as it is written."""
        yield from self.module.functions
        for prefix, imported in self._imported():
            yield from (f"{prefix}.{name}" for name in imported.functions)
        for group in self.library.namespaces.values():
            yield from (f"{group.name}.{name}" for name in group.functions)

    def imported_function(self, name: str) -> str | None:
        """How a function of an imported module is called, if one has this name."""
        owners = (prefix for prefix, module in self._imported() if name in module.functions)
        return next((f"{prefix}.{name}" for prefix in owners), None)

    def _imported(self) -> Iterator[tuple[str, Module]]:
        return ((name, alias.target) for name, alias in self.module.aliases.items() if alias.target)

    def report(
        self,
        problem: Problem,
        where: Spanned,
        /,
        *,
        hint: str | None = None,
        fix: str | None = None,
        **facts: object,
    ) -> None:
        if self.would_report(where):
            self.module.reporter.report(problem, where, hint=hint, fix=fix, **facts)

    def foreign(
        self, name: tree.Identifier | tree.Name, advice: str, fix: str | None = None
    ) -> None:
        self.report(problems.FOREIGN_NAME, name, fix=fix, name=name.text, advice=advice)

    def unknown(
        self,
        problem: Problem,
        name: tree.Identifier | tree.Name,
        known: Iterable[str],
        meant: str | None = None,
        /,
        **facts: object,
    ) -> None:
        """Report a name that does not exist, once in each function."""
        is_variable = problem in (problems.UNKNOWN_VARIABLE, problems.UNKNOWN_NAMESPACE)
        key = name.text if is_variable else f"{problem.code} {name.text} {facts}"
        is_excused = name.start == name.end or name.text in self.module.file.skipped_names
        if not is_excused and key not in self._reported_names and self.would_report(name):
            self._reported_names.add(key)
            self.module.reporter.report_unknown(problem, name, name.text, known, meant, **facts)

    def not_in_module(
        self,
        name: tree.Identifier | tree.Name,
        alias: str,
        owner: Module,
        what: str,
        known: Iterable[str],
    ) -> None:
        if owner.file.is_complete and name.text not in owner.file.skipped_names:
            self.unknown(problems.NOT_IN_NAMESPACE, name, known, namespace=alias, what=what)

    def would_report(self, where: Spanned) -> bool:
        """Whether there is room for an error, and the tree here is not the parser's guess."""
        file = self.module.file
        if self.module.reporter.is_full:
            return False
        return (
            not file.broken_lines or file.source.position(where.start)[0] not in file.broken_lines
        )
