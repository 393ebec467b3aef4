"""Inlay hints: parameters' names and inferred types, where the text does not show them."""

import re
from collections.abc import Iterator, Sequence

from lsprotocol import types

from nox.analysis.model import Function, Module, ResolvedCall, Variable
from nox.analysis.spelling import shown
from nox.library.registry import Lambda, Parameter
from nox.library.types import TYPE_NAME, UNKNOWN, innermost
from nox.syntax import tokens, tree
from nox_lsp.workspace import Workspace

_VAGUE = frozenset({"value", "values", "text", "other", "item", "data", "arg", "input"})


def inlay_hints(workspace: Workspace, params: types.InlayHintParams) -> list[types.InlayHint]:
    document = workspace.document(params.text_document)
    module, kinds = document.module, types.InlayHintKind
    start, end = map(document.positions.offset, (params.range.start, params.range.end))
    named = (pair for call in module.calls.values() for pair in _named_arguments(call))
    hints = [(each.start, f"{name}:", kinds.Parameter) for name, each in named]
    hints += [
        (each.identifier.end, f": {shown(each.type, module)}", kinds.Type)
        for each in (*module.globals.values(), *module.locals)
        if _is_inferred(module, each) and not _is_evident(each)
    ]
    return [
        types.InlayHint(
            document.positions.position(at), label, kind, padding_right=kind is kinds.Parameter
        )
        for at, label, kind in sorted(hints)
        if start <= at <= end
    ]


def _is_inferred(module: Module, variable: Variable) -> bool:
    written = getattr(variable.declaration, "type", None)
    is_var = written and written.name.text == tokens.VAR and written.name not in module.symbols
    return bool(is_var) and innermost(variable.type) is not UNKNOWN


def _is_evident(variable: Variable) -> bool:
    """From a literal or a cast, or from a name such as `order`, `toInt` or `Json`."""
    node, names = variable.declaration, [variable.name]
    if isinstance(node, tree.Declaration):
        value = tree.ungroup(node.value)
        if _shows_its_type(value):
            return True
        if isinstance(value, tree.Call | tree.MethodCall):
            names.append(value.name.text)
        if isinstance(value, tree.MethodCall) and isinstance(value.head, tree.Name):
            names.append(value.head.text)
    type_ = variable.type.name
    return type_.isidentifier() and any(_ends_with(name, type_) for name in names)


def _shows_its_type(node: tree.Expression) -> bool:
    """An array of mixed literals does not: `[1.5, null]` is a `double?[]`."""
    node = node.operand if isinstance(node, tree.Unary) else node
    if isinstance(node, tree.ArrayLiteral):
        values = [each.value if isinstance(each, tree.Literal) else None for each in node.elements]
        return None not in values and len(set(map(type, values))) == 1
    return isinstance(node, tree.Literal | tree.Template | tree.Cast)


def _named_arguments(call: ResolvedCall) -> Iterator[tuple[str, tree.Expression]]:
    """A lone argument is explained by its function's name, unless it is a flag."""
    parameters: Sequence[Variable | Parameter] = call.target.parameters
    arguments = call.node.arguments
    skipped = call.has_receiver and isinstance(call.target, Function)
    for parameter, argument in zip(parameters[skipped:], arguments, strict=False):
        name = parameter.name
        is_flag = isinstance(argument, tree.Literal) and type(argument.value) in (bool, type(None))
        is_value = parameter.type is not TYPE_NAME and not isinstance(parameter.type, Lambda)
        is_written = argument.end > argument.start and not isinstance(argument, tree.Invalid)
        is_vague = len(name) < 2 or name in _VAGUE or name.lower() == parameter.type.name.lower()
        is_said = _mentions(_last_name(argument), name) or _ends_with(call.target.name, name)
        if (
            (len(arguments) > 1 or is_flag)
            and is_value
            and is_written
            and not (is_vague or is_said)
        ):
            yield name, argument


def _last_name(node: tree.Expression) -> str:
    while isinstance(node, tree.Index | tree.Rejoin | tree.Cast):
        node = node.head
    if isinstance(node, tree.Member | tree.Call | tree.MethodCall):
        return node.name.text
    return node.text if isinstance(node, tree.Name) else ""


def _mentions(name: str, part: str) -> bool:
    return any(_words(part + plural) in _words(name) for plural in ("", "s"))


def _ends_with(name: str, part: str) -> bool:
    return _words(name).endswith(_words(part))


def _words(name: str) -> str:
    """` max count ` for `maxCount` and `MAX_COUNT`."""
    return f" {' '.join(re.findall('[A-Z]+(?![a-z])|[A-Za-z][a-z]*', name)).lower()} "
