"""The last check on an extraction: moved code must be read as it was where it stood."""

from collections import Counter
from collections.abc import Iterator

from nox.analysis.model import Function, Module
from nox.syntax import tree
from nox_lsp.features.writing import Edit, Refused, tried
from nox_lsp.workspace import Document, Workspace


def require_same_meaning(workspace: Workspace, document: Document, edits: list[Edit]) -> None:
    before, after = document.module, tried(workspace, document, edits).module
    if after.reporter.errors:
        raise Refused(f"That would be an error: {after.reporter.errors[0].message}")
    is_kept = Counter(_readings(before)) <= Counter(_readings(after))
    if not is_kept or _conversions(before) != _conversions(after):
        raise Refused("That takes its meaning from where it stands.")


def _readings(module: Module) -> Iterator[object]:
    for node, type_ in module.types.items():
        if isinstance(node, tree.Literal):
            yield repr(node.value)
        elif not isinstance(node, tree.Group):
            yield type(node), str(type_), node in module.casts_of_null
    for call in module.calls.values():
        target = call.target
        called = (target.module.key, target.name) if isinstance(target, Function) else target
        yield called, call.has_receiver, call.packs_variadic


def _conversions(module: Module) -> Counter[tuple[str, str]]:
    return Counter((str(module.types[node]), str(to)) for node, to in module.converted.items())
