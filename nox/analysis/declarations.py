"""Checks one module: first what it declares, so that order does not matter, then the code."""

import re

from nox.analysis import literals, problems
from nox.analysis.expressions import Expressions
from nox.analysis.loading import ParsedModule
from nox.analysis.model import Alias, Field, Function, Module, Struct, Variable
from nox.analysis.scope import Scope
from nox.analysis.statements import check_body, check_declaration, is_inferred
from nox.analysis.text_cells import warn_of_text_cells
from nox.library.registry import Registry
from nox.library.types import UNKNOWN, StructType
from nox.syntax import tree
from nox.syntax.source import Span

HEADER_KEYS = ("name", "description", "author", "permission")


def check_module(
    parsed: ParsedModule, imported: dict[tree.Import, Module | None], library: Registry
) -> Module:
    file = parsed.file
    module = Module(parsed.key, file, parsed.reporter.copy())
    module.imported_keys = {node.path.text: key for node, key in parsed.imported_keys.items()}
    if not file.is_complete:
        return module
    scope = Scope(module, library)
    for header in file.headers:
        _check_header(scope, header)
    for node in file.imports:
        declare_alias(scope, node, imported.get(node))
    structs = [declare_struct(scope, node) for node in file.structs]
    for struct in structs:
        declare_fields(scope, struct)
    functions = [declare_function(scope, node) for node in file.functions]
    variables = [declare_global(scope, node) for node in file.globals]

    expressions = Expressions(scope)
    for struct in structs:
        check_defaults(expressions, struct)
    pairs = list(zip(variables, file.globals, strict=True))
    scope.uninferred = {variable for variable, node in pairs if is_inferred(scope, node.type)}
    for variable, declaration in pairs:
        if variable in scope.uninferred:
            variable.type = check_declaration(expressions, declaration)
            scope.uninferred.remove(variable)
        else:
            expressions.expect(declaration.value, variable.type)
    for function in functions:
        check_body(expressions, function)
    if not module.reporter.errors:
        _warn_of_unused(scope)
        warn_of_text_cells(scope)
    return module


def _check_header(scope: Scope, header: tree.Header) -> None:
    if header.key not in HEADER_KEYS:
        key_start = header.start + len("@tool:")
        key = tree.Identifier(key_start, key_start + len(header.key), header.key)
        scope.unknown(problems.UNKNOWN_HEADER, key, HEADER_KEYS)
    elif header.key == "name" and not re.fullmatch(r"[a-z0-9_]{1,32}", header.value):
        scope.report(problems.BAD_TOOL_NAME, header)


def declare_alias(scope: Scope, node: tree.Import, target: Module | None) -> None:
    namespace = scope.library.namespaces.get(node.name.text)
    if namespace and not namespace.is_added:
        scope.report(problems.NAMESPACE_TAKEN, node.name, name=node.name.text)
    scope.define(scope.module.aliases, Alias(scope.module, node.name, node, target))


def declare_struct(scope: Scope, node: tree.Struct) -> Struct:
    struct = Struct(scope.module, node.name, node, StructType(node.name.text), {})
    struct.type.definition = struct
    scope.define(scope.module.structs, struct)
    return struct


def declare_fields(scope: Scope, struct: Struct) -> None:
    node = struct.declaration
    assert isinstance(node, tree.Struct)
    if not node.fields and not node.has_syntax_error:
        scope.report(problems.EMPTY_STRUCT, node.name, name=struct.name)
    for field in node.fields:
        field_type = scope.resolve_type(field.type)
        scope.define(struct.fields, Field(scope.module, field.name, field, field_type))
    struct.type.fields = {name: field.type for name, field in struct.fields.items()}
    for field in node.fields:
        if field.default and field.name.text in struct.fields:
            struct.type.defaults[field.name.text] = literals.constant(field.default, [])


def check_defaults(expressions: Expressions, struct: Struct) -> None:
    """Once every struct has its fields, since a default may be the literal of another."""
    for field in struct.fields.values():
        if isinstance(field.declaration, tree.Field) and (default := field.declaration.default):
            others: list[tree.Expression] = []
            literals.constant(default, others)
            if not others:
                expressions.expect(default, field.type)
            elif not isinstance(others[0], tree.Invalid):
                expressions.scope.report(problems.DEFAULT_NOT_LITERAL, others[0])


def declare_function(scope: Scope, node: tree.Function) -> Function:
    module = scope.module
    result = scope.resolve_type(node.result, may_be_void=True) if node.result else None
    function = Function(module, node.name, node, [], result, [])
    has_seen_default = False
    for parameter in node.parameters:
        declared = scope.resolve_type(parameter.type)
        if parameter.is_variadic:
            declared = declared if declared is UNKNOWN else declared.array
            if parameter is not node.parameters[-1]:
                scope.report(problems.VARIADIC_NOT_LAST, parameter)
        elif parameter.default is None and has_seen_default:
            scope.report(problems.NEEDS_DEFAULT, parameter, name=parameter.name.text)
        has_seen_default |= parameter.default is not None
        visible = Span(parameter.end, node.end)
        variable = Variable(module, parameter.name, parameter, declared, "parameter", visible)
        function.parameters.append(variable)
    if result is None:
        scope.define({"main": module.main} if module.main else {}, function)
        module.main = module.main or function
    else:
        scope.define(module.functions, function)
    return function


def declare_global(scope: Scope, node: tree.Declaration) -> Variable:
    declared = UNKNOWN if is_inferred(scope, node.type) else scope.resolve_type(node.type)
    everywhere = Span(0, len(scope.module.file.source.text))
    variable = Variable(scope.module, node.name, node, declared, "global", everywhere)
    scope.define(scope.module.globals, variable)
    return variable


def _warn_of_unused(scope: Scope) -> None:
    module = scope.module
    for alias in module.aliases.values():
        if not alias.is_read:
            scope.report(problems.UNUSED_IMPORT, alias.declaration, fix="", name=alias.name)
    for variable in [*module.globals.values(), *module.locals]:
        is_optional = isinstance(variable.declaration, tree.Declaration)
        if is_optional and not variable.is_read and not variable.name.startswith("_"):
            scope.report(problems.UNUSED_VARIABLE, variable.identifier, name=variable.name)
