"""Visits every node of a tree, however deep it is."""

from collections.abc import Iterator

from nox.syntax import tree


def declarations(file: tree.File) -> list[tree.Node]:
    """In the order written."""
    nodes: list[tree.Node] = [*file.headers, *file.imports, *file.structs]
    return sorted([*nodes, *file.globals, *file.functions], key=lambda node: node.start)


def walk(*roots: tree.Node) -> Iterator[tree.Node]:
    """Each node comes before its parts."""
    pending: list[object] = list(reversed(roots))
    while pending:
        part = pending.pop()
        if isinstance(part, tree.Node):
            yield part
            pending += reversed(vars(part).values())
        elif isinstance(part, list | tuple):
            pending += reversed(part)
