"""What a selection of text is in the tree."""

from typing import NamedTuple

from nox.analysis.model import Module, Variable
from nox.library.types import VOID
from nox.syntax import tree
from nox.syntax.source import Span, Spanned
from nox.syntax.walking import path_to, walk
from nox_lsp.features.writing import Edit, Refused
from nox_lsp.workspace import Document


class Selected(NamedTuple):
    span: Span  # What is replaced: with an expression's parentheses, or statements' comments.
    around: list[tree.Node]  # From its declaration inwards.
    nodes: list[tree.Node]


def trimmed(document: Document, span: Span) -> Span:
    if document.program.has_errors:
        raise Refused("Mend the errors first.")
    text = document.text[span.start : span.end]
    start = span.end - len(text.lstrip())
    return Span(start, start + len(text.strip()))


def expression(module: Module, span: Span) -> Selected:
    """One that gives a value."""
    path = path_to(module.file, span)
    exact = (n for n in path if (n.start, n.end) == span and not is_after_null_test(n))
    node = next((each for each in exact if each in module.types), None)
    if not isinstance(node, tree.Expression) or module.types[node] is VOID:
        raise Refused("Select one whole expression that gives a value.")
    around = path[: path.index(node)]
    while isinstance(group := around[-1], tree.Group):
        node, around = group, around[:-1]
    if isinstance(around[-1], tree.Template) and isinstance(node, tree.Literal):
        raise Refused("That is a template's own text.")
    if target_of(around[-1]) is tree.ungroup(node):
        raise Refused("That is assigned to, and a copy of it would not do.")
    return Selected(Span(node.start, node.end), around, [tree.ungroup(node)])


def statements(module: Module, span: Span) -> Selected | None:
    """Some of one block. The last one's semicolon need not be selected."""
    text = module.file.source.text
    span = Span(span.start, span.end + text.startswith(";", span.end))
    path = path_to(module.file, span)
    for depth, block in reversed(list(enumerate(path, 1))):
        if isinstance(block, tree.Block):
            nodes: list[tree.Node] = [each for each in block.statements if is_within(each, span)]
            if nodes and _has_only_comments_besides(module.file, span, nodes):
                return Selected(span, path[:depth], nodes)
    return None


def _has_only_comments_besides(file: tree.File, span: Span, nodes: list[tree.Node]) -> bool:
    comments = (each for each in file.comments if is_within(each, span))
    pieces: list[Spanned] = [*nodes, *comments, Span(span.end, span.end)]
    reached = span.start
    for piece in sorted(pieces, key=lambda each: each.start):
        if file.source.text[reached : piece.start].strip():
            return False
        reached = max(reached, piece.end)
    return True


def is_within(inner: Spanned, outer: Spanned) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end


def is_after_null_test(node: tree.Node) -> bool:
    """Whether it is a link of a chain that `?.` may skip."""
    while isinstance(node, tree.Chained) and not isinstance(node, tree.Rejoin | tree.NullTest):
        node = node.head
    return isinstance(node, tree.NullTest)


def target_of(node: tree.Node) -> tree.Expression | None:
    """What it assigns to."""
    if isinstance(node, tree.Assignment):
        return tree.ungroup(node.target)
    return tree.ungroup(node.head) if isinstance(node, tree.Increment) else None


def variable_of(module: Module, node: tree.Node | None) -> Variable | None:
    symbol = module.symbols.get(node) if isinstance(node, tree.Name) else None
    return symbol if isinstance(symbol, Variable) else None


def outer_locals(module: Module, selected: Selected, *, assigned: bool = False) -> list[Variable]:
    """Those declared outside it that it uses, or that it assigns."""
    nodes = walk(*selected.nodes)
    used = (variable_of(module, target_of(each) if assigned else each) for each in nodes)
    return [
        each
        for each in dict.fromkeys(used)
        if each and each.kind != "global" and not is_within(each.identifier, selected.span)
    ]


def replacement(text: str, span: Span, new: str) -> Edit:
    """Kept apart from a word beside it, as in `return(a + b)`."""
    before, after = text[span.start - 1 : span.start], text[span.end : span.end + 1]
    return Edit(span, " " * before.isalnum() + new + " " * after.isalnum())
