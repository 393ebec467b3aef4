"""Evaluates a session's inputs. The public `Session` and the REPL are both thin covers on it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from nox.analysis.completion import Scene
from nox.analysis.loading import Loader, SourceFile
from nox.analysis.model import Definition, Function, Variable
from nox.analysis.snippets import LAST_VALUE, CheckedSnippet, Names
from nox.bytecode.expressions import Numbering
from nox.host.arguments import unmetered
from nox.host.needs import Task
from nox.host.plugins import library_with
from nox.host.program import Compiled, compile_program
from nox.host.results import Result, compilation_error
from nox.host.sandbox import Sandbox
from nox.host.session.definitions import Change, Definitions
from nox.host.session.image import Image
from nox.host.settings import Settings, forbidden_call
from nox.library.errors import Fault
from nox.library.registry import LibraryFunction
from nox.library.types import Type, Value
from nox.library.values.casting import mismatch
from nox.library.values.sizes import utf8_length
from nox.syntax.diagnostics import Diagnostic
from nox.syntax.parser.snippets import parse_snippet
from nox.syntax.problems import SOURCE_TOO_LARGE
from nox.syntax.recursion import with_room
from nox.syntax.source import Location, Source, Span
from nox.vm.limits import Limits
from nox.vm.linking import Counting
from nox.vm.snapshots import copy_values

if TYPE_CHECKING:
    from nox.host.plugins.module import Module

_NOT_REACHED: Value = object()  # A `return` or a guard's handler can end an input early.


class Evaluation:
    """What came of one input. If it failed, it has no `change`."""

    def __init__(self, result: Result, diagnostics: list[Diagnostic]) -> None:
        self.result = result
        self.diagnostics = diagnostics
        self.change: Change | None = None
        self.echo: tuple[Type, Value] | None = None  # The session's own value, not a copy.


class Workbench:
    def __init__(
        self, settings: Settings, plugins: Sequence[Module], loader: Loader, folder: str
    ) -> None:
        """The imports of an input start at `folder`."""
        empty = compile_program(SourceFile("", "", ""), loader, settings.limits, plugins)
        settings.mode = "interpreted"  # The compiled tier relies on seeing the whole program.
        self.sandbox = Sandbox(empty, settings)
        self.definitions = Definitions(library_with(plugins), loader)
        machine = self.sandbox.machine
        self.image = Image(empty.code, machine.routines, machine.globals, Numbering({}, {}))
        self._folder = folder
        self._inputs = 0
        self.sandbox.timekeeper.stop()  # Idle time is free.

    @property
    def names(self) -> Names:
        return self.definitions.names

    def reset_limits(self, limits: Limits | None = None) -> None:
        sandbox = self.sandbox
        old, limits = sandbox.settings.limits, limits or sandbox.settings.limits
        sandbox.settings.limits = limits
        sandbox.meter.reset(limits)
        sandbox.timekeeper.reset()
        sandbox.machine.tripped, sandbox.machine.most_callers = None, 0
        if Counting.under(limits) != Counting.under(old):
            program = sandbox.program
            sandbox.program = Compiled(program.checked, program.code, program.plugins)
            sandbox.machine.routines = self.image.routines = sandbox.program.routines(limits)

    def check(self, text: str, source_file: SourceFile | None = None) -> Change:
        """What an input means and would define, without running it or changing anything."""
        name = source_file.name if source_file else f"<input {self._inputs + 1}>"
        key = source_file.key if source_file else os.path.join(self._folder, name)
        limits = self.sandbox.settings.limits
        is_too_large = 0 < limits.max_source_size < utf8_length(text)
        source = Source(name, "" if is_too_large else text.removeprefix("\ufeff"))
        snippet = parse_snippet(source, limits.max_ast_depth)
        if is_too_large:
            snippet.reporter.report(SOURCE_TOO_LARGE, Span(0, 0), limit=limits.max_source_size)
        return self.definitions.consider(snippet, key, limits, self._fits)

    def scene(self, text: str) -> Scene:
        """For completion: unlike `check`, it reads no import and checks no dependant again."""
        snippet, library = parse_snippet(Source("", text)), self.definitions.library
        hidden = [each for each in self.names.redefined_by(snippet) if type(each) is not Variable]
        checked = with_room(lambda: CheckedSnippet(snippet, self.names.without(hidden), library))
        if checked.echo:  # This text's own value does not exist yet.
            del checked.names.globals[LAST_VALUE]
            checked.names.globals = self.names.globals | checked.names.globals
        return Scene(checked.modules, checked.names, library)

    def run(self, text: str, arguments: Mapping[str, object]) -> Task[Result]:
        """For a host: `main` is run, and a final expression is given as the result."""
        change = self.check(text)
        if not change.checked.main:
            change.checked.return_echo()
        result = (yield from self.apply(change, arguments)).result
        result.data = copy_values([result.data])[0][0]
        return result

    def apply(
        self, change: Change, arguments: Mapping[str, object] | None = None
    ) -> Task[Evaluation]:
        """Run what `check` has just given. Its `main` is run only if there are `arguments`."""
        self._inputs += 1
        checked, numbers = change.checked, self.image.numbering.functions
        main = checked.main if arguments is not None else None
        with self.installed(change) as initialisers:
            if initialisers is None:
                diagnostics = self.objections(change)
                return Evaluation(Result(error=compilation_error(diagnostics)), diagnostics)
            bound = self._bound(main, arguments or {}) if main else {}
            if isinstance(bound, Result):
                return Evaluation(bound, change.diagnostics)
            calls: list[tuple[int, dict[int, Value]]] = [
                (number, {}) for number in (*initialisers, numbers[checked.body])
            ]
            calls += [(numbers[main], bound)] if main else []
            evaluation = Evaluation((yield from self._execute(calls)), change.diagnostics)
            if evaluation.result.ok:
                self._commit(change, evaluation)
            return evaluation

    def _bound(self, main: Function, arguments: Mapping[str, object]) -> dict[int, Value] | Result:
        self.sandbox.timekeeper.start()
        try:
            return self.sandbox.bind(main, arguments)
        finally:
            self.sandbox.timekeeper.stop()

    def objections(self, change: Change) -> list[Diagnostic]:
        """Why an input could not be installed."""
        return change.diagnostics + self._forbidden(change)

    @contextmanager
    def installed(self, change: Change) -> Iterator[list[int] | None]:
        """While in here the image has the input's code. Only what is committed stays in it."""
        checked = change.checked
        added: list[Definition] = [*checked.defined, *checked.renewed.values(), checked.body]
        added += filter(None, [checked.main, checked.echo])
        imported: list[Definition] = []
        for module in change.new_modules:
            imported += [*module.globals.values(), *module.functions.values()]
        earlier = [*change.replaced, *change.dropped, *checked.renewed]
        last_value = self.names.globals.get(LAST_VALUE)
        try:
            yield self._install(change, added + imported)
        finally:
            is_committed = self.names is checked.names
            for each in (*added, *earlier, last_value, *(() if is_committed else imported)):
                if each and each not in self.names:
                    self.image.remove(each)

    def _install(self, change: Change, added: list[Definition]) -> list[int] | None:
        """Gives the initialisers to run, or None if the input has errors."""
        if any(each.severity == "error" for each in change.diagnostics) or self._forbidden(change):
            return None
        image = self.image
        for variable in added:
            if isinstance(variable, Variable):
                image.add_variable(variable)
        for earlier, variable in self._successions(change):
            image.set_value(variable, image.value(earlier))
        if change.checked.echo:
            image.set_value(change.checked.echo, _NOT_REACHED)
        functions = [each for each in added if isinstance(each, Function)]
        modules = [module for module in change.new_modules if module.globals]
        return image.add_functions(functions, modules, Counting.under(self.sandbox.settings.limits))

    def _successions(self, change: Change) -> Iterator[tuple[Variable, Variable]]:
        for earlier, renewed in change.checked.renewed.items():
            if isinstance(earlier, Variable) and isinstance(renewed, Variable):
                yield earlier, renewed
        # Until its new declaration has run, a function finds the old value there.
        for variable in change.checked.defined:
            old = self.names.globals.get(variable.name)
            if isinstance(variable, Variable) and old and old.type is variable.type:
                yield old, variable

    def _forbidden(self, change: Change) -> list[Diagnostic]:
        forbidden = self.sandbox.settings.forbidden_effects
        return [
            error
            for module in (change.new_modules + change.checked.modules if forbidden else ())
            for node, call in module.calls.items()
            if isinstance(call.target, LibraryFunction)
            for error in forbidden_call(call.target, Location(module.file.source, node), forbidden)
        ]

    def _execute(self, calls: list[tuple[int, dict[int, Value]]]) -> Task[Result]:
        sandbox = self.sandbox
        sandbox.yields, had_tripped = [], sandbox.machine.tripped
        sandbox.timekeeper.start()
        try:
            for call in calls:
                sandbox.machine.queue_call(*call)
            result = sandbox.result((yield from sandbox.to_the_end()))
            result.tripped = None if had_tripped else result.tripped
            return result
        finally:
            sandbox.timekeeper.stop()
            sandbox.machine.clear_stack()

    def _commit(self, change: Change, evaluation: Evaluation) -> None:
        self.definitions.commit(change)
        evaluation.change, echo = change, change.checked.echo
        if echo and self.image.value(echo) is _NOT_REACHED:
            del self.names.globals[LAST_VALUE]
        elif echo:
            evaluation.echo = echo.type, self.image.value(echo)

    def _fits(self, variable: Variable, type_: Type) -> bool:
        try:
            return mismatch(unmetered(), self.image.value(variable), type_) is None
        except Fault:  # It is cyclic.
            return False
