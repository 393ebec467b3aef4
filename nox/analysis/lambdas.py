"""Checks lambdas. One is a part of the function around it, whose variables it shares."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nox.analysis import literals, problems
from nox.analysis.model import CheckedLambda, Function
from nox.analysis.scope import Scope
from nox.analysis.signatures import signature
from nox.library.registry import Gather, Lambda, LibraryFunction
from nox.library.types import (
    JSON,
    NULL,
    SCALAR,
    SORT_KEY,
    UNKNOWN,
    Type,
    is_accepted,
    with_article,
)
from nox.syntax import tree
from nox.syntax.diagnostics import counted

if TYPE_CHECKING:
    from nox.analysis.expressions import Expressions


def is_lambda(scope: Scope, node: tree.Expression) -> bool:
    node = tree.ungroup(node)
    return isinstance(node, tree.Lambda) or _function_named(scope, node) is not None


def as_lambda(
    expressions: Expressions,
    argument: tree.Expression,
    takes: list[Type],
    optional: list[Type],
    declared: Lambda,
    method: LibraryFunction,
) -> tree.Lambda | None:
    """The lambda that an argument is or stands for. None if it has been reported as unfit."""
    scope, node = expressions.scope, tree.ungroup(argument)
    least, most = len(takes), len(takes) + len(optional)
    if function := _function_named(scope, node):
        count = min(max(_required(function), least), most)
        return _calling(scope, node, function, [*takes, *optional][:count])
    if not isinstance(node, tree.Lambda):
        if expressions.value(node) is not UNKNOWN:
            scope.report(problems.NOT_A_LAMBDA, node, name=method.name, signature=signature(method))
        return None
    count = len(node.parameters)
    if least <= count <= most or (count == 0 and declared.gather is not Gather.TOTAL):
        return node
    hint = None
    if declared.gives in (SORT_KEY, SCALAR):
        hint = "It gives what to compare for one element, as in `x => x.price`."
    wanted = f"{least} or {most} parameters" if most > least else counted(least, "parameter")
    head = tree.Node(node.start, node.pivot + len("=>"))
    facts = {"name": method.name, "signature": signature(method), "wanted": wanted, "given": count}
    scope.report(problems.LAMBDA_PARAMETERS, head, hint=hint, fix=None, **facts)
    check_stray(expressions, node)
    return None


def check_stray(expressions: Expressions, node: tree.Lambda) -> None:
    """One that cannot be used, for its own mistakes."""
    check(expressions, node, [UNKNOWN] * len(node.parameters), UNKNOWN)


def check(
    expressions: Expressions,
    node: tree.Lambda,
    takes: list[Type],
    expected: Type | None,
    *,
    may_be_void: bool = False,
) -> tuple[CheckedLambda, list[tree.Expression]]:
    """Also gives the expressions that may be its result."""
    from nox.analysis.statements import Body

    scope, changes_before = expressions.scope, expressions.array_changes
    results: list[tree.Expression] = []
    found: dict[tree.Expression, Type] = {}

    def give(value: tree.Expression) -> None:
        results.append(value)
        if expected:
            expressions.expect(value, expected)
        elif not literals.is_empty_array(value):
            found[value] = expressions.infer(value) if may_be_void else expressions.value(value)

    def check_return(statement: tree.Return) -> None:
        if statement.value:
            give(statement.value)
        else:
            scope.report(problems.LAMBDA_NEEDS_VALUE, statement)

    scope.open_block(node)
    scope.lambdas.append(node)
    for parameter, offered in zip(node.parameters, takes, strict=False):
        own = _parameter_type(scope, parameter, offered)
        scope.declare(parameter.name, parameter, own, "parameter", visible_from=node.pivot)
    is_unsure = scope.module.file.has_syntax_error
    body = Body(expressions, check_return, is_unsure)
    if not isinstance(node.body, tree.Block):
        give(node.body)
    elif body.block(node.body) and not is_unsure and expected is not UNKNOWN:
        scope.report(problems.LAMBDA_NEEDS_VALUE, tree.Node(node.start, node.body.start + 1))
    scope.lambdas.pop()
    scope.close_block()
    result = expected or (literals.unify_found(expressions, results, found) if results else JSON)
    may_change_arrays = expressions.array_changes > changes_before
    result = JSON if result is NULL else result
    return CheckedLambda(node, takes, result, may_change_arrays, body.returns_from_loop), results


def _parameter_type(scope: Scope, parameter: tree.LambdaParameter, offered: Type) -> Type:
    from nox.analysis.statements import is_inferred

    if parameter.type is None or is_inferred(scope, parameter.type):
        return offered
    declared = scope.resolve_type(parameter.type)
    if not is_accepted(offered, declared):
        _report_mismatch(scope, parameter.type, parameter.name.text, declared, offered)
    return declared


def _report_mismatch(
    scope: Scope, where: tree.Node, name: str, declared: Type, offered: Type
) -> None:
    hint = f"Cast the array first: `(value as {declared}[])`." if offered is JSON else None
    facts = {"declared": with_article(declared), "element": with_article(offered)}
    facts |= {"name": name, "mended": str(offered)}
    scope.report(problems.WRONG_LOOP_VARIABLE, where, hint=hint, fix=None, **facts)


def _function_named(scope: Scope, node: tree.Expression) -> Function | LibraryFunction | None:
    """The function that `f` or `shapes.area` names, unless a variable hides it."""
    head = node.head if isinstance(node, tree.Member) else node
    if not isinstance(head, tree.Name) or scope.variable(head.text):
        return None
    if not isinstance(node, tree.Member):
        return scope.module.functions.get(head.text)
    if alias := scope.module.aliases.get(head.text):
        return alias.target.functions.get(node.name.text) if alias.target else None
    group = scope.library.namespaces.get(head.text)
    return group.functions.get(node.name.text) if group else None


def _required(function: Function | LibraryFunction) -> int:
    """Only the program's own function can want the index: `Math.pow` must not be given it."""
    if isinstance(function, LibraryFunction):
        return 0
    parameters = function.declaration.parameters
    return sum(each.is_required for each in parameters)


def _calling(
    scope: Scope, name: tree.Expression, function: Function | LibraryFunction, takes: list[Type]
) -> tree.Lambda | None:
    """`x => f(x)` for the name `f`. Its parameters have no text, and names that none can write."""
    start, end = name.start, name.end
    is_variadic = isinstance(function, Function) and any(
        each.is_variadic for each in function.declaration.parameters
    )
    fixed = function.parameters[: len(function.parameters) - is_variadic]
    for index, offered in enumerate(takes[: len(fixed)]):
        if not is_accepted(offered, fixed[index].type):
            _report_mismatch(scope, name, fixed[index].name, fixed[index].type, offered)
            return None
    words = [str(number) for number in range(len(takes))]
    parameters = [
        tree.LambdaParameter(start, start, None, tree.Identifier(start, start, word))
        for word in words
    ]
    arguments: list[tree.Expression] = [tree.Name(start, start, word) for word in words]
    call: tree.Expression = tree.Call(
        start, end, tree.Identifier(start, end, function.name), arguments
    )
    if isinstance(name, tree.Member):
        call = tree.MethodCall(start, end, name.head, name.pivot, name.name, arguments)
    return tree.Lambda(start, end, parameters, start, call)
