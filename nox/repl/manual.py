"""What `:doc` has to say about a name."""

from collections.abc import Iterable
from textwrap import fill

from nox.analysis.completion import complete
from nox.analysis.descriptions import Description, describe
from nox.analysis.model import Function, Symbol
from nox.engine.session.workbench import Workbench
from nox.library.registry import Group
from nox.repl.front import Misuse
from nox.syntax.diagnostics import closest, shorten

_WIDEST = 100


def look_up(workbench: Workbench, name: str, main: Function | None) -> list[tuple[str, str]]:
    """Each entry is a heading in Nox, and its text."""
    library = workbench.definitions.library
    if not name:
        return [
            (", ".join(library.namespaces), "Namespaces: try `:doc Math` or `:doc Math.pow`."),
            (", ".join(library.receivers), "Types with methods: try `:doc string.split`."),
        ]
    owner, _, word = name.removesuffix("()").rpartition(".")
    known = topics(workbench, owner) | _by_name(workbench, [main] if main and not owner else [])
    if found := known.get(word):
        is_group = not owner and (word in workbench.names.aliases or word in _groups(workbench))
        inside = topics(workbench, word).values() if is_group else ()
        listing = [(f"  {each.declaration}", "") for each in inside]
        return [(found.declaration, found.documentation), *listing]
    groups = () if owner else _groups(workbench).values()
    if alike := [group.functions[word] for group in groups if word in group.functions]:
        return [
            (f"{describe(each).declaration}  // of {each.owner.name}", each.documentation)
            for each in alike
        ]
    nearest = closest(word, known)
    hint = f"Did you mean `{f'{owner}.' * bool(owner)}{nearest}`?" if nearest else None
    raise Misuse(f"There is nothing named `{shorten(name)}`.", hint or "`:doc` lists the library.")


def topics(workbench: Workbench, owner: str) -> dict[str, Description]:
    """Those of a namespace, a module, a type or an expression; with no owner, all of those."""
    receivers = workbench.definitions.library.receivers
    if not owner:
        own = (each for table in workbench.names.tables() for each in table.values())
        return _by_name(workbench, [*_groups(workbench).values(), *own])
    if owner in receivers and owner not in workbench.names.globals:
        return _by_name(workbench, receivers[owner].functions.values())
    found = complete(f"{owner}.", len(owner) + 1, workbench.scene, is_snippet=True)
    return {each.name: each for each in found.suggestions}


def own_function(workbench: Workbench, name: str) -> Function | None:
    """One of the session's, or of a module that it has imported."""
    owner, _, member = name.rpartition(".")
    if not owner:
        return workbench.names.functions.get(name)
    alias = workbench.names.aliases.get(owner)
    return alias.target.functions.get(member) if alias and alias.target else None


def wrapped(text: str, columns: int) -> str:
    width = max(min(columns - 1, _WIDEST), 20)
    return fill(text, width, initial_indent="    ", subsequent_indent="    ")


def _groups(workbench: Workbench) -> dict[str, Group]:
    library = workbench.definitions.library
    return {**library.receivers, **library.namespaces}


def _by_name(workbench: Workbench, symbols: Iterable[Symbol]) -> dict[str, Description]:
    return {symbol.name: describe(symbol, workbench.names) for symbol in symbols}
