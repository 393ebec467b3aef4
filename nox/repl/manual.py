"""What `:doc` has to say about a name."""

from collections.abc import Iterable, Mapping
from textwrap import fill
from typing import NamedTuple

from nox.analysis.completion import contents, members_of
from nox.analysis.model import Alias, Field, Function, Struct, Symbol, Variable
from nox.analysis.signatures import signature
from nox.host.session.workbench import Workbench
from nox.library.registry import LibraryFunction
from nox.repl.front import Misuse
from nox.syntax import tree
from nox.syntax.diagnostics import closest, shorten

_WIDEST = 100


class Entry(NamedTuple):
    heading: str  # In Nox.
    text: str = ""


def look_up(workbench: Workbench, name: str) -> list[Entry]:
    library = workbench.definitions.library
    if not name:
        return [
            Entry(", ".join(library.namespaces), "Namespaces: try `:doc Math` or `:doc Math.pow`."),
            Entry(", ".join(library.receivers), "Types with methods: try `:doc string.split`."),
        ]
    owner, _, member = name.removesuffix("()").rpartition(".")
    known = _members(workbench, owner) if owner else _names(workbench)
    groups = () if owner else (*library.namespaces.values(), *library.receivers.values())
    alike = [group.functions[member] for group in groups if member in group.functions]
    if member in known or alike:
        return _entries([known[member]] if member in known else alike)
    nearest = closest(member, known)
    hint = f"Did you mean `{f'{owner}.' * bool(owner)}{nearest}`?" if nearest else None
    raise Misuse(f"There is nothing named `{shorten(name)}`.", hint or "`:doc` lists the library.")


def own_function(workbench: Workbench, name: str) -> Function | None:
    """One of the session's, or of a module that it has imported."""
    owner, _, member = name.rpartition(".")
    if not owner:
        return workbench.names.functions.get(name)
    alias = workbench.names.aliases.get(owner)
    return alias.target.functions.get(member) if alias and alias.target else None


def heading(subject: Symbol) -> str:
    match subject:
        case Function():
            return signature(subject)
        case LibraryFunction():
            qualified = f" {subject.full_name}("
            return signature(subject).replace(f" {subject.name}(", qualified, 1)
        case Variable() | Field():
            return f"{subject.type} {subject.name}"
        case Struct():
            fields = "".join(f"{each.type} {each.name}; " for each in subject.fields.values())
            return f"type {subject.name} {{ {fields}}}"
        case Alias(declaration=tree.Import(path=path)):
            return f'import "{path.text}" as {subject.name}'
    return subject.name


def wrapped(text: str, columns: int) -> str:
    width = max(min(columns - 1, _WIDEST), 20)
    return fill(text, width, initial_indent="    ", subsequent_indent="    ")


def _entries(subjects: Iterable[Symbol]) -> list[Entry]:
    entries = []
    for subject in subjects:
        entries.append(Entry(heading(subject), subject.documentation))
        entries += [Entry(f"  {heading(each)}") for each in contents(subject).values()]
    return entries


def _names(workbench: Workbench) -> Mapping[str, Symbol]:
    library = workbench.definitions.library
    found: dict[str, Symbol] = {**library.receivers, **library.namespaces}
    for table in workbench.names.tables():
        found |= table
    return found


def _members(workbench: Workbench, owner: str) -> Mapping[str, Symbol]:
    """Of a namespace, a module or a type, or else of the value of an expression."""
    if inside := contents(_names(workbench).get(owner)):
        return inside
    echo = workbench.check(owner).checked.echo
    return members_of(echo.type, workbench.names, workbench.definitions.library) if echo else {}
