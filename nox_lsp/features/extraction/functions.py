"""An expression or some statements become a function, which is called in their place."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from nox.analysis.model import Function, Module, Variable
from nox.analysis.spelling import spelled
from nox.library.types import VOID, Type
from nox.syntax import tree
from nox.syntax.source import LINE_END, Span
from nox.syntax.walking import parts, walk
from nox_lsp.features import writing
from nox_lsp.features.extraction import selection
from nox_lsp.features.extraction.selection import Selected, is_within
from nox_lsp.features.extraction.trial import require_same_meaning
from nox_lsp.features.writing import Edit, Refused
from nox_lsp.workspace import Document, Workspace

_LOOPS = tree.While | tree.For | tree.Foreach


class _Plan(NamedTuple):
    result: Type
    body: list[str]
    use: str  # With `{}` for the call.


def extract_function(workspace: Workspace, document: Document, span: Span) -> list[Edit]:
    module, span = document.module, selection.trimmed(document, span)
    selected = selection.statements(module, span)
    if selected:
        plan = _for_statements(module, selected)
    else:
        selected = selection.expression(module, span)
        plan = _for_expression(module, selected)
    name = writing.fresh_name("extracted", writing.words_in(document.text))
    taken = selection.outer_locals(module, selected)
    parameters = ", ".join(f"{_written(module, each.type)} {each.name}" for each in taken)
    heading = f"{_written(module, plan.result)} {name}({parameters})"
    use = plan.use.format(f"{name}({', '.join(each.name for each in taken)})")
    edits = [
        selection.replacement(document.text, selected.span, use),
        writing.new_function(module.file, selected.around[0].end, heading, plan.body),
    ]
    require_same_meaning(workspace, document, edits)
    return edits


def _for_expression(module: Module, selected: Selected) -> _Plan:
    node = selected.nodes[0]
    assert isinstance(node, tree.Expression)
    if assigned := selection.outer_locals(module, selected, assigned=True):
        raise Refused(f"It assigns `{assigned[0].name}`, of which a function would have a copy.")
    code = _moved(module, Span(node.start, node.end), selected)
    return _Plan(module.types[node], [f"return {code};"], "{}")


def _for_statements(module: Module, selected: Selected) -> _Plan:
    body = [_moved(module, selected.span, selected)]
    exits = list(_exits(selected.nodes))
    returns = [each for each in exits if isinstance(each, tree.Return)]
    if len(returns) < len(exits):
        raise Refused("It has a `break` or a `continue` for a loop outside it.")
    results = _results(module, selected, is_leaving=bool(returns))
    if len(results) + bool(returns) > 1:
        names = [f"`{each.name}`" for each in results] + ["what it returns"] * bool(returns)
        raise Refused(f"A function gives one value, but {' and '.join(names)} are needed.")
    if returns:
        return _returning(module, selected, returns, body)
    if not results:
        return _Plan(VOID, body, "{};")
    (result,) = results
    is_new = is_within(result.identifier, selected.span)
    if not is_new and any(each.name == result.name for each in _declared(module, selected)):
        raise Refused(f"It hides the `{result.name}` that it assigns.")
    target = f"{_written(module, result.type)} {result.name}" if is_new else result.name
    return _Plan(result.type, [*body, f"return {result.name};"], f"{target} = {{}};")


def _exits(nodes: list[tree.Node]) -> Iterator[tree.Node]:
    """The statements that jump out of these."""
    pending = [(node, False) for node in nodes]
    for node, is_in_loop in pending:
        is_turn = isinstance(node, tree.Break | tree.Continue)
        if isinstance(node, tree.Return) or (is_turn and not is_in_loop):
            yield node
        elif not isinstance(node, tree.Expression):  # Nothing jumps out of a lambda.
            pending += [(part, is_in_loop or isinstance(node, _LOOPS)) for part in parts(node)]


def _results(module: Module, selected: Selected, *, is_leaving: bool) -> list[Variable]:
    """The variables that it sets, and whose values may be needed afterwards."""
    later = {
        selection.variable_of(module, node)
        for node in walk(selected.around[0])
        if node.start >= selected.span.end
    }
    results = [each for each in _declared(module, selected) if each in later]
    for variable in selection.outer_locals(module, selected, assigned=True):
        between = [each for each in selected.around if each.start > variable.identifier.start]
        if any(isinstance(each, tree.Try) and _is_tried(selected, each) for each in between):
            raise Refused(f"After an error, the `catch` would not see its `{variable.name}`.")
        # A loop's own variable outlives a turn, and its update is written above the body.
        is_counter = any(
            isinstance(each, tree.For) and each.initialiser is variable.declaration
            for each in selected.around
        )
        goes_round = is_counter or any(isinstance(each, _LOOPS) for each in between)
        is_captured = any(isinstance(each, tree.Lambda) for each in between)
        if is_captured or (not is_leaving and (goes_round or variable in later)):
            results.append(variable)
    return results


def _is_tried(selected: Selected, node: tree.Try) -> bool:
    return is_within(selected.span, node.body)


def _declared(module: Module, selected: Selected) -> list[Variable]:
    declarations = (each for each in selected.nodes if isinstance(each, tree.Declaration))
    return [module.variable(each.name) for each in declarations]


def _returning(
    module: Module, selected: Selected, returns: list[tree.Return], body: list[str]
) -> _Plan:
    """Every path must leave, since the call cannot tell whether one did."""
    owner = [each for each in selected.around if isinstance(each, tree.Function | tree.Lambda)][-1]
    function = module.symbols[owner.name] if isinstance(owner, tree.Function) else None
    given = {
        module.converted.get(each.value, module.types[each.value]) if each.value else VOID
        for each in returns
    }
    if isinstance(function, Function) and function.result:
        given = {function.result}
    if len(given) > 1:
        raise Refused("It returns values of different types.")
    (result,) = given
    is_last = isinstance(owner.body, tree.Block) and owner.body.statements[-1] is selected.nodes[-1]
    if result is VOID and is_last:
        return _Plan(VOID, body, "{};")
    if not _always_leaves(selected.nodes[-1]):
        raise Refused("It returns on some paths, and goes on on others.")
    return _Plan(result, body, "{}; return;" if result is VOID else "return {};")


def _always_leaves(node: tree.Node) -> bool:
    match node:
        case tree.Block():
            return any(map(_always_leaves, node.statements))
        case tree.If(otherwise=tree.Block() as otherwise):
            return all(map(_always_leaves, [otherwise, *(body for _, body in node.branches)]))
        case tree.Try():
            return all(map(_always_leaves, [node.body, *(each.body for each in node.catches)]))
    return isinstance(node, tree.Return | tree.Throw)


def _moved(module: Module, span: Span, selected: Selected) -> str:
    """Its later lines are indented anew, but for those inside a template, whose text they are."""
    source = module.file.source
    templates = [each for each in walk(*selected.nodes) if isinstance(each, tree.Template)]
    old, new = writing.margin(source, span.start), writing.indentation(module.file)

    def indented(found: re.Match[str]) -> str:
        is_text = any(each.start < span.start + found.start() < each.end for each in templates)
        return found[0] if is_text else found[1] + new

    line_start = rf"({LINE_END.pattern}){old}(?![\r\n])"
    return re.sub(line_start, indented, source.text[span.start : span.end])


def _written(module: Module, type_: Type) -> str:
    if name := spelled(type_, module):
        return name
    raise Refused(f"The type `{type_}` cannot be written in this file.")
