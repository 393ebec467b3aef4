"""Visits every node of a tree, however deep it is."""

from collections.abc import Iterable, Iterator

from nox.syntax import tree
from nox.syntax.source import Spanned


def declarations(file: tree.File) -> list[tree.Node]:
    """In the order written."""
    nodes: list[tree.Node] = [*file.headers, *file.imports, *file.structs]
    return sorted([*nodes, *file.globals, *file.functions], key=lambda node: node.start)


def walk(*roots: tree.Node) -> Iterator[tree.Node]:
    """Each node comes before its parts."""
    pending: list[object] = list(reversed(roots))
    while pending:
        part = pending.pop()
        if type(part) is int or type(part) is str:  # Most parts are.
            continue
        if isinstance(part, tree.Node):
            yield part
            pending += reversed(vars(part).values())
        elif type(part) is list or type(part) is tuple:
            pending += reversed(part)


def parts(node: tree.Node) -> Iterator[tree.Node]:
    """Those directly inside it."""
    pending: list[object] = list(reversed(vars(node).values()))
    while pending:
        part = pending.pop()
        if isinstance(part, tree.Node):
            yield part
        elif isinstance(part, list | tuple):
            pending += reversed(part)


def path_to(file: tree.File, span: Spanned) -> list[tree.Node]:
    """The nodes that hold all of a span, from a declaration inwards."""
    path: list[tree.Node] = []
    choices: Iterable[tree.Node] = declarations(file)
    while inner := next((n for n in choices if n.start <= span.start <= span.end <= n.end), None):
        path.append(inner)
        choices = parts(inner)
    return path
