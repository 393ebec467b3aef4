"""Warns where the cells of `Csv.parse`, which are all strings, are taken for numbers.

It follows the rows through variables, loops, lambdas, array methods and the module's own functions,
without regard to order: whatever is ever given such rows is taken to hold them.
"""

from collections import defaultdict
from collections.abc import Iterator

from nox.analysis import problems
from nox.analysis.model import Function, Module, ResolvedCall
from nox.analysis.scope import Scope
from nox.library.registry import LibraryFunction
from nox.library.types import JSON, STRING, MapType, StructType, innermost
from nox.syntax import tree
from nox.syntax.walking import declarations, walk

_GETTERS = ("json.getInt", "json.getDouble")
_SETTERS = ("json.setInt", "json.setDouble", "json.setJson")
_MAKE_OTHERS = ("map", "flatMap", "reduce")
_ORDER_BY = ("sortBy", "sortedBy", "minBy", "maxBy", "min", "max")
_TAKE_IN = ("push", "insert")


def warn_of_text_cells(scope: Scope) -> None:
    module = scope.module
    sources = [call.node for call in module.calls.values() if _name(call) == "Csv.parse"]
    if not sources or not any(any(_cells_as_numbers(module, c)) for c in module.calls.values()):
        return
    nodes = list(walk(*declarations(module.file)))
    holders = _reached(module, sources, nodes)
    rewritten = {_text(key) for node in nodes for key in _keys_written(module, node)}
    for call in module.calls.values():
        is_getter = _name(call) in _GETTERS
        for holder, key in _cells_as_numbers(module, call):
            if holder in holders and (_text(key) is None or _text(key) not in rewritten):
                problem = problems.NUMBER_FROM_CELL if is_getter else problems.ORDER_OF_CELLS
                scope.report(problem, call.node.name, name=call.node.name.text)
                break


def _cells_as_numbers(module: Module, call: ResolvedCall) -> Iterator[tuple[tree.Node, tree.Node]]:
    """The holder and the key of each member that the call may take for a number."""
    name = _name(call)
    if name in _GETTERS or (name == "array.sortBy" and not call.lambda_):
        yield call.arguments[0], call.arguments[1]
    elif call.lambda_ and name.removeprefix("array.") in _ORDER_BY:
        body = call.lambda_.node.body
        for part in body.elements if isinstance(body, tree.ArrayLiteral) else [body]:
            match part:
                case tree.Member(name=key) | tree.Index(index=key):
                    if module.types.get(part.head) is JSON:
                        yield part.head, key


def _name(call: ResolvedCall) -> str:
    return call.target.full_name if isinstance(call.target, LibraryFunction) else ""


def _text(key: tree.Node) -> object:
    return key.text if isinstance(key, tree.Identifier) else getattr(key, "value", None)


def _keys_written(module: Module, node: tree.Node) -> Iterator[tree.Node]:
    """A script may have put a number under one of these."""
    match node:
        case tree.Assignment(target=tree.Member(name=key) | tree.Index(index=key)):
            if module.types.get(node.value) is not STRING:
                yield key
        case tree.MethodCall() if node in module.calls and _name(module.calls[node]) in _SETTERS:
            yield node.arguments[0]


def _reached(
    module: Module, sources: list[tree.Call | tree.MethodCall], nodes: list[tree.Node]
) -> set[object]:
    """The expressions, variables and functions that may give such rows, or one of them."""
    onward: defaultdict[object, list[object]] = defaultdict(list)
    for node in nodes:
        for giver, taker in _flows(module, node):
            if taker is not None:
                onward[giver].append(taker)
    reached: set[object] = set(sources)
    pending = list(reached)
    while pending:
        for taker in onward[pending.pop()]:
            if taker not in reached and _may_hold_rows(module, taker):
                reached.add(taker)
                pending.append(taker)
    return reached


def _may_hold_rows(module: Module, taker: object) -> bool:
    if not isinstance(taker, tree.Expression):
        return True
    held = innermost(module.types.get(taker, JSON))
    # The entries of a map are the only structs that no script declares.
    return held is JSON or (isinstance(held, StructType) and held.name.startswith("entry<"))


def _flows(module: Module, node: tree.Node) -> Iterator[tuple[object, object]]:
    symbols = module.symbols
    match node:
        case tree.Name():
            yield symbols.get(node), node
        case tree.Declaration(value=giver) | tree.Foreach(iterable=giver):
            yield giver, symbols.get(node.name)
        case tree.Assignment(target=tree.Name() as name):
            yield node.value, symbols.get(name)
        case tree.Group(inner=giver) | tree.Cast(head=giver) | tree.NullTest(head=giver):
            yield giver, node
        case tree.Rejoin() | tree.Binary(operator="??"):
            yield node.head, node
        case tree.Member() if module.types.get(node.head) is not JSON:
            yield node.head, node
        case tree.Index():
            is_in_map = isinstance(module.types.get(node.head), MapType)
            if is_in_map or module.types.get(node.index) is not STRING:
                yield node.head, node
        case tree.Conditional():
            for value in (*(value for _, value in node.arms), node.otherwise):
                yield value, node
        case tree.Function():
            for each in walk(node.body):
                if isinstance(each, tree.Return) and each.value:
                    yield each.value, symbols.get(node.name)
        case tree.Call() | tree.MethodCall() if node in module.calls:
            yield from _flows_of_call(module, module.calls[node])


def _flows_of_call(module: Module, call: ResolvedCall) -> Iterator[tuple[object, object]]:
    target = call.target
    if isinstance(target, Function):
        yield from zip(call.arguments, target.parameters, strict=False)
        yield target, call.node
        return
    if not call.has_receiver:
        return
    receiver = call.arguments[0]
    if target.name in _TAKE_IN and isinstance(receiver, tree.Name):
        yield call.arguments[-1], module.symbols.get(receiver)
    elif target.owner.name in ("array", "map") and target.name not in _MAKE_OTHERS:
        yield receiver, call.node
    if call.lambda_:
        lambda_ = call.lambda_.node
        for parameter in lambda_.parameters[target.name == "reduce" :][:1]:
            yield receiver, module.symbols.get(parameter.name)
        if target.name in _MAKE_OTHERS:
            yield lambda_.body, call.node
        # A function's name stands for a lambda that is not in the tree.
        if isinstance(lambda_.body, tree.Call) and lambda_ not in call.node.arguments:
            for node in walk(lambda_.body):
                yield from _flows(module, node)
