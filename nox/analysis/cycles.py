"""Whether a program can make a value that contains itself."""

from nox.analysis.model import CheckedProgram, Module
from nox.library.registry import LibraryFunction
from nox.library.types import NULL, SCALARS
from nox.syntax import tree
from nox.syntax.walking import declarations, walk

_MOST_SEARCHED = 50_000  # Expressions. A run asks this, and cannot be stopped meanwhile.


def can_make_cycles(program: CheckedProgram) -> bool:
    """That takes putting a container into one that already exists."""
    if sum(len(module.types) for module in program.modules) > _MOST_SEARCHED:
        return True
    return any(
        module.types.get(value) not in (*SCALARS, NULL)
        for module in program.modules
        for value in _stored_values(module)
    )


def _stored_values(module: Module) -> list[tree.Expression]:
    values = [
        node.value
        for node in walk(*declarations(module.file))
        if isinstance(node, tree.Assignment) and not isinstance(node.target, tree.Name)
    ]
    for call in module.calls.values():
        if isinstance(call.target, LibraryFunction) and call.target.changes_receiver:
            values += call.arguments[1:]
    return values
