"""What a session has defined, and what an input would change.

Redefining a name makes stale whatever depends on it. Each stale definition is checked again from
its own tree, and dropped if it no longer fits. So no code is ever left ill-typed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

from nox.analysis.declarations import check_module
from nox.analysis.loading import Loader, ParsedModule, follow_imports
from nox.analysis.model import Definition, Module, Variable
from nox.analysis.snippets import LAST_VALUE, CheckedSnippet, Names, dependencies
from nox.library.registry import Registry
from nox.library.types import Type
from nox.records import record
from nox.syntax import tree
from nox.syntax.diagnostics import Diagnostic
from nox.syntax.parser.snippets import Snippet
from nox.syntax.recursion import with_room
from nox.vm.limits import Limits


@record
class Change:
    checked: CheckedSnippet
    new_modules: list[Module]  # Imported for the first time, or changed since.
    replaced: list[Definition]
    dropped: dict[Definition, str]  # Each with the reason.

    @property
    def diagnostics(self) -> list[Diagnostic]:
        imported = [each for module in self.new_modules for each in module.diagnostics]
        return imported + self.checked.diagnostics


class Definitions:
    def __init__(self, library: Registry, loader: Loader) -> None:
        self.names = Names({}, {}, {}, {})
        self.library = library
        self._loader = loader
        self._modules: dict[str, Module] = {}
        self._users: defaultdict[Definition, dict[Definition, None]] = defaultdict(dict)

    def consider(
        self, snippet: Snippet, key: str, limits: Limits, fits: Callable[[Variable, Type], bool]
    ) -> Change:
        """Changes nothing. `fits` tells whether a variable's value can take on a new type."""
        imported, new_modules = self._import(snippet, key, limits)
        replaced = self.names.redefined_by(snippet)
        stale = self._dependants(replaced)
        # A variable keeps its old meaning until the statement that declares it again.
        gone = [*stale, *(each for each in replaced if not isinstance(each, Variable))]
        last_value = self.names.globals.get(LAST_VALUE)
        if last_value and not dependencies(last_value).isdisjoint(gone):
            gone.append(last_value)  # It has no declaration to check again.
        dropped: dict[Definition, str] = {}

        def check() -> CheckedSnippet:
            again = [each for each in stale if each not in dropped]
            return CheckedSnippet(snippet, self.names.without(gone), self.library, imported, again)

        while True:
            checked = with_room(check)
            failures = {old: _failure(old, new, fits) for old, new in checked.renewed.items()}
            if not any(failures.values()):
                return Change(checked, new_modules, replaced, dropped)
            dropped |= {old: reason for old, reason in failures.items() if reason}

    def commit(self, change: Change) -> None:
        checked = change.checked
        self.names = checked.names
        self._modules |= {module.key: module for module in change.new_modules}
        for old in (*change.replaced, *change.dropped, *checked.renewed):
            self._users.pop(old, None)
            for used in dependencies(old):
                self._users.get(used, {}).pop(old, None)
        for new in (*checked.defined, *checked.renewed.values()):
            for used in dependencies(new) if new in self.names else ():
                self._users[used][new] = None

    def _dependants(self, replaced: list[Definition]) -> list[Definition]:
        found, seen = list(replaced), set(replaced)
        for definition in found:  # Grows as it goes.
            users = [each for each in self._users.get(definition, ()) if each not in seen]
            found += users
            seen.update(users)
        return found[len(replaced) :]

    def _import(
        self, snippet: Snippet, key: str, limits: Limits
    ) -> tuple[dict[tree.Import, Module | None], list[Module]]:
        if not snippet.file.imports:
            return {}, []
        entry = ParsedModule(key, snippet.file, snippet.reporter, {})
        *parsed, _ = follow_imports(
            entry, 0, self._loader, limits.max_ast_depth, limits.max_source_size
        )
        modules, new = dict(self._modules), []
        for each in parsed:
            imported = {node: modules.get(key) for node, key in each.imported_keys.items()}
            if not _is_same(modules.get(each.key), each, imported.values()):
                module = with_room(lambda: check_module(each, imported, self.library))  # noqa: B023
                new.append(module)
                modules[each.key] = module
        return {node: modules.get(key) for node, key in entry.imported_keys.items()}, new


def _is_same(known: Module | None, parsed: ParsedModule, imported: Iterable[Module | None]) -> bool:
    return (
        known is not None
        and known.file.source.text == parsed.file.source.text
        and [alias.target for alias in known.aliases.values()] == list(imported)
    )


def _failure(
    old: Definition, new: Definition, fits: Callable[[Variable, Type], bool]
) -> str | None:
    if errors := new.module.reporter.errors:
        return errors[0].message
    if isinstance(old, Variable) and isinstance(new, Variable) and not fits(old, new.type):
        return f"Its value does not fit the new `{new.type}`."
    return None
