"""Evaluates a session's inputs. The public `Session` and the REPL are both thin covers on it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from nox.analysis.loading import Loader, SourceFile
from nox.analysis.model import Definition, Function, Variable
from nox.analysis.snippets import LAST_VALUE, Names
from nox.bytecode.expressions import Numbering
from nox.host.arguments import BadArgument, bind_arguments, unmetered
from nox.host.needs import Task
from nox.host.plugins import library_with
from nox.host.program import Compiled, compile_program
from nox.host.results import Result, ScriptError, compilation_error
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
from nox.syntax.source import Location, Source, Span
from nox.vm.limits import Limits
from nox.vm.linking import Counting
from nox.vm.snapshots import copy_values

if TYPE_CHECKING:
    from nox.host.plugins.module import Module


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
        checked, image = change.checked, self.image
        main = checked.main if arguments is not None else None
        transient = [checked.body, *filter(None, [main])]
        added: list[Definition] = [*checked.defined, *checked.renewed.values(), *transient]
        added += [checked.echo] if checked.echo else []
        for module in change.new_modules:
            added += [*module.globals.values(), *module.functions.values()]
        unwanted = added
        try:
            initialisers = self._install(change, added)
            if initialisers is None:
                diagnostics = change.diagnostics + self._forbidden(change)
                return Evaluation(Result(error=compilation_error(diagnostics)), diagnostics)
            try:
                bound = bind_arguments(main, arguments or {}) if main else {}
            except BadArgument as fault:
                return Evaluation(Result(error=ScriptError(fault)), change.diagnostics)
            calls: list[tuple[int, dict[int, Value]]] = [(number, {}) for number in initialisers]
            calls += [
                (image.numbering.functions[each], bound if each is main else {})
                for each in transient
            ]
            evaluation = Evaluation((yield from self._execute(calls)), change.diagnostics)
            if evaluation.result.ok:
                unwanted = [*transient, *self._commit(change, evaluation)]
            return evaluation
        finally:
            for definition in unwanted:
                image.remove(definition)

    def _install(self, change: Change, added: list[Definition]) -> list[int] | None:
        """Gives the initialisers to run, or None if the input has errors."""
        if any(each.severity == "error" for each in change.diagnostics) or self._forbidden(change):
            return None
        image = self.image
        for variable in added:
            if isinstance(variable, Variable):
                image.add_variable(variable)
                earlier = self.names.globals.get(variable.name)
                # Until its new declaration has run, a function finds the old value there.
                is_renewed = earlier is not None and change.checked.renewed.get(earlier) is variable
                if earlier in change.replaced or is_renewed:
                    assert earlier is not None
                    if is_renewed or earlier.type is variable.type:
                        image.set_value(variable, image.value(earlier))
        functions = [each for each in added if isinstance(each, Function)]
        modules = [module for module in change.new_modules if module.globals]
        return image.add_functions(functions, modules, Counting.under(self.sandbox.settings.limits))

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
        sandbox.yields = []
        sandbox.timekeeper.start()
        try:
            for call in calls:
                sandbox.machine.queue_call(*call)
            return sandbox.result((yield from sandbox.to_the_end()))
        finally:
            sandbox.timekeeper.stop()
            sandbox.machine.clear_stack()

    def _commit(self, change: Change, evaluation: Evaluation) -> list[Definition]:
        """Gives what is no longer needed."""
        checked, last_value = change.checked, self.names.globals.get(LAST_VALUE)
        self.definitions.commit(change)
        evaluation.change = change
        if checked.echo:
            evaluation.echo = checked.echo.type, self.image.value(checked.echo)
        variables = [each for each in (last_value, *checked.defined) if isinstance(each, Variable)]
        shadowed = [each for each in variables if self.names.globals.get(each.name) is not each]
        return [*change.replaced, *change.dropped, *checked.renewed, *shadowed]

    def _fits(self, variable: Variable, type_: Type) -> bool:
        try:
            return mismatch(unmetered(), self.image.value(variable), type_) is None
        except Fault:  # It is cyclic.
            return False
