"""An expression becomes a variable, declared just before its statement."""

from collections.abc import Iterator
from itertools import pairwise

from nox.analysis.model import Module
from nox.analysis.spelling import spelled
from nox.syntax import tree
from nox.syntax.source import Span
from nox.syntax.tokens import VAR
from nox.syntax.walking import parts
from nox_lsp.features import writing
from nox_lsp.features.extraction import selection
from nox_lsp.features.extraction.conduct import Conduct, is_scalar
from nox_lsp.features.extraction.trial import require_same_meaning
from nox_lsp.features.writing import Edit, Refused
from nox_lsp.workspace import Document, Workspace


def extract_variable(workspace: Workspace, document: Document, span: Span) -> list[Edit]:
    module, text, source = document.module, document.text, document.file.source
    selected = selection.expression(module, selection.trimmed(document, span))
    node, path = selected.nodes[0], _from_statement(selected.around)
    assert isinstance(node, tree.Expression)
    if isinstance(path[-1], tree.Evaluation):
        raise Refused("Its value is not used.")
    for variable in selection.outer_locals(module, selected):
        if selection.is_within(variable.identifier, path[0]):
            raise Refused(f"`{variable.name}` does not exist before this statement.")
    _require_movable(module, [*path, tree.Node(*selected.span)], node)

    wanted = node.name.text if isinstance(node, tree.Member) else "value"
    name = writing.fresh_name(wanted, _names_in_use(workspace, module))
    start, type_ = path[0].start, spelled(module.types[node], module) or VAR
    is_first = not writing.before_on_line(source, start).strip()
    gap = writing.line_end(source) + writing.margin(source, start) if is_first else " "
    declaration = f"{type_} {name} = {text[node.start : node.end]};{gap}"
    use = text[start : selected.span.start] + selection.replacement(text, selected.span, name).text
    edits = [Edit(Span(start, selected.span.end), declaration + use)]
    require_same_meaning(workspace, document, edits)
    return edits


def _from_statement(around: list[tree.Node]) -> list[tree.Node]:
    """From the innermost one that another could stand before."""
    blocks = [depth for depth, node in enumerate(around, 1) if isinstance(node, tree.Block)]
    if not blocks and not isinstance(around[0], tree.Declaration):
        raise Refused("No variable can be declared here.")
    return around[blocks[-1] if blocks else 0 :]


def _require_movable(module: Module, path: list[tree.Node], node: tree.Expression) -> None:
    conduct, steps = Conduct(module, [node]), list(pairwise(path))
    if not all(_runs_once(outer, inner) for outer, inner in steps):
        is_steady = not conduct.read & Conduct(module, path[:1]).assigned
        if not (conduct.is_inert and is_steady and is_scalar(module.types[node])):
            raise Refused("It is not run exactly once where it stands, and that could matter.")
        return
    earlier = Conduct(module, [part for step in steps for part in _run_before(*step)])
    if not conduct.commutes_with(earlier):
        raise Refused("It would be run ahead of what is to its left, and that could matter.")


def _runs_once(outer: tree.Node, inner: tree.Node) -> bool:
    """Whether `inner` is run once, whenever `outer` is."""
    first: tree.Node | None = outer
    match outer:
        case tree.Lambda() | tree.While():
            first = None
        case tree.For():
            first = outer.initialiser
        case tree.If(branches=arms) | tree.Conditional(arms=arms):
            first = arms[0][0]
        case tree.Binary(operator="&&" | "||" | "??"):
            first = outer.head
        case tree.Chained() if selection.is_after_null_test(outer):
            first = outer.head
    return first is not None and selection.is_within(inner, first)


def _run_before(outer: tree.Node, inner: tree.Node) -> Iterator[tree.Node]:
    for part in parts(outer):
        if part.end > inner.start:
            continue
        if isinstance(outer, tree.Assignment) and outer.operator == "=":
            yield from parts(tree.ungroup(outer.target))  # The place itself is not read.
        elif isinstance(outer, tree.Template) and isinstance(part, tree.Expression):
            yield tree.Template(part.start, part.end, [part])  # It may be text by now.
        else:
            yield part


def _names_in_use(workspace: Workspace, module: Module) -> set[str]:
    """All that a new variable could hide, or be hidden by."""
    variables = [each.name for each in module.locals]
    declared = (module.globals, module.functions, module.structs, module.aliases)
    return set(variables).union(*declared, workspace.library.namespaces)
