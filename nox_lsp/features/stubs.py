"""A function that is called but not yet written, with the signature that its call implies."""

from collections.abc import Iterator

from nox.analysis.model import Alias, Function, Module
from nox.analysis.operators import ARITHMETIC, LOGICAL, common_type
from nox.analysis.spelling import spelled
from nox.library import STANDARD_LIBRARY
from nox.library.types import (
    BOOLEAN,
    DOUBLE,
    ELEMENT,
    FALLBACK,
    INT,
    JSON,
    NULL,
    STRING,
    UNKNOWN,
    VALUE,
    VOID,
    MapType,
    Type,
    innermost,
)
from nox.syntax import tree
from nox.syntax.source import Span
from nox.syntax.walking import declarations, path_to
from nox_lsp.features import writing
from nox_lsp.features.writing import Change


def missing_function(module: Module, span: Span) -> Iterator[Change]:
    """For `f(…)` and `value.f(…)` in this file, and for `lib.f(…)` in that one."""
    path = path_to(module.file, span)
    around, call = path[:-2], path[-2] if path[2:] else None
    if not isinstance(call, tree.Call | tree.MethodCall) or path[-1] is not call.name:
        return
    home: Module | None = module
    arguments = call.arguments
    if isinstance(call, tree.MethodCall):
        owner = module.symbols.get(call.head) if isinstance(call.head, tree.Name) else None
        if isinstance(owner, Alias):
            home = owner.target
        elif call.head in module.types:
            arguments = [call.head, *arguments]
        else:
            return
    if home is None or home.file.has_syntax_error or call.name.text in home.functions:
        return
    if any(isinstance(each, tree.Lambda) for each in arguments):
        return
    names: list[str] = []
    for argument in arguments:
        names.append(writing.fresh_name(_name_for(argument), names))
    types = [spelled(_given(module, each), home) or JSON.name for each in arguments]
    result = spelled(_wanted(module, around, call), home) or JSON.name
    parameters = ", ".join(map("{} {}".format, types, names))
    above = around[0] if home is module else [tree.Node(0, 0), *declarations(home.file)][-1]
    body = f'throw "{call.name.text} is not written yet.";'
    edit = writing.new_function(
        home.file, above.end, f"{result} {call.name.text}({parameters})", [body]
    )
    where = "" if home is module else f" in {home.file.source.name}"
    yield Change(f"Create the function `{call.name.text}`{where}", [edit], home)


def _name_for(argument: tree.Expression) -> str:
    last = argument.name if isinstance(argument, tree.Member) else argument
    return getattr(last, "text", "") or "value"


def _given(module: Module, node: tree.Expression) -> Type:
    """The checker leaves a literal without a type where it knows of no parameter."""
    match node := tree.ungroup(node):
        case tree.Conditional():
            return _common([_given(module, each) for each in _values(node)])
        case tree.ArrayLiteral():
            return _common([_given(module, each) for each in node.elements]).array
    found = module.types.get(node, UNKNOWN)
    return JSON if found is UNKNOWN else found


def _values(node: tree.Conditional) -> list[tree.Expression]:
    return [*(value for _, value in node.arms), node.otherwise]


def _common(types: list[Type]) -> Type:
    common: Type | None = types[0] if types else None
    for each in types:
        common = common and common_type(common, each)
    return common if common and common is not NULL else JSON


def _wanted(module: Module, around: list[tree.Node], node: tree.Node) -> Type:
    """What the call's place takes, or json where anything would do."""
    outer, types = around[-1], module.types
    found = UNKNOWN
    match outer:
        case tree.Evaluation():
            found = VOID
        case tree.If() | tree.While() | tree.For() | tree.Unary(operator="!"):
            found = BOOLEAN
        case tree.Conditional() if node not in _values(outer):
            found = BOOLEAN
        case tree.Group() | tree.Conditional():
            found = _wanted(module, around[:-1], outer)
        case tree.Template() | tree.Throw() | tree.Yield():
            found = STRING
        case tree.Declaration() | tree.Parameter():
            found = module.variable(outer.name).type
        case tree.Foreach():
            found = module.variable(outer.name).type.array
        case tree.Assignment():
            found = types.get(tree.ungroup(outer.target), UNKNOWN)
        case tree.Unary():
            found = INT
        case tree.Binary() if outer.operator in LOGICAL:
            found = BOOLEAN
        case tree.Binary():
            found = _operand(module, around[:-1], outer, node)
        case tree.Index() if node is outer.index:
            container = types.get(outer.head)
            found = container.key if isinstance(container, MapType) else INT
        case tree.ArrayLiteral():
            found = types.get(outer, UNKNOWN).member(0)
        case tree.Entry() if isinstance(literal := around[-2], tree.ObjectLiteral):
            found = types.get(literal, UNKNOWN).member(outer.key.text)
        case tree.Return() | tree.Lambda():
            found = _returned(module, around)
        case tree.MethodCall() if node is outer.head:
            receivers = (STRING, JSON.array, INT, DOUBLE)
            has = (each for each in receivers if outer.name.text in STANDARD_LIBRARY.methods(each))
            found = next(has, UNKNOWN)
        case tree.Call() | tree.MethodCall():
            found = _passed(module, outer, node)
    return JSON if innermost(found) in (UNKNOWN, NULL) else found


def _operand(module: Module, around: list[tree.Node], outer: tree.Binary, node: tree.Node) -> Type:
    """Like the other one. If that is not written yet either, like their result."""
    found = module.types.get(outer.right if node is outer.head else outer.head, UNKNOWN)
    if found is UNKNOWN:
        result = _wanted(module, around, outer)
        fits = result is DOUBLE or (result is STRING and outer.operator == "+")
        found = result if outer.operator == "??" or (outer.operator in ARITHMETIC and fits) else INT
    return found.nullable if outer.operator == "??" and node is outer.head else found


def _returned(module: Module, around: list[tree.Node]) -> Type:
    owner = [each for each in around if isinstance(each, tree.Function | tree.Lambda)][-1]
    if isinstance(owner, tree.Function):
        function = module.symbols[owner.name]
        return (isinstance(function, Function) and function.result) or UNKNOWN
    lambdas = (call.lambda_ for call in module.calls.values())
    return next((each.result for each in lambdas if each and each.node is owner), UNKNOWN)


def _passed(module: Module, outer: tree.Call | tree.MethodCall, node: tree.Node) -> Type:
    call = module.calls.get(outer)
    is_own = call and isinstance(call.target, Function)
    arguments: list[tree.Node] = [*(call.arguments if call and is_own else outer.arguments)]
    if call is None or not call.target.parameters or node not in arguments:
        return UNKNOWN
    position = arguments.index(node)
    parameters = call.target.parameters
    found = parameters[min(position, len(parameters) - 1)].type
    if call.packs_variadic and position >= len(parameters) - 1:
        return found.member(0)
    if found in (ELEMENT, VALUE, FALLBACK) and call.has_receiver:
        return module.types[call.arguments[0]].member(0)
    is_settled = innermost(found).held_as or innermost(found).plain.is_primitive
    return found if is_settled else UNKNOWN
